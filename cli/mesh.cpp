#include <fmt/format.h>
#include <fmt/ranges.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/quality.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/solver/planning/memory_estimate.hpp"

namespace fdmstar::cli {
namespace {

struct MeshOptions {
  Case settings;
  std::string format = "table";
};

template <class Member>
std::string list_groups(const std::vector<Group<Member>>& groups) {
  std::vector<std::string> items;
  for (const auto& [name, number, members, fault] : groups) {
    const std::string tag =
        number ? fmt::format(name.empty() ? fmt::runtime("{}") : fmt::runtime(" ({})"), *number)
               : "";
    items.push_back(fmt::format("{}{}: {}", printable(name), tag, members.size()));
  }
  return items.empty() ? "none" : fmt::format("{}", fmt::join(items, "; "));
}

void add_distribution(Json& fields, const char* name, const CellList& list,
                      double (*of_cell)(const CellList&, Index)) {
  std::vector<double> values(list.cells());
  for (Index cell = 0; cell < list.cells(); ++cell) values[cell] = of_cell(list, cell);
  std::ranges::sort(values);
  constexpr std::array<std::pair<const char*, int>, 5> percentiles{
      {{"min", 0}, {"median", 50}, {"p90", 90}, {"p99", 99}, {"max", 100}}};
  for (const auto& [suffix, percent] : percentiles) {
    const Index rank = std::max<Index>(divide_up(percent * list.cells(), 100), 1);
    fields[fmt::format("{}_{}", name, suffix)] = values[rank - 1];
  }
}

int describe_mesh(const MeshOptions& options) {
  const Case settings = complete(options.settings);
  for (const std::string& warning : unused_option_warnings(options.settings, settings))
    note(fmt::format("fdmstar: warning: {}\n", warning));
  if (const auto box = traits_of_box(settings)) {
    MemoryBudget(*settings.solver.memory_limit).reserve(mesh_bytes(*box, box->cells));
    if (box->cells > max_cells) throw InputError("the mesh has more cells than can be numbered");
  }
  const Mesh mesh = make_base_mesh(settings);
  if (settings.dim && *settings.dim != mesh.dim())
    note("fdmstar: warning: --dim does not apply to a file, and is ignored\n");
  const CellList& list = mesh.list();
  Json fields{{"mesh", settings.mesh},
              {"dim", mesh.dim()},
              {"cells", mesh.cells()},
              {"vertices", mesh.topology().entities(0)},
              {"boundary_facets", mesh.topology().boundary().size()},
              {"geometry_degree", list.geometry_degree},
              {"cell_groups", list_groups(list.cell_groups)},
              {"facet_groups", list_groups(list.facet_groups)}};
  if (!list.lower_groups[1].empty()) fields["edge_groups"] = list_groups(list.lower_groups[1]);
  if (!list.lower_groups[0].empty()) fields["vertex_groups"] = list_groups(list.lower_groups[0]);
  add_distribution(fields, "aspect_ratio", list, aspect_ratio);
  add_distribution(fields, "shear_degrees", list, shear_angle);
  print(format_object(fields, options.format));
  if (!list.unmerged_nodes.empty())
    note(fmt::format("fdmstar: warning: {}, so a solve needs --allow-cracks\n",
                     list.unmerged_nodes));
  for (const std::string& warning : list.warnings)
    note(fmt::format("fdmstar: warning: {}\n", warning));
  return done;
}

}  // namespace

Action define_mesh(CLI::App& command) {
  const auto options = std::make_shared<MeshOptions>();
  command
      .add_option("mesh", options->settings.mesh, "A mesh file, or the name of a generated mesh")
      ->required()
      ->type_name("FILE");
  add_case_options(command, options->settings, {"dim", "cells", "eps"});
  add_format_option(command, options->format);
  return [options] { return describe_mesh(*options); };
}

}  // namespace fdmstar::cli
