#include "fdmstar/io/exodus.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "fdmstar/base/text.hpp"
#include "fdmstar/errors.hpp"
#include "fdmstar/io/foreign_formats.hpp"
#include "fdmstar/io/gmsh/gmsh.hpp"
#include "fdmstar/io/netcdf_file.hpp"
#include "fdmstar/io/node_sets.hpp"
#include "fdmstar/io/side_numbers.hpp"

namespace fdmstar {
namespace {

/// The reference slot of each node of a quadratic cell.
std::span<const int> exodus_slots(int dim) {
  static constexpr std::array quadrilateral{0, 2, 8, 6, 1, 5, 7, 3, 4};
  static constexpr std::array hexahedron{0,  2,  8,  6,  18, 20, 26, 24, 1,  5,  7,  3,  9, 11,
                                         17, 15, 19, 23, 25, 21, 13, 4,  22, 12, 14, 10, 16};
  return dim == 2 ? std::span<const int>(quadrilateral) : hexahedron;
}

struct ExodusSet {
  std::int64_t number;
  std::string name;
};

struct ExodusBlock {
  ExodusSet set;
  std::string type;
  /// Among all the elements of the file.
  Index first;
  Index count;
  std::vector<std::int64_t> nodes;
  /// Whether the file is in 2D, where a shell of 2 or 3 nodes is a line.
  bool in_plane;

  bool is(std::initializer_list<std::string_view> kinds) const {
    return std::ranges::any_of(
        kinds, [&](std::string_view kind) { return lower_case(type).starts_with(kind); });
  }
  int dim() const {
    if (is({"shell"}) && width() < 4 && (in_plane || width() == 2)) return 1;
    return is({"hex", "tet", "wed", "pyr", "nfaced"})
               ? 3
               : (is({"quad", "shell", "tri", "nsided"}) ? 2 : 1);
  }
  int width() const { return narrow(std::ssize(nodes) / count); }
  std::span<const std::int64_t> element(Index k) const {
    return std::span(nodes).subspan(k * width(), width());
  }
};

class ExodusReader {
 public:
  explicit ExodusReader(std::string_view contents) : input_(contents) {}

  GmshFile read() {
    read_positions();
    read_blocks();
    for (const ExodusBlock& block : blocks_) add_cells(block);
    add_side_sets();
    add_node_sets();
    return std::move(file_);
  }

 private:
  std::vector<ExodusSet> sets(const char* prefix, const char* count) const {
    const std::vector<std::int64_t> numbers = input_.integers(fmt::format("{}_prop1", prefix));
    const std::string names = input_.characters(fmt::format("{}_names", prefix));
    std::vector<ExodusSet> found(input_.dimension(count));
    for (std::size_t k = 0; k < found.size(); ++k) {
      const std::string padded =
          names.substr(k * (names.size() / found.size()), names.size() / found.size());
      found[k] = {k < numbers.size() ? numbers[k] : static_cast<std::int64_t>(k + 1),
                  trimmed(padded.substr(0, padded.find('\0')))};
    }
    return found;
  }

  void read_positions() {
    const Index count = input_.dimension("num_nodes");
    const Index width = input_.dimension("num_dim");
    if (count == 0 || width < 2 || width > 3) {
      throw InputError(
          fmt::format("it is a netCDF or HDF5 file, but no Exodus II mesh in 2D or 3D. If it is "
                      "CGNS or MED, {}",
                      by_full_gmsh));
    }
    std::vector<double> by_axis = input_.reals("coord");
    for (int a = 0; a < width; ++a)
      std::ranges::copy(input_.reals(fmt::format("coord{}", "xyz"[a])),
                        std::back_inserter(by_axis));
    if (std::ssize(by_axis) != count * width) throw InputError("the file lacks coordinates");
    file_.positions.resize(count);
    for (Index k = 0; k < count * width; ++k) {
      if (!(std::abs(by_axis[k]) < 1e200))
        throw InputError("a coordinate is not finite, or is too large");
      file_.positions[k % count][k / count] = by_axis[k];
    }
    for (Index k = 1; k <= count; ++k) file_.node_tags.push_back(k);
  }

  /// Blocks of lower dimension, such as beams on a solid, are left out.
  void read_blocks() {
    labels_ = input_.integers("elem_num_map");
    Index first = 0;
    for (int k = 1; ExodusSet & set : sets("eb", "num_el_blk")) {
      const std::string variable = fmt::format("connect{}", k);
      const Index count = input_.dimension(fmt::format("num_el_in_blk{}", k++));
      if (count == 0) continue;
      blocks_.push_back({std::move(set), input_.attribute(variable, "elem_type"), first, count,
                         input_.integers(variable), input_.dimension("num_dim") == 2});
      dim_ = std::max(dim_, blocks_.back().dim());
      first += count;
    }
    if (dim_ < 2) throw InputError("the file has no quadrilaterals or hexahedra");
    std::erase_if(blocks_, [&](const ExodusBlock& block) { return block.dim() < dim_; });
  }

  void add_cells(const ExodusBlock& block) {
    const std::map<std::pair<int, int>, int> gmsh_types{{{2, 4}, 3}, {{2, 8}, 16},  {{2, 9}, 10},
                                                        {{3, 8}, 5}, {{3, 20}, 17}, {{3, 27}, 12}};
    const auto known = gmsh_types.find({dim_, block.width()});
    if (!block.is({"hex", "quad", "shell"}) || known == gmsh_types.end()) {
      throw InputError(fmt::format(
          "block {} has elements of type {:.32} with {} nodes; only quadrilaterals with 4, 8 or 9 "
          "nodes and hexahedra with 8, 20 or 27 are supported",
          block.set.number, printable(block.type), block.width()));
    }
    const std::span<const int> slots = exodus_slots(dim_);
    std::vector<Index> from_gmsh;
    for (const Shape& place : gmsh_node_places(dim_, 2))
      from_gmsh.push_back(std::ranges::find(slots, flatten(place, cube(3, dim_))) - slots.begin());
    const std::int64_t group = add_group(dim_, block.set.number, block.set.name);
    for (Index k = 0; k < block.count; ++k) {
      const Index number = block.first + k;
      file_.add_element(number < std::ssize(labels_) ? labels_[number] : number + 1,
                        *find_gmsh_type(known->second), group);
      for (int node = 0; node < block.width(); ++node)
        file_.element_nodes.push_back(block.element(k)[from_gmsh[node]]);
    }
  }

  std::int64_t add_group(int dim, std::int64_t tag, const std::string& name) {
    file_.physical_tags[{dim, tag}] = {tag};
    file_.physical_names[{dim, tag}] = name;
    return tag;
  }

  void add_side_sets() {
    for (int k = 1; const auto& [number, name] : sets("ss", "num_side_sets")) {
      const std::vector<std::int64_t> elements = input_.integers(fmt::format("elem_ss{}", k));
      const std::vector<std::int64_t> sides = input_.integers(fmt::format("side_ss{}", k++));
      if (sides.size() != elements.size())
        throw InputError(fmt::format("side set {} is incomplete", number));
      const std::int64_t group = add_group(dim_ - 1, number, name);
      for (std::size_t m = 0; m < sides.size(); ++m) {
        const auto after = std::ranges::lower_bound(blocks_, elements[m], {}, &ExodusBlock::first);
        if (elements[m] < 1 || sides[m] < 1 || sides[m] > 6)
          throw InputError(
              fmt::format("side set {} has side {} of element {}; is the file truncated?", number,
                          sides[m], elements[m]));
        if (after == blocks_.begin()) continue;
        const ExodusBlock& block = *std::prev(after);
        // The first two sides of a shell are its faces, in 2D files too.
        const std::int64_t side = sides[m] - (block.is({"shell"}) ? 3 : 1);
        if (elements[m] > block.first + block.count || side < 0 || side >= Index{2} * dim_)
          continue;
        add_entity(file_, dim_, {block.element(elements[m] - 1 - block.first), exodus_slots(dim_)},
                   reference::facet_slot(dim_, facet_of_side[side]), group);
      }
    }
  }

  /// Node sets have numbers and names of their own, which yield to those of side sets.
  void add_node_sets() {
    const std::vector<ExodusSet> side_sets = sets("ss", "num_side_sets");
    std::vector<SlottedNodes> cells;
    for (const ExodusBlock& block : blocks_) {
      for (Index k = 0; k < block.count && input_.dimension("num_node_sets") > 0; ++k)
        cells.push_back({block.element(k), exodus_slots(dim_)});
    }
    for (int k = 1; const auto& [number, name] : sets("ns", "num_node_sets")) {
      std::vector<bool> in_set(file_.positions.size() + 1);
      for (const std::int64_t node : input_.integers(fmt::format("node_ns{}", k++))) {
        if (node < 1 || node >= std::ssize(in_set))
          throw InputError(
              fmt::format("node set {} has node {}, which the file does not define", number, node));
        in_set[node] = true;
      }
      const bool number_is_taken = std::ranges::count(side_sets, number, &ExodusSet::number) > 0;
      const bool name_is_taken =
          name.empty() || std::ranges::count(side_sets, name, &ExodusSet::name) > 0;
      const ExodusSet set{number_is_taken ? -k : number,
                          name_is_taken ? fmt::format("nodeset{}", number) : name};
      add_entities_within(file_, dim_, cells, in_set,
                          [&](int dim) { return add_group(dim, set.number, set.name); });
    }
  }

  NetcdfFile input_;
  GmshFile file_;
  int dim_ = 0;
  std::vector<ExodusBlock> blocks_;
  std::vector<std::int64_t> labels_;
};

}  // namespace

Mesh parse_exodus(std::string_view contents) { return mesh_of(ExodusReader(contents).read()); }

}  // namespace fdmstar
