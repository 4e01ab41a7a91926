#include <memory>
#include <nlohmann/json.hpp>

#include "cli/commands.hpp"
#include "fdmstar/records/formats.hpp"
#include "harness/runs/provenance.hpp"

namespace fdmstar::cli {

Action define_machine(CLI::App& command) {
  const auto format = std::make_shared<std::string>("table");
  add_format_option(command, *format);
  return [format] {
    Json fields = describe_machine();
    fields.update(describe_build());
    print(format_object(fields, *format));
    return int{done};
  };
}

}  // namespace fdmstar::cli
