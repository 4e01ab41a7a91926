#include "fdmstar/problem/right_hand_side.hpp"

#include <fmt/format.h>
#include <cmath>
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/form_traces.hpp"
#include "fdmstar/forms/general_operator.hpp"
#include "fdmstar/mesh/groups.hpp"

namespace fdmstar {
namespace {

std::vector<FacetData> on_mesh(const Mesh& mesh, std::vector<FacetData> data) {
  for (FacetData& set : data) set.facets = facets_from_base(mesh, set.facets);
  return data;
}

std::vector<DirichletData> on_mesh(const Mesh& mesh, std::vector<DirichletData> data) {
  for (DirichletData& set : data) set.constraints = constraints_from_base(mesh, set.constraints);
  return data;
}

/// Returns the net load, unless it is so slight that it comes from quadrature or interpolation.
std::optional<double> remove_net_load(const Communicator& communicator, const NullSpace& null_space,
                                      Span b) {
  constexpr double slight = 1e-4;
  constexpr double rounding = 1e-12;
  if (null_space.dimension() == 0) return {};
  const double before = norm(communicator, b);
  const auto [net, removed_norm] = null_space.balance(b);
  if (norm(communicator, b) < rounding * before) fill(b, 0);
  return removed_norm > slight * before ? std::optional(net) : std::nullopt;
}

/// The solvers square the load, and then reduce it by many orders of magnitude.
void require_measurable(const Communicator& communicator, ConstSpan b, double size) {
  constexpr double smallest_norm = 1e-130;
  if (!std::isfinite(size))
    throw InputError(
        "the data are so large that the norm of the load is not finite; use other units");
  if (size < smallest_norm && largest_entry(communicator, b) > 0)
    throw InputError("the data are so small that the norm of the load underflows; use other units");
}

}  // namespace

NullSpace make_null_space(const Domain& domain, const Discretisation& problem) {
  NullSpace null_space(domain.communicator());
  for (int part = 0; part < domain.floating.count; ++part) {
    const auto inside = [&](Index cell) { return domain.floating.part_of[cell] == part; };
    for (int c = 0; c < problem.space.element().component_count(); ++c) {
      const CellField one = [&](const Point&, Index cell) {
        Point value{};
        value[c] = inside(cell) ? 1 : 0;
        return value;
      };
      null_space.add(indicator(problem.space, inside, c),
                     load_vector(problem.space, problem.rule, one));
    }
  }
  return null_space;
}

RightHandSide::RightHandSide(const Domain& domain, const Discretisation& problem,
                             const LinearOperator& matrix, const NullSpace& null_space,
                             const Space* pressure)
    : domain_(&domain),
      problem_(&problem),
      matrix_(&matrix),
      null_space_(&null_space),
      communicator_(domain.communicator()),
      pressure_null_space_(communicator_) {
  if (pressure != nullptr && domain.enclosed && domain.model.compliance.is(0)) {
    pressure_null_space_.add(Vector(pressure->size(), 1),
                             load_vector(*pressure, problem.rule, Point{1}));
  }
}

void RightHandSide::assemble() {
  set_loads(domain_->model);
  set_boundary_values(domain_->model, {});
  form(false);
}

void RightHandSide::clear(Vector& vector) const {
  fill(vector, 0);
  vector.resize(matrix_->size());
}

void RightHandSide::set_loads(const Model& model) {
  const Space& space = problem_->space;
  clear(given_loads_);
  if (model.source) add_load(space, problem_->rule, model.source, given_loads_);
  add_load(space, problem_->rule, model.uniform_source, given_loads_);
  add_facet_loads(space, problem_->rule, on_mesh(space.mesh(), model.neumann), given_loads_);
  if (model.form.robin)
    add_facet_loads(space, problem_->rule, on_mesh(space.mesh(), model.robin_loads), given_loads_);
}

void RightHandSide::set_boundary_values(const Model& model, const Offset& offset) {
  const Space& space = problem_->space;
  has_lifting_ = has_offset_ = false;
  lifting_energy_.reset();
  offset_norm_ = 0;
  if (!model.has_dirichlet_values() && offset.is_zero()) return;
  lifting_.resize(matrix_->size());
  const auto data = on_mesh(space.mesh(), offset.subtracted_from(model.dirichlet));
  if (space.element().form_degree) {
    interpolate_traces(space, data, lifting_);
  } else {
    if (!interpolation_) interpolation_.emplace(space, domain_->dirichlet.back());
    interpolation_->interpolate(data, lifting_);
  }
  const ConstSpan values = ConstSpan(lifting_).first(space.size()).subspan(space.free_size());
  has_lifting_ = offset.is_zero() || largest_entry(communicator_, values) > offset.rounding();
  has_offset_ = !offset.is_zero();
  if (!has_offset_) return;

  offset_.resize(matrix_->size());
  offset.interpolate(space, offset_);
  offset_norm_ = norm(communicator_, offset_);
  const Coefficient& reaction = problem_->form.reaction;
  if (reaction.is(0) && !model.form.robin) return;
  clear(offset_loads_);
  add_facet_loads(space, problem_->rule, on_mesh(space.mesh(), offset.times(model.form.robin)),
                  offset_loads_);
  if (reaction.is(0)) return;
  const auto density = [&](const Point& x, Index cell) {
    return reaction(x, cell) * offset(x, cell);
  };
  add_load(space, problem_->rule, density, offset_loads_);
}

void RightHandSide::form(bool keep_loads, const std::function<void(Span)>& add_more) {
  Vector& loads = has_boundary_values() ? loads_ : b_;
  if (keep_loads) {
    loads.resize(given_loads_.size());
    copy(given_loads_, loads);
  } else {
    loads = std::move(given_loads_);
  }
  if (add_more) add_more(loads);
  if (has_boundary_values()) {
    b_.resize(loads.size());
    if (has_lifting_) matrix_->apply(lifting_, b_);
    if (has_lifting_) axpby(1, loads, -1, b_);
    if (!has_lifting_) copy(loads, b_);
    if (has_offset_ && !offset_loads_.empty()) axpby(-1, offset_loads_, 1, b_);
  }
  zero_constrained(b_);
  b_norm_ = norm(communicator_, b_);
  require_measurable(communicator_, b_, b_norm_);
  balance();
}

void RightHandSide::zero_constrained(Span r) const {
  fill(r.first(problem_->space.size()).subspan(problem_->space.free_size()), 0);
}

void RightHandSide::balance() {
  warnings_.clear();
  if (pressure_null_space_.dimension() + null_space_->dimension() == 0) return;
  if (const auto net = remove_net_load(communicator_, pressure_null_space_,
                                       Span(b_).subspan(problem_->space.size()))) {
    warnings_.push_back(
        fmt::format("the body is incompressible, but the Dirichlet values carry a net volume of "
                    "{:.3g} into it; it was compressed uniformly by that amount",
                    *net));
  }
  if (const auto net = remove_net_load(communicator_, *null_space_, b_)) {
    warnings_.push_back(
        fmt::format("with no Dirichlet condition the source and the Neumann data must add up to 0, "
                    "but they add up to {:.3g}; a uniform source of that amount was taken off",
                    *net));
  }
  b_norm_ = norm(communicator_, b_);
}

void RightHandSide::add_lifting(Span u) const {
  if (has_lifting_) axpby(1, lifting_, 1, u);
}

void RightHandSide::add_offset(Span u) const {
  if (has_offset_) axpby(1, offset_, 1, u);
}

void RightHandSide::make_homogeneous(Span u) const {
  if (has_offset_) axpby(-1, offset_, 1, u);
  zero_constrained(u);
  pressure_null_space_.centre(u.subspan(problem_->space.size()));
  null_space_->centre(u);
}

void RightHandSide::residual(const LinearOperator& matrix, ConstSpan u, Span r) const {
  matrix.apply(u, r);
  axpby(1, loads(), -1, r);
  if (has_lifting_ && has_offset_ && !offset_loads_.empty()) axpby(-1, offset_loads_, 1, r);
  zero_constrained(r);
  pressure_null_space_.balance(r.subspan(problem_->space.size()));
  null_space_->balance(r);
}

// With A x = b, and A g = loads - A offset - b on the free unknowns:
// a(x + g, x + g) = a(g, g) + 2 x . (loads - A offset) - x . b.
std::optional<double> RightHandSide::quick_energy(ConstSpan x) const {
  constexpr double least_remainder = 1e-3;
  const double work = dot(communicator_, x, b_);
  if (!has_lifting_) return std::abs(work);
  if (!lifting_energy_) lifting_energy_ = strain_energy(*problem_, lifting_);
  double loads = dot(communicator_, x, loads_);
  if (has_offset_ && !offset_loads_.empty()) loads -= dot(communicator_, x, offset_loads_);
  const double energy = *lifting_energy_ + 2 * loads - work;
  if (energy > least_remainder * (*lifting_energy_ + std::abs(work))) return energy;
  return {};
}

double RightHandSide::offset_energy(ConstSpan u) const {
  if (!has_offset_ || offset_loads_.empty()) return 0;
  return 2 * dot(communicator_, u, offset_loads_) + dot(communicator_, offset_, offset_loads_);
}

double RightHandSide::finish(Span x) const {
  add_lifting(x);
  add_offset(x);
  return dot(communicator_, has_boundary_values() ? loads_ : b_, x);
}

}  // namespace fdmstar
