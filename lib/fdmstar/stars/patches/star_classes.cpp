#include "fdmstar/stars/patches/star_classes.hpp"

#include <algorithm>
#include <bit>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/stars/patches/star_matrix.hpp"

namespace fdmstar {
namespace {

/// 128 bits that stand for a list of integers.
struct Key {
  std::uint64_t low = 0;
  std::uint64_t high = 0;

  void push_back(std::int64_t value) {
    low = mix((low ^ value) + 1, 0x9e3779b97f4a7c15ULL);
    high = mix(high + value + 1, 0xbf58476d1ce4e5b9ULL);
  }
  auto operator<=>(const Key&) const = default;  // NOLINT(modernize-use-nullptr)

 private:
  static std::uint64_t mix(std::uint64_t z, std::uint64_t odd) {
    z = (z ^ (z >> 32)) * odd;
    return z ^ (z >> 29);
  }
};

struct KeyHash {
  std::size_t operator()(const Key& key) const { return key.low; }
};

std::int64_t rounded(double value) {
  constexpr int dropped_bits = 52 - 33;
  return (std::bit_cast<std::int64_t>(value) + (1 << (dropped_bits - 1))) >> dropped_bits;
}

/// All that decides a star's unknowns and pattern: the factors, how the cells are joined, and
/// which entities are constrained.
Key shape_key(const Space& space, const Star& star) {
  Key key;
  thread_local std::vector<std::int32_t> entities;
  std::vector<std::int32_t>& seen = entities;
  seen.clear();
  for (int member = 0; member < std::ssize(star.cells); ++member) {
    const Index cell = star.cells[member].cell;
    for (int a = 0; a < space.dim(); ++a) {
      const Factor& factor = star.factor(space.element(), member, a);
      key.push_back(factor.continuous ? factor.basis->size() : -factor.basis->size());
    }
    for (int mask = 0; mask + 1 < reference::corners(space.dim()); ++mask) {
      const int slot = star.slot(member, mask);
      const std::int32_t entity = space.mesh().topology().entity(cell, slot);
      const Index number = std::find(seen.begin(), seen.end(), entity) - seen.begin();
      if (number == std::ssize(seen)) seen.push_back(entity);
      key.push_back(2 * number + (space.on_dirichlet(cell, slot, star.component) ? 1 : 0));
    }
  }
  return key;
}

Key matrix_key(const Surrogate& surrogate, const Star& star) {
  Key key = shape_key(surrogate.space(), star);
  for (const double value : star_coefficients(surrogate, star)) key.push_back(rounded(value));
  return key;
}

/// A way to list a star again: from one of its members, with the axes of its frame in some order.
struct Start {
  int member;
  Shape order;

  StarCell in(const Star& star) const {
    const auto& [cell, frame] = star.cells[member];
    return {cell,
            {{frame.axes[order[0]], frame.axes[order[1]], frame.axes[order[2]]}, frame.origin}};
  }
};

Star restart(const Surrogate& surrogate, const Star& star, const Start& start) {
  return walk_star(surrogate.space().mesh().topology(), star.component, start.in(star));
}

/// The candidates for which `measure` is least.
template <class Measure>
std::vector<Start> least_of(const std::vector<Start>& candidates, Measure measure) {
  if (candidates.size() == 1) return {candidates.front()};
  std::vector<Start> least;
  decltype(measure(Start{})) best{};
  for (const Start& start : candidates) {
    auto value = measure(start);
    if (!least.empty() && best < value) continue;
    if (value != best) least.clear();
    best = std::move(value);
    least.push_back(start);
  }
  return least;
}

/// The starts that give the least shape, so that stars which are joined alike get one shape.
std::vector<Start> starts_of_least_shape(const Surrogate& surrogate, const Star& star) {
  std::vector<Start> starts;
  for (int member = 0; member < std::ssize(star.cells); ++member) {
    for (const Shape& order : axis_orders(surrogate.space().dim()))
      starts.push_back({member, order});
  }
  return least_of(starts, [&](const Start& start) {
    return shape_key(surrogate.space(), restart(surrogate, star, start));
  });
}

/// The start with the least coefficients, of its first cell and then of all. Congruent stars agree
/// on it.
Start canonical_start(const Surrogate& surrogate, const Star& star,
                      const std::vector<Start>& candidates) {
  const auto of_first_cell = [&](const Start& start) {
    const auto [cell, frame] = start.in(star);
    const Point& mu = surrogate.mu(cell, star.component);
    return std::array{rounded(mu[frame.axes[0]]), rounded(mu[frame.axes[1]]),
                      rounded(mu[frame.axes[2]])};
  };
  return least_of(least_of(candidates, of_first_cell),
                  [&](const Start& start) {
                    return matrix_key(surrogate, restart(surrogate, star, start));
                  })
      .front();
}

/// Numbers items 0 to count - 1 in the order in which their keys first appear.
template <class KeyOf>
std::vector<int> number_by(Index count, KeyOf key_of) {
  std::vector<Key> keys(count);
  parallel_ranges(count, 16, [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) keys[k] = key_of(k);
  });
  std::unordered_map<Key, int, KeyHash> known;
  std::vector<int> numbers(count);
  for (Index k = 0; k < count; ++k)
    numbers[k] = known.try_emplace(keys[k], narrow(std::ssize(known))).first->second;
  return numbers;
}

/// Stars that are equal as their lowest cells list them: translations, for the most part.
std::vector<std::vector<Star>> group_as_listed(const Surrogate& surrogate,
                                               const MergedVertices& left_out) {
  const Topology& topology = surrogate.space().mesh().topology();
  const int components = surrogate.space().element().component_count();
  const std::vector<CellCorner> vertices = left_out.other_vertices(surrogate.space().mesh());
  if (vertices.empty()) return {};
  std::vector<Star> stars(vertices.size() * components);
  const std::vector<int> numbers = number_by(std::ssize(stars), [&](Index k) {
    const CellCorner first = vertices[k / components];
    stars[k] =
        walk_star(topology, narrow(k % components), {first.cell, {Frame().axes, first.corner}});
    return matrix_key(surrogate, stars[k]);
  });
  std::vector<std::vector<Star>> groups(*std::max_element(numbers.begin(), numbers.end()) + 1);
  for (std::size_t k = 0; k < stars.size(); ++k) groups[numbers[k]].push_back(std::move(stars[k]));
  return groups;
}

bool joined_by_facets(const Topology& topology, const Star& star) {
  for (int member = 1; member < std::ssize(star.cells); ++member) {
    bool reached = false;
    for (int a = 0; a < topology.dim(); ++a) {
      const int other = star.across(topology, member, a);
      reached |= other >= 0 && other < member;
    }
    if (!reached) return false;
  }
  return true;
}

}  // namespace

std::vector<StarClass> classify_stars(const Surrogate& surrogate, const MergedVertices& left_out) {
  std::vector<std::vector<Star>> groups = group_as_listed(surrogate, left_out);
  const auto shape_of_group = [&](Index g) {
    return shape_key(surrogate.space(), groups[g].front());
  };
  const std::vector<int> listed_shapes = number_by(std::ssize(groups), shape_of_group);
  std::vector<std::vector<Start>> starts;  // by shape as listed
  for (std::size_t g = 0; g < groups.size(); ++g) {
    if (listed_shapes[g] == std::ssize(starts))
      starts.push_back(starts_of_least_shape(surrogate, groups[g].front()));
  }
  std::vector<std::size_t> firsts{0};
  for (const auto& group : groups) firsts.push_back(firsts.back() + group.size());
  std::vector<std::pair<Star*, Start>> restarts(firsts.back());
  parallel_for(std::ssize(groups), [&](Index g) {
    // A star in several pieces would be listed again by its cells' numbers, which differ.
    if (!joined_by_facets(surrogate.space().mesh().topology(), groups[g].front())) return;
    const Start start = canonical_start(surrogate, groups[g].front(), starts[listed_shapes[g]]);
    if (start.member == 0 && start.order == Frame().axes) return;
    for (std::size_t k = 0; k < groups[g].size(); ++k)
      restarts[firsts[g] + k] = {&groups[g][k], start};
  });
  parallel_ranges(std::ssize(restarts), 16, [&](Index begin, Index end) {
    for (const auto& [star, start] : std::span(restarts).subspan(begin, end - begin)) {
      if (star != nullptr) *star = restart(surrogate, *star, start);
    }
  });

  const std::vector<int> shapes = number_by(std::ssize(groups), shape_of_group);
  const std::vector<int> matrices = number_by(
      std::ssize(groups), [&](Index g) { return matrix_key(surrogate, groups[g].front()); });
  std::vector<StarClass> classes;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    if (matrices[g] == std::ssize(classes)) classes.push_back({shapes[g], {}});
    std::move(groups[g].begin(), groups[g].end(), std::back_inserter(classes[matrices[g]].stars));
  }
  return classes;
}

std::vector<const Star*> star_of_each_shape(const std::vector<StarClass>& classes) {
  std::vector<const Star*> stars;
  for (const StarClass& equal : classes) {
    if (equal.shape == std::ssize(stars)) stars.push_back(&equal.stars.front());
  }
  return stars;
}

double coefficients_in(const Space& space, const std::vector<const Star*>& stars) {
  double cells = 0;
  for (const Star* star : stars) cells += static_cast<double>(star->cells.size());
  return cells * space.element().components[0].size();
}

}  // namespace fdmstar
