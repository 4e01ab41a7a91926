#include "fdmstar/problem/right_hand_side.hpp"

#include <fmt/format.h>

#include <cmath>

#include "fdmstar/base/points.hpp"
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

/// The solvers square the load, and then reduce it by many orders of magnitude.
void require_measurable(ConstSpan b) {
  const double size = norm(b);
  if (!std::isfinite(size))
    throw InputError(
        "the data are so large that the norm of the load is not finite; use other units");
  if (size < 1e-130 && largest_entry(b) > 0)
    throw InputError("the data are so small that the norm of the load underflows; use other units");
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
                     const Space* pressure, Shift shift)
    : problem_(&problem), null_space_(&null_space) {
  const Model& model = domain.model;
  const Space& space = problem.space;
  if (shift == Shift::by_offset && !domain.offset.is_zero()) offset_ = &domain.offset;
  if (pressure != nullptr && domain.enclosed && model.compliance.is(0)) {
    pressure_null_space_.add(Vector(pressure->size(), 1),
                             load_vector(*pressure, problem.rule, Point{1}));
  }
  b_ = model.source ? load_vector(space, problem.rule, model.source)
                    : load_vector(space, problem.rule, model.uniform_source);
  add_facet_loads(space, problem.rule, on_mesh(space.mesh(), model.neumann), b_);
  b_.resize(system.size());
  if (model.has_dirichlet_values()) {
    loads_ = b_;
    lift(model);
    subtract_reaction_of_offset();
    if (has_lifting()) system.apply(lifting_, b_);
    combine(1, shifted_loads_.empty() ? loads_ : shifted_loads_, has_lifting() ? -1 : 0, b_);
  }
  zero_constrained(b_);
  require_measurable(b_);
  balance();
}

void RightSide::lift(const Model& model) {
  const Space& space = problem_->space;
  lifting_ = boundary_values(
      space, on_mesh(space.mesh(),
                     has_offset() ? offset_->subtracted_from(model.dirichlet) : model.dirichlet));
  lifting_.resize(b_.size());
  if (has_offset() && largest_entry(lifting_) <= offset_->rounding()) lifting_ = Vector();
}

void RightSide::subtract_reaction_of_offset() {
  const Coefficient& reaction = problem_->form.reaction;
  if (!has_offset() || reaction.is(0)) return;
  shifted_loads_ = load_vector(problem_->space, problem_->rule, [&](const Point& x, Index cell) {
    return reaction(x, cell) * (*offset_)(x, cell);
  });
  shifted_loads_.resize(loads_.size());
  combine(1, loads_, -1, shifted_loads_);
}

void RightSide::zero_constrained(Span r) const {
  fill(r.first(problem_->space.size()).subspan(problem_->space.free_size()), 0);
}

void RightSide::balance() {
  if (const auto net =
          remove_net_load(pressure_null_space_, Span(b_).subspan(problem_->space.size()))) {
    warnings_.push_back(
        fmt::format("the body is incompressible, but the Dirichlet values carry a net volume of "
                    "{:.3g} into it; it was compressed uniformly by that amount",
                    *net));
  }
  if (const auto net = remove_net_load(*null_space_, b_)) {
    warnings_.push_back(
        fmt::format("with no Dirichlet condition the source and the Neumann data must add up to 0, "
                    "but they add up to {:.3g}; a uniform source of that amount was taken off",
                    *net));
  }
}

void RightSide::add_lifting(Span u) const {
  if (has_lifting()) combine(1, lifting_, 1, u);
}

void RightSide::add_offset(Span u) const {
  if (has_offset()) offset_->add_to(problem_->space, u);
}

void RightSide::residual(const LinearOperator& system, ConstSpan u, Span r) const {
  system.apply(u, r);
  combine(1, has_lifting() ? (shifted_loads_.empty() ? loads_ : shifted_loads_) : b_, -1, r);
  zero_constrained(r);
  pressure_null_space_.balance(r.subspan(problem_->space.size()));
  null_space_->balance(r);
}

double RightSide::finish(Span x) const {
  add_lifting(x);
  add_offset(x);
  return dot(loads_.empty() ? b_ : loads_, x);
}

}  // namespace fdmstar
