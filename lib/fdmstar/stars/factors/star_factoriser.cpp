#include "fdmstar/stars/factors/star_factoriser.hpp"

#include <memory>
#include <utility>

namespace fdmstar {

StarSolver panel_solver(kernels::PanelPattern pattern) {
  pattern.entries = 0;
  for (const kernels::Panel& panel : pattern.panels) pattern.entries += panel.entries();
  const auto shared = std::make_shared<const kernels::PanelPattern>(std::move(pattern));
  const auto solve = [shared](const auto* factor, int vectors, double* x) {
    kernels::solve_panels(*shared, factor, vectors, x);
  };
  const auto solve_in_single = [shared](const float* factor, float* x) {
    kernels::solve_panels(*shared, factor, x);
  };
  return {shared->size, shared->entries, shared->flops(), solve,
          shared->size, solve,           solve_in_single};
}

}  // namespace fdmstar
