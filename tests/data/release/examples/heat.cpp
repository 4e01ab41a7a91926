// Steady heat in a part whose Gmsh file has the groups "cold" and "heated": heat PART.msh OUT.vtu
#include <cmath>
#include <fdmstar/fdmstar.hpp>
#include <iostream>

int main(int argc, char** argv) try {
  using fdmstar::Point;
  if (argc != 3) throw fdmstar::InputError("usage: heat PART.msh OUT.vtu");
  const fdmstar::Solution temperature = fdmstar::solve({
      .mesh = fdmstar::read_mesh(argv[1]),
      .degree = 6,
      .coefficient = [](const Point& x) { return 1 + x[0] * x[0]; },
      .source = 0,
      .dirichlet = {{"cold", 20}},
      .neumann = {{"heated", [](const Point& x) { return 100 * std::exp(-x[1]); }}},
  });
  temperature.write(argv[2]);
  std::cout << temperature.iterations() << " iterations, energy " << temperature.energy() << '\n';
  return temperature.converged() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
