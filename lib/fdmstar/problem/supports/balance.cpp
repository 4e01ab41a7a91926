#include "fdmstar/problem/supports/balance.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "fdmstar/errors.hpp"

namespace fdmstar {
namespace {

/// A net value below this share of the gross one is put down to the mesh: quadratic cells leave
/// about that much of a circle's area or length with 12 cells around it.
constexpr double slight_imbalance = 1e-4;
/// Where the data jump inside a cell, two rules differ by only about the error of either.
constexpr double quadrature_margin = 2;

/// Component c of the Dirichlet values times that of the normal, on the facets that hold it.
Robin outflow_of_component(const Model& model, int dim, int c) {
  auto sets = std::make_shared<std::vector<FacetData>>();
  for (const auto& [constraints, value] : model.dirichlet) {
    FacetData& set = sets->emplace_back();
    for (const auto& [at, components] : constraints) {
      if ((components >> c & 1) != 0 && reference::slot_dim(at.slot) == dim - 1)
        set.facets.push_back(facet_at(at));
    }
    if (!value) continue;
    set.value = [c, value = value](const Point& x, const Point& normal) {
      return Point{value(x, normal)[c] * normal[c]};
    };
  }
  return {sets};
}

}  // namespace

std::optional<double> unbalanced_load(const NullSpace& null_space, ConstSpan b,
                                      ConstSpan quadrature_error) {
  for (Index mode = 0; mode < null_space.dimension(); ++mode) {
    const auto [net, gross] = null_space.total(mode, b);
    const double doubt = quadrature_margin * null_space.total(mode, quadrature_error).gross;
    if (std::abs(net) > slight_imbalance * gross + doubt) return net;
  }
  return {};
}

void require_balanced_load(const NullSpace& null_space, ConstSpan b, ConstSpan quadrature_error) {
  if (const auto net = unbalanced_load(null_space, b, quadrature_error)) {
    throw InputError(fmt::format(
        "the loads do not balance: on a part that nothing holds, Problem::source and "
        "Problem::neumann must add up to 0, but they add up to {:.6g}. Correct the data, or hold "
        "the part with Problem::dirichlet, Problem::robin or Problem::reaction",
        *net));
  }
}

void require_no_net_inflow(const Mesh& finest, const Model& model, int points) {
  double net = 0;
  double allowed = 0;
  for (int c = 0; c < finest.dim(); ++c) {
    const Robin outflow = outflow_of_component(model, finest.dim(), c);
    const std::vector<RobinFacet> coarse = outflow.facets_of(finest, gauss_rule(points));
    const std::vector<RobinFacet> fine = outflow.facets_of(finest, gauss_rule(2 * points + 1));
    for (std::size_t k = 0; k < fine.size(); ++k) {
      const auto& [at, terms] = fine[k];
      if (at.cell >= finest.cells() || finest.topology().neighbour(at.cell, at.facet).exists())
        continue;
      const double sum = std::reduce(terms.begin(), terms.end());
      const double rougher = std::reduce(coarse[k].weights.begin(), coarse[k].weights.end());
      net += sum;
      allowed += quadrature_margin * std::abs(sum - rougher);
      for (const double term : terms) allowed += slight_imbalance * std::abs(term);
    }
  }
  net = finest.communicator().sum(net);
  if (std::abs(net) <= finest.communicator().sum(allowed)) return;
  throw InputError(fmt::format(
      "the loads do not balance: the body is incompressible and enclosed, but Problem::dirichlet "
      "carries a net volume of {:.6g} {} it. Correct the values, or give a part of the boundary "
      "Problem::neumann instead",
      std::abs(net), net < 0 ? "into" : "out of"));
}

}  // namespace fdmstar
