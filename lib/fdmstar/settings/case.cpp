#include "fdmstar/settings/case.hpp"

#include <algorithm>
#include <charconv>

namespace fdmstar {

const std::vector<std::string>& generated_meshes() {
  static const std::vector<std::string> names{"cartesian",      "kershaw", "kershaw-linear",
                                              "unstructured",   "beam",    "shaken",
                                              "boundary-layer", "plate"};
  return names;
}

bool Case::mesh_is_file() const { return std::ranges::count(generated_meshes(), mesh) == 0; }

bool Case::mesh_is_of_boxes() const {
  return mesh == "cartesian" || mesh == "boundary-layer" || mesh == "plate";
}

std::optional<double> Case::uniform_lambda() const {
  std::optional<double> value;
  for (const std::string& piece : lambda) {
    const char* last = piece.data() + piece.size();
    const auto [end, error] = std::from_chars(piece.data(), last, value.emplace());
    if (error != std::errc() || end != last) return {};
  }
  return value;
}

}  // namespace fdmstar
