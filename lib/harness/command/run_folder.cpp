#include "harness/command/run_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <filesystem>

#include "fdmstar/errors.hpp"

namespace fdmstar::cli {
namespace {

std::string host_name() {
  std::array<char, 256> name{};
  return gethostname(name.data(), name.size() - 1) == 0 && name[0] != 0 ? name.data() : "local";
}

}  // namespace

void RunFolder::add_options(CLI::App& command) {
  command.add_option("--name", name_, "The run's folder under --results [the host's name]")
      ->type_name("NAME");
  command.add_option("--results", results_, "The folder that holds the runs [results]")
      ->type_name("FOLDER");
}

std::string RunFolder::path() const {
  const std::string name = name_.empty() ? host_name() : name_;
  if (name == "." || name == ".." || name.find('/') != std::string::npos) {
    throw InputError(fmt::format(
        "--name '{}' must be the name of one folder; --results says where it goes", name));
  }
  if (name == "paper")
    throw InputError("--name paper is taken: that folder holds the published values");
  return (std::filesystem::path(results_) / name).string();
}

}  // namespace fdmstar::cli
