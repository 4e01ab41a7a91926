// Any text is either refused with an InputError, or gives a case that can be written as a record
// and read again unchanged.
#include <cstdlib>
#include <nlohmann/json.hpp>

#include "fdmstar/errors.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/records/case_problem.hpp"
#include "fdmstar/records/complete_case.hpp"
#include "fdmstar/settings/options.hpp"
#include "harness/runs/config.hpp"

namespace fdmstar {
namespace {

std::optional<Case> accepted(std::string_view text) try {
  Case settings;
  for (const auto& [name, values] : parse_config(text).entries) {
    for (const std::string& value : values) set_option(settings, name, value);
  }
  settings.plugins.clear();  // no input may load code
  settings = complete(settings);
  static const Mesh mesh = cartesian_mesh(2, 2);
  const Model model =
      make_model(make_plan(request_of(settings), traits_of(mesh)), mesh, make_problem(settings, 2));
  model.form.mu({0.25, 0.5, 0}, 0);
  if (model.source) model.source({0.25, 0.5, 0}, 0);
  return settings;
} catch (const InputError&) {
  return {};
}

}  // namespace
}  // namespace fdmstar

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace fdmstar;
  const std::optional<Case> settings = accepted({data, size});
  if (!settings) return 0;
  Case again;
  for (const std::string& argument : to_arguments(*settings)) {
    const std::size_t equals = argument.find('=');
    set_option(again, argument.substr(2, equals - 2), argument.substr(equals + 1));
  }
  if (to_json(complete(again)) != to_json(*settings)) std::abort();
  return 0;
}
