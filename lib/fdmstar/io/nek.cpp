// A file has a header of 80 bytes, a number that shows the byte order, each cell's group and
// corners, the curved sides, and then the boundary conditions of each field.

#include "fdmstar/io/nek.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>

#include "fdmstar/base/points.hpp"
#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/gmsh/gmsh_input.hpp"
#include "fdmstar/io/nek_curves.hpp"
#include "fdmstar/io/side_numbers.hpp"
#include "fdmstar/mesh/search/near_points.hpp"
#include "fdmstar/mesh/validate.hpp"

namespace fdmstar {
namespace {

/// Positions match within this, since they have often passed through single precision.
constexpr double share_of_shortest_edge = 0.01;
constexpr Index most_fields = 1000;

/// Version 1 has words of 4 bytes, and integers among them. The others have only doubles.
class NekInput {
 public:
  explicit NekInput(std::string_view contents) : rest_(contents) {
    const std::string_view header = bytes(80);
    if (header[4] < '1' || header[4] > '4')
      throw InputError("only versions 1 to 4 of .re2 are supported");
    word_ = header[4] == '1' ? 4 : 8;
    GmshInput numbers(header.substr(5));
    cells = numbers.integer();
    dim = narrow(std::clamp<std::int64_t>(numbers.integer(), 0, 4));
    fluid_cells = numbers.integer();
    if (dim != 2 && dim != 3) throw InputError("the dimension must be 2 or 3");
    const auto is_test_number = [](NekInput copy) {
      return std::abs(copy.raw<float>() - 6.54321) < 1e-5;
    };
    swapped_ = !is_test_number(*this);
    if (!is_test_number(*this))
      throw InputError("the test of the byte order fails; is this a .re2 file?");
    bytes(4);
    if (cells > max_cells)
      throw InputError(fmt::format("the file has over {} elements", max_cells));
    require_room(cells, 1 + (dim << dim), "elements");
    if (cells == 0) throw InputError("the file has no elements");
  }

  bool at_end() const { return rest_.size() < word_; }

  double real() {
    const double value = word_ == 4 ? raw<float>() : raw<double>();
    if (!(std::abs(value) < 1e200)) throw InputError("a coordinate is not finite, or is too large");
    return value;
  }

  /// -1 for what is no count.
  std::int64_t integer() {
    const double value = word_ == 4 ? raw<std::int32_t>() : raw<double>();
    return value >= 0 && value < 1e18 ? static_cast<std::int64_t>(value) : -1;
  }

  std::vector<NekRecord> records(int sides, std::size_t letters, std::string_view items) {
    const std::int64_t count = integer();
    require_room(count, 8, items);
    std::vector<NekRecord> found(count);
    for (NekRecord& record : found) {
      const std::int64_t cell = integer();
      const std::int64_t side = integer();
      if (cell < 1 || cell > cells || side < 1 || side > sides)
        throw InputError(fmt::format(
            "one of the {} is on side {} of element {}, which does not exist", items, side, cell));
      NekInput values = *this;
      bytes(5 * word_);
      const std::string_view type = bytes(word_).substr(0, letters);
      record = {narrow(cell - 1), narrow(side - 1), {}, trimmed(type.substr(0, type.find('\0')))};
      // A float cannot number many cells, so from a million on the periodic partner is an integer.
      const bool starts_whole = record.type == "P" && cells >= 1'000'000;
      record.values[0] = starts_whole ? static_cast<double>(values.integer()) : values.real();
      for (int k = 1; k < 5; ++k) record.values[k] = values.real();
    }
    return found;
  }

  std::int64_t cells = 0;
  int dim = 0;
  std::int64_t fluid_cells = 0;

 private:
  std::string_view bytes(std::size_t count) {
    if (rest_.size() < count) throw InputError("the file is truncated");
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  template <class T>
  T raw() {
    std::array<char, sizeof(T)> copy{};
    std::memcpy(copy.data(), bytes(sizeof(T)).data(), sizeof(T));
    if (swapped_) std::ranges::reverse(copy);
    T value;
    std::memcpy(&value, copy.data(), sizeof(T));
    return value;
  }

  void require_room(std::int64_t count, std::size_t words, std::string_view items) const {
    if (count < 0 || static_cast<std::size_t>(count) > rest_.size() / (words * word_))
      throw InputError(fmt::format(
          "the header claims {} {}, which the file cannot hold; is it truncated?", count, items));
  }

  std::string_view rest_;
  std::size_t word_ = 8;
  bool swapped_ = false;
};

void read_nek_cells(NekInput& input, CellList& cells) {
  const int corners = reference::corners(cells.dim);
  cells.nodes.resize(input.cells * corners);
  std::map<std::int64_t, std::vector<std::int32_t>> by_number;
  std::array<std::vector<std::int32_t>, 2> by_phase;
  for (std::int32_t cell = 0; cell < input.cells; ++cell) {
    by_number[input.integer()].push_back(cell);
    by_phase[cell < input.fluid_cells ? 0 : 1].push_back(cell);
    cells.labels.push_back(cell + 1);
    for (int k = 0; k < cells.dim * corners; ++k)
      cells.nodes[Index{cell} * corners + corner_going_round(k % corners)][k / corners] =
          input.real();
  }
  cells.cell_groups.push_back({"fluid", {}, by_phase[0]});
  if (!by_phase[1].empty()) cells.cell_groups.push_back({"solid", {}, by_phase[1]});
  for (auto& [number, members] : by_number) {
    if (number > 0) cells.cell_groups.push_back({"", number, std::move(members)});
  }
}

/// The file has no vertex numbers.
void merge_corners(CellList& cells) {
  std::vector<double> tolerances(cells.nodes.size(), HUGE_VAL);
  for (std::size_t k = 0; k < cells.nodes.size(); ++k) {
    for (int a = 0; a < cells.dim; ++a)
      tolerances[k] = std::min(
          tolerances[k], share_of_shortest_edge * length(cells.nodes[k ^ 1 << a] - cells.nodes[k]));
  }
  cells.vertices = first_near_points(cells.nodes, tolerances);
  for (std::int32_t k = 0, count = 0; k < std::ssize(cells.vertices); ++k) {
    const std::int32_t first = cells.vertices[k];
    cells.nodes[k] = cells.nodes[first];
    cells.vertices[k] = first == k ? count++ : cells.vertices[first];
  }
}

/// The corners of a facet among the list's nodes, their mean, and a vector that points outwards.
struct NekSide {
  NekSide(const CellList& cells, CellFacet at) {
    Point inwards{};
    for (int k = 0; k < reference::corners(cells.dim); ++k) {
      if (!reference::on_facet(reference::corner_slot(k), at.facet)) continue;
      corners.push_back((Index{at.cell} << cells.dim) + k);
      centre = centre + 1.0 / reference::corners(cells.dim - 1) * cells.corner(at.cell, k);
      inwards = inwards + (cells.corner(at.cell, k ^ 1 << at.facet / 2) - cells.corner(at.cell, k));
    }
    const auto edge = [&](int k) { return cells.nodes[corners[k]] - cells.nodes[corners[0]]; };
    normal = cross(edge(1), cells.dim == 2 ? Point{0, 0, 1} : edge(2));
    if (inner(normal, inwards) > 0) normal = -1 * normal;
    shortest_edge = std::min(length(edge(1)), length(edge(cells.dim - 1)));
  }

  std::vector<Index> corners;
  Point centre{};
  Point normal{};
  double shortest_edge;
};

/// Nek5000 takes only periodic sides that are translates and face each other.
void link_periodic_side(const NekRecord& record, CellList& cells) {
  const auto refuse = [&](const char* fault) {
    cells.periodic_fault =
        fmt::format("side {} of element {} {}", record.side + 1, record.cell + 1, fault);
  };
  const double cell = record.values[0];
  const double side = record.values[1];
  if (cell < 1 || cell > static_cast<double>(cells.cells()) || side < 1 || side > 2 * cells.dim)
    return refuse("has a periodic partner that does not exist");
  const NekSide own(cells, {record.cell, facet_of_side[record.side]});
  const NekSide image(
      cells, {static_cast<std::int32_t>(cell) - 1, facet_of_side[static_cast<int>(side) - 1]});
  for (const Index corner : own.corners) {
    const auto distance = [&](Index k) {
      return length(cells.nodes[k] - image.centre - (cells.nodes[corner] - own.centre));
    };
    const Index nearest = std::ranges::min(image.corners, {}, distance);
    if (distance(nearest) > share_of_shortest_edge * own.shortest_edge ||
        inner(own.normal, image.normal) > 0)
      return refuse("is no translate of its periodic partner, as Nek5000 requires");
    cells.periodic_links.push_back({cells.vertices[corner], cells.vertices[nearest]});
  }
}

/// The converters from Gmsh and Exodus keep a side set's number as the fifth value.
std::vector<Group<CellFacet>> read_tags_of_field(NekInput& input, CellList& cells) {
  std::map<std::pair<std::string, std::int64_t>, std::vector<CellFacet>> by_tag;
  for (const NekRecord& record : input.records(2 * cells.dim, 3, "boundary conditions")) {
    if (record.type.empty() || record.type == "E") continue;
    const bool numbered =
        (record.type == "MSH" || record.type == "EXO") && std::abs(record.values[4]) < 1e9;
    by_tag[{record.type, numbered ? std::llround(record.values[4]) : -1}].push_back(
        {record.cell, facet_of_side[record.side]});
    if (record.type == "P") link_periodic_side(record, cells);
  }
  std::vector<Group<CellFacet>> groups;
  for (auto& [key, facets] : by_tag) {
    std::ranges::sort(facets, std::less());
    groups.push_back(
        {key.first, key.second < 0 ? std::nullopt : std::optional(key.second), std::move(facets)});
  }
  return groups;
}

/// Each field has its own table. A tag stands alone where the fields that use it agree on its
/// facets, and with several fields it is also there as fieldN.TAG.
void read_nek_tags(NekInput& input, CellList& cells) {
  std::vector<std::vector<Group<CellFacet>>> fields;
  while (!input.at_end()) {
    if (auto groups = read_tags_of_field(input, cells); !groups.empty() || !input.at_end())
      fields.push_back(std::move(groups));
    if (std::ssize(fields) > most_fields)
      throw InputError(fmt::format("the file has over {} tables of conditions", most_fields));
  }
  std::map<std::pair<std::string, std::optional<std::int64_t>>, Group<CellFacet>> plain;
  std::vector<Group<CellFacet>> by_field;
  for (std::size_t field = 0; field < fields.size(); ++field) {
    for (const Group<CellFacet>& group : fields[field]) {
      const std::string name = fmt::format(
          "field{}.{}", field + 1, group.number ? std::to_string(*group.number) : group.name);
      if (fields.size() > 1) by_field.push_back({name, {}, group.members});
      Group<CellFacet>& known = plain.try_emplace({group.name, group.number}, group).first->second;
      if (known.members != group.members)
        known.fault =
            fmt::format("the file's fields have it on different facets; name one, as in {}", name);
    }
  }
  for (auto& [key, group] : plain) cells.facet_groups.push_back(std::move(group));
  std::ranges::move(by_field, std::back_inserter(cells.facet_groups));
}

}  // namespace

Mesh parse_nek(std::string_view contents) {
  NekInput input(contents);
  CellList cells;
  cells.dim = input.dim;
  read_nek_cells(input, cells);
  merge_corners(cells);
  const std::vector<NekRecord> curves = input.records(12, 1, "curved sides");
  read_nek_tags(input, cells);
  curve_cells(curves, cells);
  Mesh mesh(std::move(cells));
  require_untangled(mesh);
  return mesh;
}

}  // namespace fdmstar
