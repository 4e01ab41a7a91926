// The members of Space that connect it with the other processes' shares.
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/mesh/distribute.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/space.hpp"

namespace fdmstar {

BufferOf<Space::Range> Space::classify_entities() const {
  const Topology& topology = mesh_->topology();
  BufferOf<Range> ranges(topology.entities());
  const auto owns = [&](Index cell) { return cell < mesh_->cells(); };
  parallel_each(topology.entities(), 8192, [&](Index entity) {
    ranges[entity] = owns(topology.first_place(entity).first) ? owned : absent;
  });
  if (mesh_->list().ghosts == 0) return ranges;

  for (Index cell = 0; cell < topology.cells(); ++cell) {  // the ghosts come last
    for (int slot = 0; slot < reference::slots(dim()); ++slot) {
      Range& range = ranges[topology.entity(cell, slot)];
      if (owns(cell) && range == absent) range = in_cells;
    }
  }
  for (const CellCorner& first : owned_vertices(*mesh_)) {
    for (const auto& [cell, corner] :
         topology.star(topology.entity(first.cell, reference::corner_slot(first.corner)))) {
      for (int axes = 0; axes + 1 < reference::corners(dim()); ++axes) {
        Range& range = ranges[topology.entity(cell, reference::slot_from_corner(corner, axes))];
        if (range == absent || range == in_cells) range = range == absent ? in_stars : in_both;
      }
    }
  }
  return ranges;
}

Halo Space::make_halo(Range first, Range last) const {
  if (mesh_->list().homes.empty() || interior_per_cell_ == element_.size()) return {};
  const Topology& topology = mesh_->topology();
  const Index components = element_.run_count();
  const Index runs = reference::slots(dim()) * components;
  Vector starts(topology.cells() * runs);
  for (Index k = 0; k < mesh_->cells() * runs; ++k)
    starts[k] = first_unknown(topology.entity(k / runs, narrow(k % runs / components)),
                              narrow(k % components));
  fetch_ghost_cells(*mesh_, runs, starts);

  std::vector<Remote> sources(bounds_[last + 1] - bounds_[first]);
  topology.for_each_entity([&](Index cell, int slot) {
    for (int c = 0; c < components; ++c) {
      const Index at = first_unknown(topology.entity(cell, slot), c) - bounds_[first];
      if (at < 0 || at >= std::ssize(sources)) continue;
      const auto start = static_cast<Index>(starts[cell * runs + slot * components + c]);
      for (Index k = 0; k < run_size(slot, c); ++k)
        sources[at + k] = {mesh_->list().homes[cell].process, narrow(start + k)};
    }
  });
  return {communicator(), owned_size(), bounds_[first], sources};
}

const Halo& Space::cell_halo() const {
  if (!cell_halo_) cell_halo_ = make_halo(in_cells, in_both);
  return *cell_halo_;
}

const Halo& Space::star_halo() const {
  if (!star_halo_) star_halo_ = make_halo(in_both, in_stars);
  return *star_halo_;
}

std::vector<std::int32_t> Space::global_numbers(std::span<const std::int32_t> order,
                                                std::int32_t first) const {
  Vector numbers(size());
  for (Index k = 0; k < owned_size(); ++k)
    numbers[order.empty() ? k : order[k]] = static_cast<double>(first + k);
  cell_halo().fetch(numbers);
  return {numbers.begin(), numbers.end()};
}

Vector Space::noise(std::uint64_t seed) const {
  const Topology& topology = mesh_->topology();
  const auto entry = [&](Index cell, int slot, Index k) {
    const std::uint64_t entity = mesh_->list().number(cell) * reference::slots(dim()) + slot;
    return uniform_noise((seed << 56) + entity * element_.size() + k);
  };
  Vector x(size());
  for (Index batch = 0, i = 0; batch < batches_.count(); ++batch) {
    for (Index k = 0; k < interior_per_cell_; ++k) {
      for (Index lane = 0; lane < batches_.filled(batch); ++lane)
        x[i++] = entry(batches_.cell(batch, lane), reference::interior_slot(dim()), k);
    }
  }
  topology.for_each_entity([&](Index cell, int slot) {
    for (Index c = 0, before = 0; c < element_.run_count(); before += run_size(slot, c++)) {
      const Index first = first_unknown(topology.entity(cell, slot), narrow(c));
      for (Index k = 0; first < owned_size() && k < run_size(slot, c); ++k)
        x[first + k] = entry(cell, slot, before + k);
    }
  });
  return x;
}

}  // namespace fdmstar
