#include "fdmstar/problem/right_hand_side.hpp"

#include <cmath>
#include <utility>
#include "fdmstar/errors.hpp"
#include "fdmstar/forms/loads/form_traces.hpp"
#include "fdmstar/forms/operators/general_operator.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/problem/supports/balance.hpp"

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
      pressure_null_space_(communicator_),
      pressure_mean_(communicator_) {
  if (pressure != nullptr && domain.enclosed && domain.model.compliance.is(0)) {
    // In the Gauss basis, a mass matrix's diagonal is close to the integrals of the basis
    // functions.
    const Vector ones(pressure->size(), 1);
    pressure_null_space_.add(
        ones, mass_diagonal(*pressure, problem.rule, combined(1, problem.form.mu, std::divides())));
    pressure_mean_.add(ones, load_vector(*pressure, problem.rule, Point{1}));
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

void RightHandSide::integrate(const Model& model, const Rule& rule, Vector& loads) const {
  const Space& space = problem_->space;
  with_array_calls([&] {
    clear(loads);
    if (model.source) add_load(space, rule, model.source, loads);
    add_load(space, rule, model.uniform_source, loads);
    add_facet_loads(space, rule, on_mesh(space.mesh(), model.neumann), loads);
    if (model.form.robin)
      add_facet_loads(space, rule, on_mesh(space.mesh(), model.robin_loads), loads);
  });
}

void RightHandSide::set_loads(const Model& model) {
  integrate(model, problem_->rule, given_loads_);
  quadrature_error_ = {};
  if (domain_->support.is_weak() || unbalanced_load(*null_space_, given_loads_))
    integrate_until_settled(model);
}

void RightHandSide::integrate_until_settled(const Model& model) {
  // The share of the solution that quadrature may change, and the rounding of an integral.
  constexpr double harmless = 1e-10;
  constexpr double rounding = 2e-14;
  // Smooth data gain at least this factor from each step, and data that jump gain less.
  constexpr double least_gain = 4;
  constexpr int most_steps = 5;
  const double goal = std::max(rounding, harmless / std::max(1.0, domain_->support.weakness));
  double last_change = HUGE_VAL;
  for (int step = 1, points = problem_->rule.size(); step <= most_steps; ++step) {
    points += step + 1;
    std::swap(given_loads_, quadrature_error_);
    integrate(model, gauss_rule(points), given_loads_);
    axpby(1, given_loads_, -1, quadrature_error_);
    const double change = norm(communicator_, quadrature_error_);
    if (change <= goal * norm(communicator_, given_loads_)) {
      quadrature_error_ = {};
      return;
    }
    if (least_gain * change > std::exchange(last_change, change)) return;
  }
}

void RightHandSide::set_boundary_values(const Model& model, const Offset& offset, bool apart) {
  keeps_offset_apart_ = apart;
  dirichlet_varies_ = model.dirichlet_varies;
  with_array_calls([&] { interpolate_boundary_values(model, offset); });
  if (pressure_null_space_.dimension() > 0 && has_lifting_)
    require_no_net_inflow(problem_->space.mesh(), model, problem_->rule.size());
}

void RightHandSide::interpolate_boundary_values(const Model& model, const Offset& offset) {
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
  if (pressure_null_space_.dimension() + null_space_->dimension() == 0) return;
  require_balanced_load(*null_space_, b_, quadrature_error_);
  make_solvable(b_);
  // What is left of a load that lay wholly in the null space is rounding.
  constexpr double rounding = 1e-12;
  if (norm(communicator_, b_) < rounding * b_norm_) fill(b_, 0);
  b_norm_ = norm(communicator_, b_);
}

void RightHandSide::zero_constrained(Span r) const {
  fill(r.first(problem_->space.size()).subspan(problem_->space.free_size()), 0);
}

void RightHandSide::make_solvable(Span r) const {
  zero_constrained(r);
  pressure_null_space_.balance(r.subspan(problem_->space.size()));
  null_space_->balance(r);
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
  centre_pressure(u);
  null_space_->centre(u);
}

void RightHandSide::centre_pressure(Span u) const {
  pressure_mean_.centre(u.subspan(problem_->space.size()));
}

void RightHandSide::residual(const LinearOperator& matrix, ConstSpan u, Span r) const {
  matrix.apply(u, r);
  axpby(1, loads(), -1, r);
  if (has_lifting_ && has_offset_ && !offset_loads_.empty()) axpby(-1, offset_loads_, 1, r);
  make_solvable(r);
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
  return dot(communicator_, applied_loads(), x);
}

}  // namespace fdmstar
