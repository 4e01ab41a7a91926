#include <fmt/format.h>

#include "fdmstar/external/cholesky.hpp"
#include "fdmstar/stars/patches/low_order_lines.hpp"
#include "support/figure_data.hpp"

namespace fdmstar::cli {
namespace {

using Ordering = CholeskyAnalysis::Ordering;

Json count_entries(int dim, int degree) {
  const auto entries = [&](BasisKind kind, const LineMatrixSource& source, Ordering ordering) {
    const BoxStar box(continuous_element(dim, degree, 1, kind), source);
    return CholeskyAnalysis(box.matrix.pattern(), ordering).entries();
  };
  const double fdm = entries(BasisKind::fdm, exact_line_matrices, Ordering::given);
  const double cross =
      entries(BasisKind::lobatto, lumped_low_order_line_matrices, Ordering::nested_dissection);
  const double box =
      entries(BasisKind::lobatto, low_order_line_matrices, Ordering::nested_dissection);
  return {{"fdm_entries", fdm},
          {"cross_entries", cross},
          {"box_entries", box},
          {"cross_ratio", fdm / cross},
          {"box_ratio", fdm / box}};
}

void check_ratios(Json& claims, const Json& rows, int dim, const std::string& field, int stencil) {
  const Json* largest = nullptr;
  for (const Json& row : rows) {
    if (row["dim"] == dim && row["status"] == "ok" &&
        (largest == nullptr || row[field] > (*largest)[field]))
      largest = &row;
  }
  if (largest == nullptr) return;
  const double ratio = (*largest)[field];
  add_claim(claims, fmt::format("FDM factor over {}-point FEM-SEM factor, d = {}", stencil, dim),
            "below 1", fmt::format("at most {:.3f}, at p = {}", ratio, (*largest)["degree"].dump()),
            ratio < 1);
}

int figure6(const Experiment& run) {
  std::vector<Item> items;
  for (const int dim : {2, 3}) {
    for (const int p : figure_degrees) {
      items.push_back({{{"dim", dim}, {"degree", p}},
                       dim == 2 || p <= 15,
                       0.01 + std::pow(p / (dim == 2 ? 100.0 : 14.0), 4),
                       [=] { return count_entries(dim, p); }});
    }
  }
  const Json rows = run.compute(items);
  Json claims;
  for (const int dim : {2, 3}) {
    check_ratios(claims, rows, dim, "cross_ratio", 2 * dim + 1);
    check_ratios(claims, rows, dim, "box_ratio", power(3, dim));
  }
  run.folder.write_csv("figure6_claims", claims);
  return exit_status(rows);
}

}  // namespace
}  // namespace fdmstar::cli

int main(int argc, char** argv) {
  return fdmstar::cli::experiment_main(argc, argv, "figure6", "Figure 6: entries of the factors",
                                       fdmstar::cli::figure6);
}
