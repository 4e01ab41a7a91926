#include "fdmstar/problem/materials/materials.hpp"

#include <cmath>
#include <map>

#include "fdmstar/mesh/search/point_map.hpp"
#include "fdmstar/problem/materials/constitutive_law.hpp"

namespace fdmstar {

Materials::Materials(const Mesh& base, const Material& material) {
  const Form& form = material.form;
  const auto label = [&](Index cell) { return cell_label(base.list().labels, cell); };
  if (form.mu.uniform() && form.lambda.uniform() && form.reaction.uniform() &&
      material.compliance.uniform()) {
    examples_ = {{label(0), form.mu({}, 0), form.lambda({}, 0), form.reaction({}, 0)}};
    return;
  }
  const PointMap map(base.list());
  const auto place = [&](Index cell) { return std::pair(generic_point(map, cell), cell); };
  const std::vector<Moduli> moduli = moduli_of_cells(form, base);
  const Buffer reaction = form.reaction.sample(base.cells(), place);
  const Buffer compliance = material.compliance.sample(base.cells(), place);
  const auto level = [](double value, bool exact) { return exact ? value : std::logb(value); };
  const bool by_groups = !moduli_vary_within_cells(form);
  std::map<std::array<double, 5>, std::int32_t> numbers;
  of_cell_.reserve(base.cells());
  for (Index cell = 0; cell < base.cells(); ++cell) {
    const Moduli& own = moduli[cell];
    const auto [entry, is_new] = numbers.try_emplace(
        {level(own[0], by_groups), level(own[1], by_groups), level(own[2], by_groups),
         level(reaction[cell], form.reaction.cellwise()),
         level(compliance[cell], material.compliance.cellwise())},
        narrow(count()));
    if (is_new)
      examples_.push_back({label(cell), own[0], form.anisotropy ? 0 : own[1], reaction[cell]});
    of_cell_.push_back(entry->second);
  }
}

}  // namespace fdmstar
