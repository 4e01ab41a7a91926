#include "fdmstar/space/shared_layout.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <utility>
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// With several ranges per thread, a faster core takes over work from a slower one. Each range adds
/// copies, so they stay large and few.
Index range_count(const Space& space, const Batches& batches) {
  constexpr Index least_coefficients = 65536;
  constexpr Index most_ranges = 12;
  const Index threads = thread_count();
  const Index coefficients = space.mesh().cells() * space.element().size();
  const Index wanted = threads == 1 ? 1 : std::min(coefficients / least_coefficients, most_ranges);
  const Index per_thread = std::max<Index>(wanted / threads, 1);
  return std::min(per_thread * threads, batches.count());
}

/// In floats. It keeps different threads' parts of the buffer in different cache lines.
constexpr Index cache_line = 16;

}  // namespace

SharedLayout::SharedLayout(const Space& space, Coverage coverage, Index lanes)
    : space_(&space),
      coverage_(coverage),
      batches_(space.batches().cells, lanes),
      ranges_(range_count(space, batches_)),
      needs_ghosts_(batches_.count()),
      dropped_(batches_.count()) {
  list_runs();
  first_ghost_ = table_.entries + cache_line;
  buffer_size_ = first_ghost_ + space.free_size() - space.owned_size();
  sources_.resize(first_run(batches_.count() + 1) + 1);
  targets_.resize(sources_.size());
  orientations_.resize(sources_.size());
  for (auto* locations : {&sources_, &targets_})
    std::fill(locations->begin() + first_run(batches_.count()), locations->end(), 0);

  // Without ghosts, an entity's first cell is its lowest.
  const bool needs_lowest =
      space.mesh().list().ghosts > 0 && (ranges_ > 1 || coverage == Coverage::interpolation);
  const BufferOf<std::int32_t> lowest = needs_lowest ? lowest_cells() : BufferOf<std::int32_t>();
  std::vector<RangeBuffer> buffers(ranges_);
  parallel_for(ranges_, [&](Index range) { buffers[range] = locate_range(range, lowest); });
  std::vector<Index> firsts;
  for (const auto& [size, copies] : buffers) {
    firsts.push_back(buffer_size_ + cache_line);
    buffer_size_ = firsts.back() + size;
    const Index merged = std::ssize(copies_);
    for (const Copy& copy : copies)
      copies_.push_back({copy.in_vector, narrow(firsts.back() + copy.in_buffer), copy.length});
    // Only the tail overlaps, since the ranges meet the vector's runs roughly in order.
    const auto middle = copies_.begin() + merged;
    if (copies.empty()) continue;
    const auto overlap =
        std::ranges::upper_bound(copies_.begin(), middle, middle->in_vector, {}, &Copy::in_vector);
    std::ranges::inplace_merge(overlap, middle, copies_.end(), {}, &Copy::in_vector);
  }
  parallel_for(ranges_, [&](Index range) { move_range_to(range, firsts[range]); });
}

void SharedLayout::list_runs() {
  const Element& element = space_->element();
  std::map<std::pair<int, int>, std::vector<int>> coefficients;  // by slot and run
  for (int c = 0; c < element.component_count(); ++c) {
    const Component& component = element.components[c];
    for (int local = component.offset; local < component.offset + component.size(); ++local) {
      if (!covers(coverage_, *space_, local)) continue;
      coefficients[{space_->slot(local), element.run_of(c)}].push_back(local);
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
        table_.signs[entry] = static_cast<std::int8_t>(in_run.sign);
      }
    }
    first += std::ssize(locals);
  }
}

BufferOf<std::int32_t> SharedLayout::lowest_cells() const {
  const Topology& topology = space_->mesh().topology();
  BufferOf<std::int32_t> lowest(topology.entities());
  for (std::int32_t cell = narrow(batches_.cells) - 1; cell >= 0; --cell) {
    for (const Run& run : runs_) lowest[topology.entity(cell, run.slot)] = cell;
  }
  return lowest;
}

SharedLayout::RangeBuffer SharedLayout::locate_range(Index range,
                                                     std::span<const std::int32_t> lowest) {
  constexpr std::int32_t zeros = ~0;
  constexpr std::int32_t dropped = ~0;
  const Topology& topology = space_->mesh().topology();
  const Index first_cell = batches_.first(first_batch(range));
  RangeBuffer buffer{table_.entries, {}};
  std::unordered_map<std::int32_t, std::int32_t> copy_of;  // by offset
  const auto target_of = [&](std::int32_t offset, std::int32_t length) {
    const auto [copy, fresh] = copy_of.try_emplace(offset, narrow(buffer.size));
    if (fresh) buffer.copies.push_back({offset, copy->second, length});
    buffer.size += fresh ? length : 0;
    return ~copy->second;
  };
  const auto lowest_cell = [&](Index entity) {
    return lowest.empty() ? topology.first_place(entity).first : lowest[entity];
  };
  const Index end_cell = batches_.first(first_batch(range + 1));
  for (Index batch = first_batch(range), cell = first_cell; cell < end_cell; ++batch) {
    for (Index lane = 0; lane < batches_.lanes; ++lane, ++cell) {
      for (Index run = 0, k = first_run(batch) + lane; run < std::ssize(runs_);
           ++run, k += batches_.lanes) {
        sources_[k] = zeros;
        targets_[k] = dropped;
        orientations_[k] = 0;
        if (cell >= batches_.cells) continue;
        const auto [component, slot] = runs_[run];
        const Index entity = topology.entity(cell, slot);
        const std::int32_t offset = space_->first_unknown(entity, component);
        const bool ghost = offset >= space_->owned_size() && offset < space_->free_size();
        if (coverage_ == Coverage::interpolation && (lowest_cell(entity) < cell || ghost)) continue;
        sources_[k] = ghost ? ~narrow(first_ghost_ + offset - space_->owned_size()) : offset;
        if (ghost) needs_ghosts_[batch] = 1;
        orientations_[k] = topology.orientation(cell, slot).code;
        const bool met_earlier = range > 0 && lowest_cell(entity) < first_cell;
        targets_[k] = met_earlier ? target_of(offset, table_.lengths[run]) : offset;
      }
    }
  }
  std::ranges::sort(buffer.copies, {}, &Copy::in_vector);
  return buffer;
}

void SharedLayout::move_range_to(Index range, Index first_in_buffer) {
  const Index begin = first_batch(range);
  const Index end = first_batch(range + 1);
  std::fill(dropped_.begin() + begin, dropped_.begin() + end, narrow(first_in_buffer));
  for (Index k = first_run(begin); k < first_run(end); ++k)
    targets_[k] -= targets_[k] < 0 ? narrow(first_in_buffer) : 0;
}

}  // namespace fdmstar
