#include "harness/contests/external.hpp"

#include <fmt/format.h>

#include <cstring>
#include <iomanip>
#include <nlohmann/json.hpp>
#include <sstream>

#include "fdmstar/base/files.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/gmsh/gmsh_output.hpp"
#include "fdmstar/io/mesh_file.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/formats.hpp"
#include "fdmstar/records/record.hpp"
#include "harness/contests/comparison.hpp"

namespace fdmstar::cli {
namespace {

/// The last JSON object that starts a line. Libraries print around it.
Json last_object(const std::string& output) {
  const std::string text = '\n' + output.substr(0, output.rfind('}') + 1);
  const std::size_t start = text.rfind("\n{");
  return start == std::string::npos ? Json() : Json::parse(text.substr(start), nullptr, false);
}

std::string fault_in(const Json& printed, const ProcessResult& result) {
  if (result.status != 0) {
    const std::string last_line = split(trimmed(result.errors), '\n').back();
    return "its command " + result.outcome() + (last_line.empty() ? "" : ": " + last_line);
  }
  if (!printed.is_object()) return "its command printed no JSON object";
  for (const char* field : {"setup_seconds", "solve_seconds", "energy"}) {
    if (!printed.value(field, Json()).is_number())
      return fmt::format("its record has no number '{}'", field);
  }
  if (printed["setup_seconds"] < 0 || printed["solve_seconds"] <= 0)
    return "its times must be positive";
  if (printed.value("status", Json("ok")) != "ok")
    return "its status is " + printed["status"].dump();
  return "";
}

Json run_external(const Case& settings, const std::vector<std::string>& command,
                  double time_limit) {
  const ProcessResult result = run_process(command, Streams::captured, time_limit);
  if (result.timed_out()) {
    return to_json(Record{settings, Status::skipped,
                          fmt::format("took more than the --time-limit of {:g} s", time_limit)});
  }
  const Json printed = last_object(result.output);
  const std::string fault = fault_in(printed, result);
  Json record =
      to_json(Record{settings, fault.empty() ? Status::ok : Status::failed, printable(fault)});
  if (!fault.empty()) return record;
  record["peak_bytes"] = result.peak_bytes;
  for (const char* field :
       {"setup_seconds", "solve_seconds", "energy", "iterations", "dofs", "flops", "peak_bytes"}) {
    if (printed.value(field, Json()).is_number()) record[field] = printed[field];
  }
  return record;
}

}  // namespace

Externals::Externals(const std::vector<std::string>& definitions) {
  std::vector<std::string> names = relaxation_names();
  for (const std::string& definition : definitions) {
    const std::size_t sign = std::min(definition.find('='), definition.size());
    Code code{trimmed(definition.substr(0, sign)), {}};
    std::istringstream words(definition.substr(std::min(sign + 1, definition.size())));
    for (std::string word; words >> std::quoted(word);) code.command.push_back(word);
    if (code.name.empty() || code.command.empty() || definition.ends_with('\\') ||
        std::count(definition.begin(), definition.end(), '"') % 2 != 0) {
      throw InputError(fmt::format(
          "--external '{}' must have the form NAME=COMMAND, with double quotes around any word "
          "that has spaces",
          definition));
    }
    if (std::count(names.begin(), names.end(), code.name) > 0)
      throw InputError(fmt::format("--external: the name '{}' is taken", code.name));
    names.push_back(code.name);
    codes_.push_back(std::move(code));
  }
}

Externals::~Externals() {
  std::error_code ignored;
  if (!folder_.empty()) std::filesystem::remove_all(folder_, ignored);
}

std::vector<Entrant> Externals::entrants(const Case& settings) {
  if (codes_.empty()) return {};
  if (folder_.empty()) {
    std::string pattern = std::filesystem::temp_directory_path() / "fdmstar-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr)
      throw InputError(fmt::format("cannot make '{}': {}", pattern, std::strerror(errno)));
    folder_ = pattern;
  }
  Case given = settings;
  given.solver.relaxation.reset();
  if (!given.mesh_is_file() || given.solver.refine > 0 ||
      mesh_format(read_file(given.mesh)) != MeshFormat::gmsh) {
    const MeshHierarchy meshes = make_hierarchy(make_base_mesh(settings), settings.solver.refine);
    given.mesh = folder_ / "mesh.msh";
    given.solver.refine = 0;
    given.cells.reset();
    given.eps.reset();
    write_file(given.mesh, format_gmsh(meshes.back().list()));
  }
  given.mesh = std::filesystem::absolute(given.mesh);
  const std::string case_file = folder_ / "case.json";
  write_file(case_file, format_json(to_json(given)));

  std::vector<Entrant> entrants;
  for (Code code : codes_) {
    Case named = settings;
    named.solver.relaxation = code.name;
    code.command.insert(code.command.end(), {given.mesh, case_file});
    entrants.push_back(
        {named, [=](double limit) { return run_external(named, code.command, limit); }});
  }
  return entrants;
}

}  // namespace fdmstar::cli
