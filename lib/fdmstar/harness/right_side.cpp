#include "fdmstar/harness/right_side.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/groups.hpp"

namespace fdmstar {
namespace {

/// An imbalance below this share of the load comes from quadrature or interpolation.
constexpr double slight = 1e-4;

std::vector<FacetData> on_mesh(const Mesh& mesh, std::vector<FacetData> data) {
  for (FacetData& set : data) set.facets = facets_from_base(mesh, set.facets);
  return data;
}

/// Returns the net load, if it was more than slight.
std::optional<double> remove_net_load(const NullSpace& null_space, Span b) {
  if (null_space.dimension() == 0) return {};
  Vector removed(b.begin(), b.end());
  const double before = norm(b);
  const double net = null_space.balance(b);
  if (norm(b) < 1e-12 * before) fill(b, 0);  // only rounding is left
  combine(-1, b, 1, removed);
  return norm(removed) > slight * before ? std::optional(net) : std::nullopt;
}

}  // namespace

NullSpace make_null_space(const Domain& domain, const Discretisation& problem) {
  NullSpace null_space;
  for (int part = 0; part < domain.floating.count; ++part) {
    const auto inside = [&](Index cell) { return domain.floating.part_of[cell] == part; };
    const CellField one = [&](const Point&, Index cell) { return Point{inside(cell) ? 1.0 : 0.0}; };
    null_space.add(indicator(problem.space, inside), load_vector(problem.space, problem.rule, one));
  }
  return null_space;
}

RightSide::RightSide(const Domain& domain, const Discretisation& problem,
                     const LinearOperator& system, const NullSpace& null_space,
                     const Space* pressure)
    : space_(&problem.space) {
  const Model& model = domain.model;
  b_ = model.source ? load_vector(*space_, problem.rule, model.source)
                    : load_vector(*space_, problem.rule, model.uniform_source);
  add_facet_loads(*space_, problem.rule, on_mesh(space_->mesh(), model.neumann), b_);
  b_.resize(system.size());
  if (std::ranges::any_of(model.dirichlet,
                          [](const FacetData& set) { return set.value != nullptr; })) {
    lifting_ = boundary_values(*space_, on_mesh(space_->mesh(), model.dirichlet));
    lifting_.resize(system.size());
    loads_ = b_;
    system.apply(lifting_, b_);
    combine(1, loads_, -1, b_);
    if (pressure != nullptr && domain.enclosed && model.compliance.is(0))
      balance_flux(*pressure, problem.rule);
  }
  fill(Span(b_).first(space_->size()).subspan(space_->free_size()), 0);
  if (!std::isfinite(norm(b_)))
    throw InputError(
        "the data are so large that the norm of the load is not finite; use other units");
  balance(null_space);
}

void RightSide::balance(const NullSpace& null_space) {
  if (const auto net = remove_net_load(null_space, b_)) {
    warnings_.push_back(
        fmt::format("with no Dirichlet condition the source and the Neumann data must add up to 0, "
                    "but they add up to {:.3g}; a uniform source of that amount was taken off",
                    *net));
  }
}

void RightSide::balance_flux(const Space& pressure, const Rule& rule) {
  NullSpace constants;
  constants.add(Vector(pressure.size(), 1), load_vector(pressure, rule, Point{1}));
  if (const auto net = remove_net_load(constants, Span(b_).subspan(space_->size()))) {
    warnings_.push_back(
        fmt::format("the body is incompressible, but the Dirichlet values carry a net volume of "
                    "{:.3g} into it; it was compressed uniformly by that amount",
                    *net));
  }
}

double RightSide::finish(Span x) const {
  if (lifting_.empty()) return dot(b_, x);
  combine(1, lifting_, 1, x);
  return dot(loads_, x);
}

}  // namespace fdmstar
