#include "fdmstar/solver/errors/output_errors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "fdmstar/base/points.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"
#include "fdmstar/solver/errors/verdict.hpp"

namespace fdmstar {
namespace {

constexpr double unit_rounding = std::numeric_limits<double>::epsilon();

double shortest_edge(const CellList& cells, Index cell) {
  double shortest = HUGE_VAL;
  for (int a = 0; a < cells.dim; ++a)
    shortest = std::min(shortest, length(cells.corner(cell, 1 << a) - cells.corner(cell, 0)));
  return shortest;
}

void take_signs(ConstSpan from, Span to) {
  vector_ranges(std::ssize(to), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) to[i] = std::copysign(to[i], from[i]);
  });
}

void take_fluxes(const std::vector<ByField>& from, std::vector<ByField>& to) {
  for (std::size_t k = 0; k < to.size(); ++k) to[k][flux_field] = from[k][flux_field];
}

double share_of(double part, double whole) { return part == 0 ? 0 : part / whole; }

}  // namespace

// The flux has at least the share 1 / (1 + c / (k l)) of the energy, where l = (pi / 2 L)^2 is the
// least eigenvalue of a bar that is held at one end. A stress can exceed the energy's share by
// sqrt(1 + lambda / mu). Both are worst cases, so a third of their product is taken.
std::optional<double> amplification_of_errors(const Domain& domain, const Plan& plan) {
  constexpr double share_of_worst_case = 1.0 / 3;
  const Form& form = domain.model.form;
  constexpr double largest_contrast = 4;
  // A reaction without a Dirichlet condition lets a constant take nearly all of the energy.
  const bool is_held =
      form.reaction.is(0) ? !domain.support.is_weak() : domain.support.weakness == 0 && !form.robin;
  if (plan.is_saddle_point() || plan.is_de_rham() || form.anisotropy ||
      domain.materials.count() > 1 || domain.contrast.overall > largest_contrast || !is_held ||
      domain.difficulty.slenderness > 1)
    return {};
  const auto& [label, mu, lambda, reaction] = domain.materials.example(0);
  const double reach = 2 * domain.support.length / std::numbers::pi;
  const double square = (1 + reaction / mu * reach * reach) * (1 + lambda / mu);
  return std::max(1.0, share_of_worst_case * std::sqrt(square));
}

OutputErrors::OutputErrors(const PreconditionedSystem& system, const RightHandSide& right,
                           Workspace workspace, double tolerance)
    : system_(&system),
      right_(&right),
      workspace_(std::move(workspace)),
      tolerance_(tolerance),
      norms_(system.domain().model, system.domain().materials, system.space(),
             system.pressure_space()),
      u_(workspace_.zeros(system.matrix().size())),
      preconditioned_(workspace_.zeros(system.matrix().size())) {
  for (Index material = 0; material < system.domain().materials.count(); ++material) {
    outputs_.push_back({material, u_field});
    outputs_.push_back({material, flux_field});
    if (system.plan().is_saddle_point()) outputs_.push_back({material, pressure_field});
  }
}

std::vector<ByField> OutputErrors::norms_of(ConstSpan u) const {
  return norms_.by_material(norms_.by_cell(u));
}

/// The error is (M A)^-1 M r. Its slopes follow the energy norm, which grows by only 1 / sqrt(s).
double OutputErrors::bound(const Output& output,
                           const std::vector<ByField>& of_preconditioned) const {
  const bool follows_energy = output.field == flux_field && !system_->plan().is_saddle_point();
  return of_preconditioned[output.material][output.field] /
         (follows_energy ? std::sqrt(smallest_eigenvalue_) : smallest_eigenvalue_);
}

void OutputErrors::inspect(ConstSpan x, ConstSpan residual, double smallest_eigenvalue,
                           const RefinementStep& last_step) {
  const ConstSpan change = last_step.change;
  smallest_eigenvalue_ = smallest_eigenvalue;
  copy(x, u_);
  right_->add_lifting(u_);
  if (right_->keeps_offset_apart()) strained_ = workspace_.copy_of(u_);
  right_->add_offset(u_);
  in_cells_ = norms_.by_cell(u_);
  std::vector<ByField> sizes = norms_.by_material(in_cells_);
  if (!strained_.empty()) {
    in_cells_ = norms_.by_cell(strained_);
    take_fluxes(norms_.by_material(in_cells_), sizes);
  }
  system_->precondition_roughly(residual, preconditioned_, workspace_);
  const std::vector<ByField> errors = norms_of(preconditioned_);
  const std::vector<ByField> changes = change.empty() ? std::vector<ByField>() : norms_of(change);
  for (Output& output : outputs_) {
    output.size = sizes[output.material][output.field];
    output.earlier_change = change.empty() ? HUGE_VAL : output.change;
    output.change = change.empty() ? HUGE_VAL : changes[output.material][output.field];
    // The step was the error before it. That is trusted to have lost half the residual's digits.
    output.iteration_error =
        std::min(bound(output, errors), std::sqrt(last_step.reduction) * output.change);
  }
  find_natural_sizes();
}

/// A flux is as large as the loads that it would carry, and a pressure as large as the flux. A
/// pressure p would move a body of length L by p L / mu.
void OutputErrors::find_natural_sizes() {
  const Domain& domain = system_->domain();
  const double length = domain.support.length;
  largest_ = {};
  double least_mu = HUGE_VAL;
  for (const Output& output : outputs_) {
    largest_[output.field] = std::max(largest_[output.field], output.size);
    least_mu = std::min(least_mu, domain.materials.example(output.material).mu);
  }
  const double work = std::abs(dot(system_->communicator(), right_->applied_loads(), u_));
  double flux = share_of(work, largest_[u_field]) * length / norms_.volume();
  if (work == 0 && domain.model.form.reaction.is(0)) flux = least_mu * largest_[u_field] / length;
  flux = std::max(flux, largest_[flux_field]);
  natural_ = {std::max(largest_[u_field], largest_[pressure_field] / least_mu * length), flux,
              flux};
}

void OutputErrors::find_prescribed() {
  if (!right_->has_lifting() && !right_->has_offset()) return;
  auto values = workspace_.copy_of(u_);
  const Space& space = system_->space();
  fill(Span(values).first(space.free_size()), 0);
  // The offset and the lifting cancel where the data are 0, up to their rounding.
  auto offset = workspace_.zeros(std::ssize(u_));
  right_->add_offset(offset);
  const std::vector<ByField> of_values = norms_of(values);
  const std::vector<ByField> of_offset = norms_of(offset);
  constexpr double rounding = 1e-12;
  for (Output& output : outputs_) {
    output.is_prescribed =
        output.field == u_field &&
        of_values[output.material][u_field] > rounding * of_offset[output.material][u_field];
  }
}

std::optional<double> OutputErrors::needed_reduction() const {
  // Below this share of its natural size, a field cannot be told from zero.
  constexpr double indiscernible = 1e-4 * unit_rounding;
  std::optional<double> reduction;
  for (const Output& output : outputs_) {
    const double scale = output.field == u_field ? largest_[u_field] : natural_[output.field];
    const double goal = std::max(tolerance_ * output.size, indiscernible * scale);
    const bool stalled =
        output.earlier_change < HUGE_VAL && output.change > output.earlier_change / 4;
    if (output.iteration_error > goal && !stalled)
      reduction = std::min(reduction.value_or(1), goal / output.iteration_error);
  }
  return reduction;
}

// The worst case multiplies the condition number (p L / h)^2 of a uniform body by all else that
// amplifies errors, and by how far a field falls short of the size that the others suggest.
bool OutputErrors::rule_out_rounding() {
  constexpr double share_of_tolerance = 0.01;
  const Domain& domain = system_->domain();
  const Mesh& mesh = system_->space().mesh();
  const double length = domain.support.length;
  double h = HUGE_VAL;
  for (Index cell = 0; cell < mesh.cells(); ++cell)
    h = std::min(h, shortest_edge(mesh.list(), cell));
  const double resolution = system_->plan().degree * length / mesh.communicator().min(h);
  const double worst_case =
      unit_rounding * resolution * resolution * domain.contrast.overall *
      std::max({1.0, domain.support.weakness, std::pow(domain.support.confinement, 2),
                std::pow(domain.difficulty.slenderness, 2)});
  for (Output& output : outputs_) {
    const double of_u = domain.materials.example(output.material).mu * largest_[u_field] / length;
    output.rounding_error =
        worst_case * std::max(natural_[output.field], output.field == u_field ? 0 : of_u);
  }
  return std::ranges::all_of(outputs_, [&](const Output& output) {
    return output.rounding_error <= share_of_tolerance * tolerance_ * output.size;
  });
}

// An entry of the residual is its load minus terms of the size flux / h times the integral of its
// basis function, and each is rounded. Rounded matrices add terms of the size mu u p^2 / h^2.
// The signs are those of M r, in which the modes that the problem amplifies most stand out.
Workspace::Loan OutputErrors::rounding_load(bool of_matrices) const {
  const Space& space = system_->space();
  const CellList& cells = space.mesh().list();
  const int degree = space.element().degree();
  std::vector<Point> densities;  // by base cell: for the rows of u, and for those of the pressure
  for (Index cell = 0; cell < space.mesh().cells(); ++cell) {
    const double h = shortest_edge(cells, cell);
    const double terms =
        in_cells_[cell][flux_field] +
        (of_matrices ? norms_.mu(cell) * in_cells_[cell][u_field] * degree * degree / h : 0);
    const Index base_cell = cells.origin(cell).cell;
    densities.resize(std::max<std::size_t>(densities.size(), base_cell + 1));
    Point& density = densities[base_cell];
    density = {std::max(density[0], terms / h), std::max(density[1], in_cells_[cell][u_field] / h)};
  }
  auto load = workspace_.zeros(std::ssize(u_));
  const Rule rule = gauss_rule(degree / 2 + 1);
  add_load(
      space, rule,
      [&](const Point&, Index cell) {
        return densities[cell][0] * Point{1, 1, 1};
      },
      load);
  if (const Space* pressure = system_->pressure_space()) {
    add_load(
        *pressure, rule, [&](const Point&, Index cell) { return Point{densities[cell][1]}; },
        Span(load).subspan(space.size()));
  }
  const ConstSpan applied = right_->applied_loads();
  vector_ranges(std::ssize(load), [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i)
      load[i] = unit_rounding / 2 * (std::abs(load[i]) + std::abs(applied[i]));
  });
  take_signs(preconditioned_, load);
  right_->make_solvable(load);
  if (!system_->domain().support.is_weak()) return load;
  auto response = workspace_.zeros(std::ssize(u_));
  system_->precondition_roughly(load, response, workspace_);
  take_signs(response, load);
  right_->make_solvable(load);
  return load;
}

/// The norms of an error plus one rounding of each coefficient, with a random sign. Dirichlet
/// values that a function gave were rounded with the offset in them, even if that is kept apart.
std::vector<ByField> OutputErrors::with_rounding_of_coefficients(ConstSpan error) const {
  const Space& space = system_->space();
  const auto norms_with = [&](ConstSpan coefficients) {
    auto sum = workspace_.copy_of(error);
    vector_ranges(std::ssize(sum), [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const bool is_datum = i >= space.free_size() && right_->dirichlet_varies();
        sum[i] +=
            unit_rounding * std::copysign(is_datum ? u_[i] : coefficients[i], uniform_noise(i));
      }
    });
    return norms_of(sum);
  };
  std::vector<ByField> norms = norms_with(u_);
  if (!strained_.empty()) take_fluxes(norms_with(strained_), norms);
  return norms;
}

void OutputErrors::bound_rounding(ConstSpan load) {
  auto response = workspace_.zeros(std::ssize(u_));
  system_->precondition_roughly(load, response, workspace_);
  scale(1 / smallest_eigenvalue_, response, response);
  measure_rounding(response);
}

void OutputErrors::measure_rounding(ConstSpan response) {
  const std::vector<ByField> norms = with_rounding_of_coefficients(response);
  const auto of_flux = [](const ByField& norm) { return norm[flux_field]; };
  const double largest_in_stress = of_flux(std::ranges::max(norms, {}, of_flux));
  for (Output& output : outputs_) {
    // The pressure takes up the rounding of the stress.
    if (output.field == pressure_field) output.noise_nearby = largest_in_stress;
    output.rounding_error = norms[output.material][output.field == u_field ? u_field : flux_field];
  }
  if (!rounding_is_harmless()) find_prescribed();
  vanishes_.fill(true);
  for (const Output& output : outputs_) vanishes_[output.field] &= looks_like_zero(output);
}

bool OutputErrors::rounding_is_harmless() const {
  return std::ranges::all_of(outputs_, [&](const Output& output) {
    return output.rounding_error <= tolerance_ * output.size;
  });
}

bool OutputErrors::flux_vanishes() const {
  constexpr double rounding_of_slopes = 1e4 * unit_rounding;
  return vanishes_[flux_field] && largest_[flux_field] <= rounding_of_slopes * natural_[flux_field];
}

double OutputErrors::effect_on_u(ConstSpan load) const {
  auto solvable = workspace_.copy_of(load);
  right_->make_solvable(solvable);
  auto response = workspace_.zeros(std::ssize(u_));
  system_->precondition_roughly(solvable, response, workspace_);
  const std::vector<ByField> norms = norms_of(response);
  double effect = 0;
  for (const Output& output : outputs_) {
    if (output.field == u_field)
      effect = std::max(effect, share_of(norms[output.material][u_field], largest_[u_field]));
  }
  return effect;
}

/// Whether it is no larger than a few times its error, or than the rounding of its natural size.
bool OutputErrors::looks_like_zero(const Output& output) const {
  constexpr double margin = 4;
  return !output.is_prescribed &&
         output.size <= std::max(margin * std::max(output.error(), output.noise_nearby),
                                 unit_rounding * natural_[output.field]);
}

/// The error of a field that cannot be told from zero is relative to the same field in the other
/// materials, or to its natural size if it vanishes in all. Rounding in one material can drown a
/// small u in another, so there u must be lost in the last digit of the rest.
double OutputErrors::relative_error(const Output& output) const {
  const double error = output.error();
  if (error <= largest_rounding_error * output.size || !looks_like_zero(output))
    return share_of(error, output.size);
  const OutputField field = output.field == u_field ? u_field : flux_field;
  if (vanishes_[field]) return share_of(error, natural_[field]);
  const bool is_zero =
      field != u_field || std::max(output.size, error) <= 10 * unit_rounding * largest_[u_field];
  return share_of(error, is_zero ? largest_[field] : output.size);
}

OutputErrors::Worst OutputErrors::worst() const {
  const auto error_of = [&](const Output& output) {
    const double error = relative_error(output);
    return std::isnan(error) ? HUGE_VAL : error;
  };
  const Output& output = *std::ranges::max_element(outputs_, {}, error_of);
  const std::array names{"u", system_->plan().elastic() ? "the stress" : "the flux",
                         "the pressure"};
  std::string name = names[output.field];
  if (const Materials& materials = system_->domain().materials; materials.count() > 1)
    name += fmt::format(" in the material of element {}", materials.example(output.material).label);
  return {error_of(output), output.field, output.material, name};
}

}  // namespace fdmstar
