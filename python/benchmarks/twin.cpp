// The C++ side of overhead.py. For each line "polynomial|sines CELLS DEGREE THREADS" it solves
// once, and prints the seconds and the energy.
#include <chrono>
#include <cmath>
#include <iomanip>
#include <iostream>

#include "fdmstar/fdmstar.hpp"

int main() {
  using fdmstar::Point;
  const fdmstar::Function polynomial = [](const Point& x) { return 1 + x[0] * x[1]; };
  const fdmstar::Function sines = [](const Point& x) {
    return 2 + std::sin(3 * x[0]) * std::sin(2 * x[1] + x[2]);
  };
  std::string name;
  std::string threads;
  for (int cells = 0, degree = 0; std::cin >> name >> cells >> degree >> threads;) {
    const auto mesh = fdmstar::box_mesh(3, cells);
    const auto start = std::chrono::steady_clock::now();
    const fdmstar::Solution u = fdmstar::solve(
        {.mesh = mesh, .degree = degree, .coefficient = name == "sines" ? sines : polynomial},
        {{"threads", threads}});
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    std::cout << std::setprecision(15) << seconds.count() << ' ' << u.energy() << std::endl;
  }
}
