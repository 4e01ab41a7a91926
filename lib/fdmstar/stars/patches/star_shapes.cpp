#include "fdmstar/stars/patches/star_shapes.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <unordered_map>

#include "fdmstar/mesh/frames.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

using Members = std::vector<StarShapes::Member>;

/// For each cell, the edges along its three axes and the faces normal to them; then the vertex.
/// Each is twice its number, plus 1 if it is constrained. Edges and faces each count in the order
/// of their first appearance. In 2D the third edge is the vertex, and there is no third face.
using StarGraph = std::u32string;

Index cells_of(const StarGraph& star) { return std::ssize(star) / 6; }
char32_t edge_of(const StarGraph& star, Index cell, int axis) { return star[6 * cell + axis]; }
char32_t face_of(const StarGraph& star, Index cell, int axis) { return star[6 * cell + 3 + axis]; }

/// Gives the edges and the faces their numbers, in place of any other labels of the same parity.
void renumber(StarGraph& star) {
  thread_local StarGraph room;
  room.resize(std::max(room.size(), star.size()));
  for (Index kind = 0; kind < 6; kind += 3) {
    char32_t* const seen = room.data();
    char32_t count = 0;
    for (char32_t* cell = &star[kind]; cell < &star.back(); cell += 6) {
      for (char32_t& label : std::span(cell, 3)) {
        seen[count] = label;
        char32_t number = 0;
        while (seen[number] != label) ++number;
        count += number == count ? 1 : 0;
        label = 2 * number + label % 2;
      }
    }
  }
}

void describe_star(const Space& space, Index vertex, int component, StarGraph& star) {
  static constexpr auto slots = [] {
    std::array<std::array<int, 8>, 8> by_corner{};
    for (int k = 0; k < 64; ++k)
      by_corner[k / 8][k % 8] = reference::slot_from_corner(k / 8, k % 8);
    return by_corner;
  }();
  const Topology& topology = space.mesh().topology();
  const int all = reference::corners(space.dim()) - 1;
  star.resize(6 * topology.star(vertex).size() + 1);
  char32_t* next = star.data();
  char32_t centre = 1;
  for (const CellCorner at : topology.star(vertex)) {
    const auto label = [&](int mask) {
      const int slot = slots[at.corner][mask & all];
      return static_cast<char32_t>(2U * topology.entity(at.cell, slot) +
                                   (space.on_dirichlet(at.cell, slot, component) ? 1 : 0));
    };
    for (int a = 0; a < 3; ++a) *next++ = label(1 << a);
    for (int a = 0; a < 3; ++a) *next++ = a < space.dim() ? label(~(1 << a)) : 1;
    if (space.dim() == 3) centre = label(0) % 2;
  }
  *next = centre;
  renumber(star);
}

StarGraph relisted(const StarGraph& star, const Members& members) {
  StarGraph result;
  for (const auto& [place, axes] : members) {
    for (const int axis : axes) result.push_back(edge_of(star, place, axis));
    for (const int axis : axes) result.push_back(face_of(star, place, axis));
  }
  result.push_back(star.back());
  renumber(result);
  return result;
}

/// Lists the cells breadth first across faces. Each takes its axes from the cell that reaches it.
Members walk_cells(const StarGraph& star, int dim, StarShapes::Member first) {
  Members members{first};
  std::vector<bool> reached(cells_of(star));
  reached[first.place] = true;
  const auto cross = [&](StarShapes::Member from, int normal, int place) {
    StarShapes::Member next{place, {-1, -1, -1}};
    for (int a = 0; a < 3; ++a) {
      for (int axis = 0; axis < 3; ++axis) {
        const auto entity = a == normal ? face_of : edge_of;
        if (entity(star, place, axis) == entity(star, from.place, from.axes[a]))
          next.axes[a] = axis;
      }
    }
    if (std::ranges::count(next.axes, -1) > 0) return;
    members.push_back(next);
    reached[place] = true;
  };
  for (Index next = 0; std::ssize(members) < cells_of(star); ++next) {
    if (next == std::ssize(members)) {  // some cells meet the others only at an edge or the vertex
      const auto place = std::find(reached.begin(), reached.end(), false);
      *place = true;
      members.push_back({narrow(place - reached.begin()), Frame().axes});
    }
    for (int normal = 0; normal < dim; ++normal) {
      for (int place = 0; place < cells_of(star); ++place) {
        if (!reached[place]) cross(members[next], normal, place);
      }
    }
  }
  return members;
}

/// Finds the listing that gives a star its least graph, and remembers it for equal stars.
class ShapeFinder {
 public:
  struct Found {
    StarGraph shape;
    std::unique_ptr<StarShapes::Listing> listing;
  };

  const Found& find(const StarGraph& star, int dim) {
    if (const auto known = found_.find(star); known != found_.end()) return known->second;
    Members members = walk_cells(star, dim, {0, Frame().axes});
    StarGraph shape = relisted(star, members);
    if (shape == star) {
      try_every_start(star, dim, members, shape);
    } else {
      // Far fewer stars differ once they are walked, so the search is rarely repeated.
      const Found& of_walked = find(shape, dim);
      const Members walked = std::exchange(members, of_walked.listing->members);
      for (auto& [place, axes] : members) {
        for (int& axis : axes) axis = walked[place].axes[axis];
        place = walked[place].place;
      }
      shape = of_walked.shape;
    }
    auto listing = std::make_unique<StarShapes::Listing>(StarShapes::Listing{0, members});
    return found_[star] = {std::move(shape), std::move(listing)};
  }

  std::unordered_map<StarGraph, Found>& all() { return found_; }

 private:
  static void try_every_start(const StarGraph& star, int dim, Members& best, StarGraph& least) {
    constexpr Index most_cells = 32;  // larger stars are too rare to fill a batch anyway
    for (int place = 0; place < cells_of(star) && cells_of(star) <= most_cells; ++place) {
      for (const Shape& axes : axis_orders(dim)) {
        Members members = walk_cells(star, dim, {place, axes});
        StarGraph shape = relisted(star, members);
        if (shape >= least) continue;
        best = std::move(members);
        least = std::move(shape);
      }
    }
  }

  std::unordered_map<StarGraph, Found> found_;
};

kernels::StarPattern pattern_of(const StarGraph& star, int dim, int degree) {
  kernels::StarPattern pattern{dim, degree - 1};
  pattern.has_vertex = star.back() % 2 == 0;
  std::map<char32_t, int> edges;
  std::map<char32_t, int> faces;
  std::vector<char32_t> first_edges;  // by face
  const auto number = [](std::map<char32_t, int>& known, char32_t label) {
    return label % 2 == 1 ? -1 : known.try_emplace(label, known.size()).first->second;
  };
  for (int cell = 0; cell < cells_of(star); ++cell) {
    kernels::StarPattern::Member& member = pattern.members.emplace_back();
    for (int a = 0; a < 3; ++a)
      member.edges[a] = dim == 3 || a == 2 ? number(edges, edge_of(star, cell, a)) : -1;
    for (int n = 0; n < 3; ++n) {
      const int face = member.faces[n] = number(faces, face_of(star, cell, n));
      const int a = n == 0 ? 1 : 0;
      const int b = 3 - n - a;
      if (face == std::ssize(pattern.faces)) {
        pattern.faces.push_back({{member.edges[a], member.edges[b]}, {}});
        first_edges.push_back(edge_of(star, cell, a));
      }
      member.sides[n][a] = face < 0 || first_edges[face] == edge_of(star, cell, a) ? 0 : 1;
      member.sides[n][b] = 1 - member.sides[n][a];
    }
    for (int k = 0; k < 9; ++k) {
      const int a = k / 3;
      const int b = k % 3;
      if (member.faces[a] < 0 || member.faces[a] >= member.faces[b]) continue;

      pattern.faces[member.faces[b]].pairs.push_back(
          {cell, a, b, pattern.view(member, a, b), pattern.view(member, b, a)});
    }
  }
  pattern.edges = narrow(std::ssize(edges));
  return pattern;
}

}  // namespace

StarShapes::StarShapes(const Space& space, std::span<const std::int32_t> vertices)
    : kinds_(space.is_partly_held() ? space.element().component_count() : 1),
      listings_(vertices.size() * kinds_) {
  const Index parts = std::clamp<Index>(std::ssize(vertices) / 1024, 1, thread_count());
  std::vector<ShapeFinder> finders(parts);
  parallel_for(parts, [&](Index part) {
    StarGraph star;
    for (Index k = std::ssize(listings_) * part / parts;
         k < std::ssize(listings_) * (part + 1) / parts; ++k) {
      describe_star(space, vertices[k / kinds_], narrow(k % kinds_), star);
      listings_[k] = finders[part].find(star, space.dim()).listing.get();
    }
  });
  std::map<StarGraph, int> numbers;
  for (ShapeFinder& finder : finders) {
    for (const auto& [star, found] : finder.all()) numbers.try_emplace(found.shape);
  }
  for (auto& [shape, number] : numbers) {
    number = narrow(std::ssize(patterns_));
    patterns_.push_back(pattern_of(shape, space.dim(), space.element().degree()));
  }
  for (ShapeFinder& finder : finders) {
    for (auto& [star, found] : finder.all()) {
      found.listing->shape = numbers[found.shape];
      distinct_.push_back(std::move(found.listing));
    }
  }
}

}  // namespace fdmstar
