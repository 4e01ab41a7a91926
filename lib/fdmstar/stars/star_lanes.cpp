#include "fdmstar/stars/star_lanes.hpp"

#include <algorithm>
#include <numeric>
#include "fdmstar/kernels/incomplete.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

using kernels::star_lanes;

/// Stars with one matrix.
using EqualStars = std::span<const Star>;

/// Deals the stars out like cards to lanes of at most that length, so that those of one turn are
/// neighbours.
void deal_to_lanes(EqualStars stars, Index length, std::vector<StarLane>& lanes) {
  for (Index first = 0; first < std::ssize(stars); first += star_lanes * length) {
    const Index count = std::min(star_lanes * length, std::ssize(stars) - first);
    const Index lanes_needed = divide_up(count, length);
    for (Index k = 0; k < lanes_needed; ++k)
      lanes.push_back({&stars[first + k], lanes_needed, divide_up(count - k, lanes_needed)});
  }
}

/// In turns, for lanes that are sorted longest first.
Index cost_of_lanes(const std::vector<StarLane>& lanes) {
  constexpr Index loading_a_factor = 2;
  Index cost = 0;
  for (std::size_t k = 0; k < lanes.size(); k += star_lanes)
    cost += loading_a_factor + lanes[k].size;
  return cost;
}

/// Long lanes load fewer factors, and short ones leave fewer lanes empty. This tries lengths that
/// grow by a quarter, and takes the cheapest.
std::vector<StarLane> cheapest_lanes(const std::vector<EqualStars>& classes) {
  std::vector<StarLane> best;
  for (Index length = 1;; length += 1 + length / 4) {
    std::vector<StarLane> lanes;
    for (const EqualStars stars : classes) deal_to_lanes(stars, length, lanes);
    std::ranges::stable_sort(lanes, std::greater(), &StarLane::size);
    const bool longer_is_useless =
        lanes.size() <= std::max<std::size_t>(classes.size(), star_lanes);
    if (best.empty() || cost_of_lanes(lanes) < cost_of_lanes(best)) best = std::move(lanes);
    if (longer_is_useless) return best;
  }
}

/// The classes by region and shape. A region has the stars of a range of vertices, and all regions
/// have about equally many unknowns.
std::vector<std::vector<std::vector<EqualStars>>> split_into_regions(
    const Topology& topology, std::vector<StarClass>& classes, std::span<const Index> unknowns) {
  constexpr Index least_stars_per_region = 512;  // fewer would share too few factors
  const auto vertex = [&](const Star& star) {
    return topology.entity(star.cells[0].cell, star.slot(0, 0));
  };
  std::vector<Index> unknowns_before(topology.entities() + 1);  // by vertex
  Index stars = 0;
  for (StarClass& equal : classes) {
    std::ranges::sort(equal.stars, {}, vertex);
    for (const Star& star : equal.stars) unknowns_before[vertex(star) + 1] += unknowns[equal.shape];
    stars += std::ssize(equal.stars);
  }
  std::partial_sum(unknowns_before.begin(), unknowns_before.end(), unknowns_before.begin());

  const Index regions = std::clamp<Index>(stars / least_stars_per_region, 1, thread_count());
  const auto region_of = [&](const Star& star) {
    return unknowns_before[vertex(star)] * regions / unknowns_before.back();
  };
  std::vector result(regions, std::vector<std::vector<EqualStars>>(unknowns.size()));
  for (const auto& [shape, equal] : classes) {
    if (unknowns[shape] == 0) continue;
    for (auto first = equal.begin(); first != equal.end();) {
      const Index region = region_of(*first);
      const auto last = std::ranges::upper_bound(first, equal.end(), region, {}, region_of);
      result[region][shape].emplace_back(first, last);
      first = last;
    }
  }
  return result;
}

}  // namespace

int LaneBatch::stars_in(Index turn) const {
  return narrow(std::ranges::count_if(lanes, [&](StarLane lane) { return turn < lane.size; }));
}

std::vector<LaneBatch> arrange_in_lanes(const Topology& topology, std::vector<StarClass>& classes,
                                        std::span<const Index> unknowns) {
  std::vector<LaneBatch> batches;
  for (const auto& by_shape : split_into_regions(topology, classes, unknowns)) {
    for (int shape = 0; shape < std::ssize(by_shape); ++shape) {
      const std::vector<StarLane> lanes = cheapest_lanes(by_shape[shape]);
      for (Index first = 0; first < std::ssize(lanes); first += star_lanes) {
        const Index last = std::min<Index>(first + star_lanes, std::ssize(lanes));
        batches.push_back({shape, {lanes.begin() + first, lanes.begin() + last}});
      }
    }
  }
  return batches;
}

}  // namespace fdmstar
