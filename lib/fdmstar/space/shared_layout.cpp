#include "fdmstar/space/shared_layout.hpp"

#include <algorithm>
#include <map>
#include <utility>
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// With several ranges per thread, a faster core takes over work from a slower one. Each range adds
/// copies, so they stay large and few.
Index range_count(const Space& space) {
  constexpr Index least_coefficients = 65536;
  constexpr Index most_ranges = 12;
  const Index threads = thread_count();
  const Index coefficients = space.mesh().cells() * space.element().size();
  const Index wanted = threads == 1 ? 1 : std::min(coefficients / least_coefficients, most_ranges);
  const Index per_thread = std::max<Index>(wanted / threads, 1);
  return std::min(per_thread * threads, space.batches().count());
}

/// In doubles. It keeps different threads' parts of the buffer in different cache lines.
constexpr Index cache_line = 8;

}  // namespace

SharedLayout::SharedLayout(const Space& space, Coverage coverage)
    : space_(&space),
      coverage_(coverage),
      batches_(space.batches()),
      ranges_(range_count(space)),
      needs_ghosts_(batches_.count()) {
  list_runs();
  const std::int32_t zeros = extend_buffer(table_.entries + 2 * cache_line);
  first_ghost_ = ~extend_buffer(space.free_size() - space.owned_size());
  sources_.resize((batches_.count() + 1) * std::ssize(runs_) * batches_.lanes, zeros);
  targets_.resize(sources_.size());
  orientations_.resize(sources_.size());

  std::vector<Claim> claims(space.mesh().topology().entities() * space.element().component_count());
  for (std::int32_t range = 0; range < ranges_; ++range) locate_range(range, claims);
  std::ranges::stable_sort(copies_, {}, &Copy::in_vector);
}

std::int32_t SharedLayout::extend_buffer(Index entries) {
  return ~narrow(std::exchange(buffer_size_, buffer_size_ + entries));
}

void SharedLayout::list_runs() {
  const Element& element = space_->element();
  std::map<std::pair<int, int>, std::vector<int>> coefficients;  // by slot and component
  for (int c = 0; c < element.component_count(); ++c) {
    const Component& component = element.components[c];
    for (int local = component.offset; local < component.offset + component.size(); ++local) {
      const int slot = space_->slot(local);
      const bool in_facet = reference::slot_dim(slot) == space_->dim() - 1;
      if (!space_->shared(local) || (coverage_ == Coverage::facets && !in_facet)) continue;
      coefficients[{slot, c}].push_back(local);
      ++table_.entries;
    }
  }

  table_.positions.resize(Orientation::count * table_.entries);
  table_.signs.resize(table_.positions.size());
  Index first = 0;
  for (const auto& [key, locals] : coefficients) {
    runs_.push_back({.component = key.second, .slot = key.first});
    table_.lengths.push_back(narrow(std::ssize(locals)));
    for (std::uint8_t code = 0; code < Orientation::count; ++code) {
      for (const int local : locals) {
        const Unknown in_run = space_->within_entity(local, {code});
        const Index entry = code * table_.entries + first + in_run.index;
        table_.positions[entry] = narrow(local * batches_.lanes);
        table_.signs[entry] = in_run.sign;
      }
    }
    first += std::ssize(locals);
  }
}

void SharedLayout::locate_range(std::int32_t range, std::vector<Claim>& claims) {
  extend_buffer(cache_line);
  const std::int32_t dropped = extend_buffer(table_.entries + cache_line);
  for (Index batch = first_batch(range); batch < first_batch(range + 1); ++batch) {
    for (std::size_t run = 0; run < runs_.size(); ++run) {
      const Index first = (batch * std::ssize(runs_) + static_cast<Index>(run)) * batches_.lanes;
      std::fill_n(targets_.begin() + first, batches_.lanes, dropped);
      for (Index lane = 0; lane < batches_.filled(batch); ++lane)
        locate_run(first + lane, batches_.first(batch) + lane, run, range, claims);
    }
  }
}

inline void SharedLayout::locate_run(Index k, Index cell, std::size_t run, std::int32_t range,
                                     std::vector<Claim>& claims) {
  const Topology& topology = space_->mesh().topology();
  const auto [component, slot] = runs_[run];
  const Index entity = topology.entity(cell, slot);
  const std::int32_t offset = space_->first_unknown(entity, component);
  Claim& claim = claims[entity * space_->element().component_count() + component];
  const bool ghost = offset >= space_->owned_size() && offset < space_->free_size();
  const bool met_before = claim.range >= 0;
  if (coverage_ == Coverage::interpolation && (met_before || ghost)) return;

  sources_[k] = ghost ? ~narrow(first_ghost_ + offset - space_->owned_size()) : offset;
  if (ghost) needs_ghosts_[cell / batches_.lanes] = true;
  orientations_[k] = topology.orientation(cell, slot).code;
  if (!met_before) {
    claim.target = offset;
  } else if (claim.range < range) {
    claim.target = extend_buffer(table_.lengths[run]);
    copies_.push_back({offset, ~claim.target, table_.lengths[run]});
  }
  claim.range = range;
  targets_[k] = claim.target;
}

}  // namespace fdmstar
