// The heat equation u_t = div grad u on the unit cube, in 100 steps of backward Euler with one
// set-up. Each step solves -div grad u + u / dt = u_old / dt.
// Usage: time_steps [CELLS [DEGREE]]

#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fdmstar/solver.hpp>
#include <numbers>

int main(int argc, char** argv) {
  using std::numbers::pi;
  constexpr int steps = 100;
  constexpr double dt = 1e-3;
  const auto initial = [](const fdmstar::Point& x) {
    return x[0] < 0.5 ? 1.0 : 0.0;  // one half of the cube is hot
  };

  fdmstar::Solver solver({.mesh = fdmstar::box_mesh(3, argc > 1 ? std::atoi(argv[1]) : 8),
                          .degree = argc > 2 ? std::atoi(argv[2]) : 7,
                          .reaction = 1 / dt,
                          .source = 0});
  fdmstar::Solution u =
      solver.solve({.source = [&](const fdmstar::Point& x) { return initial(x) / dt; }});

  int iterations = 0;
  const auto start = std::chrono::steady_clock::now();
  for (int step = 2; step <= steps; ++step) {
    u = solver.solve({.source_terms = {{1 / dt, u}}});
    if (!u.converged()) {
      std::printf("step %d: %s\n", step, u.message().c_str());
      return 1;
    }
    iterations += u.iterations();
  }
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

  // By now the slowest mode is nearly all that is left, and it peaks at the centre.
  double peak = 0;
  for (const fdmstar::Point& value : u.values()) peak = std::fmax(peak, value[0]);
  const double slowest_mode = 32 / std::pow(pi, 3) / std::pow(1 + 3 * pi * pi * dt, steps);
  std::printf("peak %.5f, of the slowest mode %.5f; per step %.1f iterations and %.3g s\n", peak,
              slowest_mode, iterations / (steps - 1.0), seconds.count() / (steps - 1));
}
