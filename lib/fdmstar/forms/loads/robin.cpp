#include "fdmstar/forms/loads/robin.hpp"

#include <map>

#include "fdmstar/base/points.hpp"
#include "fdmstar/mesh/groups.hpp"
#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

std::vector<RobinFacet> Robin::facets_of(const Mesh& mesh, const Rule& rule) const {
  if (!sets) return {};
  std::map<CellFacet, const FacetField*> last_given;
  for (const FacetData& set : *sets) {
    for (const CellFacet& at : facets_from_base(mesh, set.facets)) last_given[at] = &set.value;
  }
  std::vector<RobinFacet> facets;
  for (const auto& [at, value] : last_given) {
    if (*value) facets.push_back({at, std::vector<double>(power(rule.size(), mesh.dim() - 1))});
  }
  const PointMap map(mesh.list());
  const auto weigh = [&](Index k) {
    auto& [at, weights] = facets[k];
    const FacetField& value = *last_given.at(at);
    const int normal = at.facet / 2;
    for (int point = 0; point < std::ssize(weights); ++point) {
      Point reference{};
      double weight = 1;
      for (int a = 0, rest = point; a < mesh.dim(); ++a) {
        reference[a] = a == normal ? 2 * (at.facet % 2) - 1 : rule.points[rest % rule.size()];
        if (a == normal) continue;
        weight *= rule.weights[rest % rule.size()];
        rest /= rule.size();
      }
      const MapAtPoint here = map.at(at.cell, reference);
      const double area =
          length(cross(here.tangents[(normal + 1) % 3], here.tangents[(normal + 2) % 3]));
      weights[point] = weight * area * value(here.position, here.normal(at.facet))[0] *
                       factor(generic_point(map, at.cell), mesh.list().origin(at.cell).cell);
    }
  };
  with_array_calls([&] { parallel_each(std::ssize(facets), 16, weigh); });
  return facets;
}

std::vector<int> locals_in_closure(const Shape& shape, int dim, int slot) {
  std::vector<int> locals;
  for (int local = 0; local < volume(shape); ++local) {
    bool inside = true;
    for (int a = 0; a < dim; ++a) {
      const int digit = reference::digits(slot)[a];
      inside &= digit == 1 || unflatten(local, shape)[a] == digit / 2 * (shape[a] - 1);
    }
    if (inside) locals.push_back(local);
  }
  return locals;
}

}  // namespace fdmstar
