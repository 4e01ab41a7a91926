#include "fdmstar/stars/patches/star_unknowns.hpp"

#include <algorithm>
#include <unordered_map>

#include "fdmstar/external/dissection.hpp"

namespace fdmstar {
namespace {

Dissection dissect_cells(const Topology& topology, const Star& star) {
  std::vector<std::vector<int>> neighbours(star.cells.size());
  for (int member = 0; member < std::ssize(star.cells); ++member) {
    for (int a = 0; a < topology.dim(); ++a) {
      const int other = star.across(topology, member, a);
      auto& list = neighbours[member];
      if (other >= 0 && std::find(list.begin(), list.end(), other) == list.end())
        list.push_back(other);
    }
  }
  return Dissection(neighbours);
}

}  // namespace

StarUnknowns::StarUnknowns(const Space& space, const Star& star, Order order) {
  const int dim = space.dim();
  std::unordered_map<std::int32_t, Unknown> of_global;
  std::vector<std::vector<int>> coupled;  // for each unknown, the members whose modes it meets
  for (int member = 0; member < std::ssize(star.cells); ++member) {
    const auto continuous = [&](int a) {
      return star.factor(space.element(), member, a).continuous;
    };
    Shape& shape = shapes_.emplace_back(Shape{1, 1, 1});
    for (int a = 0; a < dim; ++a) shape[a] = star.factor(space.element(), member, a).basis->size();
    std::vector<Unknown>& local = by_member_.emplace_back(volume(shape), Unknown{-1, 0});
    for (int flat = 0; flat < volume(shape); ++flat) {
      const StarMode mode{member, unflatten(flat, shape)};
      bool outside = false;
      for (int a = 0; a < dim; ++a) outside |= continuous(a) && mode.modes[a] == shape[a] - 1;
      const Unknown global = star.unknown(space, mode);
      if (outside || global.index >= space.free_size()) continue;

      Unknown first{static_cast<std::int32_t>(size()), global.sign};
      if (global.index >= space.interior_size())
        first = of_global.try_emplace(global.index, first).first->second;
      if (first.index == size()) {
        modes_.push_back(mode);
        coupled.emplace_back();
      }
      local[flat] = {first.index, first.sign * global.sign};
      for (int a = 0; a < dim; ++a) {
        if (mode.modes[a] % (shape[a] - 1) != 0) continue;
        coupled[first.index].push_back(member);
        const int other = mode.modes[a] == 0 ? star.across(space.mesh().topology(), member, a) : -1;
        if (other >= 0) coupled[first.index].push_back(other);
      }
    }
  }
  order_by_entity(space, star, coupled, order);
}

void StarUnknowns::order_by_entity(const Space& space, const Star& star,
                                   const std::vector<std::vector<int>>& coupled, Order order) {
  const Dissection dissection = dissect_cells(space.mesh().topology(), star);
  std::vector<std::array<int, 5>> keys;  // subtree, codimension, member, slot, position
  for (int k = 0; k < size(); ++k) {
    const auto& [member, modes] = modes_[k];
    Shape digits{};
    for (int a = 0; a < space.dim(); ++a) {
      digits[a] = modes[a] == 0 ? 0 : (modes[a] == shapes_[member][a] - 1 ? 2 : 1);
    }
    const int slot = reference::slot_of(digits);
    const bool interior = coupled[k].empty();
    interior_size_ += interior ? 1 : 0;
    keys.push_back(
        {interior ? -1 : (order == Order::by_dimension ? 0 : dissection.rank(coupled[k])),
         -reference::slot_dim(slot), member, slot, k});
  }
  std::sort(keys.begin(), keys.end());

  std::vector<std::int32_t> new_index(size());
  const std::vector<StarMode> old_modes = modes_;
  for (std::int32_t k = 0; k < size(); ++k) {
    new_index[keys[k].back()] = k;
    modes_[k] = old_modes[keys[k].back()];
    if (k >= interior_size_ && (k + 1 == size() || keys[k + 1][0] != keys[k][0]))
      separator_ends_.push_back(k + 1 - interior_size_);
  }
  for (std::vector<Unknown>& local : by_member_) {
    for (Unknown& unknown : local)
      unknown.index = unknown.index < 0 ? -1 : new_index[unknown.index];
  }
}

}  // namespace fdmstar
