#include "fdmstar/problem/domain.hpp"

#include <algorithm>
#include "fdmstar/errors.hpp"
#include "fdmstar/external/partition.hpp"
#include "fdmstar/mesh/distribute.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/periodic.hpp"
#include "fdmstar/mesh/quality.hpp"
#include "fdmstar/problem/advice.hpp"
#include "fdmstar/problem/levelled_form.hpp"

namespace fdmstar {

Domain::Domain(const Statement& statement, Mesh base, Model data, const Communicator& communicator)
    : model(std::move(data)),
      floating{0, {}, model.form},
      offset(Offset::fitted(base, model, statement.degree)),
      contrast(measure_contrast(base, model.form.mu)),
      steps(jumps_between_cells(base, model.form.mu)),
      materials(base, model) {
  const std::vector<CellFacet> facets = sealed_facets(base, model);
  enclosed = facets.size() == base.topology().boundary().size();
  if (!statement.is_de_rham() && (!enclosed || statement.elastic() || base.list().periodic)) {
    // As densely as the quadrature of the finest mesh, within reason.
    constexpr int most_samples = 32;
    floating = find_floating_parts(
        base, model, std::min((statement.degree + 2) << statement.refine, most_samples));
  }
  support = measure_support(statement, base, model);
  const std::optional<CellList> stretched = as_material_sees(base.list(), model.form.anisotropy);
  const CellList& shapes = stretched ? *stretched : base.list();
  difficulty.measure_shape(base, shapes, statement.refine, model.form, facets);
  if (!communicator.alone()) {
    base = share_of(base, partition(base, shapes, difficulty.merging_stretch, communicator.size()),
                    communicator, difficulty.stretch > difficulty.merging_stretch);
  }
  meshes = std::make_shared<MeshHierarchy>(make_hierarchy(std::move(base), statement.refine));
  for (const Mesh& mesh : *meshes)
    dirichlet.push_back(constraints_from_base(mesh, model.constraints()));
  difficulty.measure_variation(finest(), model.form.mu);
}

Domain make_domain(const Statement& statement, Mesh base, const Problem& problem,
                   const Communicator& communicator) {
  if (statement.element == ElementFamily::raviart_thomas && !base.cartesian())
    refuse_raviart_thomas();
  std::vector<std::string> warnings = check_conformity(statement, base);
  base = join_periodic_sides(std::move(base), problem.periodic);
  Model model = make_model(statement, base, problem);
  std::ranges::move(model_warnings(statement, base, model), std::back_inserter(warnings));
  std::ranges::copy(base.list().warnings, std::back_inserter(warnings));
  Domain domain(statement, std::move(base), std::move(model), communicator);
  domain.warnings = std::move(warnings);
  return domain;
}

void refuse_raviart_thomas() {
  throw InputError(
      "SolverOptions::element = ElementFamily::raviart_thomas needs cells that are boxes along the "
      "axes, and this mesh has others. There the Piola map couples the components, and the paper's "
      "relaxation can be indefinite; use SolverOptions::element = ElementFamily::continuous");
}

Element solution_element(const Statement& s, BasisKind basis) {
  if (s.is_de_rham()) {
    Element element =
        form_element(s.dim, s.equation == Equation::hcurl ? 1 : s.dim - 1, s.degree, basis);
    element.turned = s.equation == Equation::hdiv && s.dim == 2;
    return element;
  }
  if (s.element == ElementFamily::discontinuous) return broken_element(s.dim, s.degree);
  if (s.element == ElementFamily::raviart_thomas) return raviart_thomas_element(s.dim, s.degree);
  return continuous_element(s.dim, s.degree, s.components(), basis);
}

Element pressure_element(const Statement& s) {
  return broken_element(s.dim, s.degree - (s.continuous() ? 2 : 1), BasisKind::gauss);
}

double count_unknowns(const Statement& statement, const Mesh& finest) {
  const double pressures =
      statement.is_saddle_point() ? count_unknowns(finest, pressure_element(statement)) : 0;
  return finest.communicator().sum(count_unknowns(finest, solution_element(statement)) + pressures);
}

}  // namespace fdmstar
