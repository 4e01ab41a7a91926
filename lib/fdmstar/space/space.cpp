#include "fdmstar/space/space.hpp"

#include <fmt/format.h>

#include <cassert>
#include <limits>
#include <numeric>
#include <utility>

#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {
namespace {

/// The modes of a factor that belong to an entity which runs along it.
int inner_modes(const Factor& factor) { return factor.basis->size() - (factor.continuous ? 2 : 0); }

int slot_size(const Component& component, int dim, int slot) {
  int size = 1;
  for (int a = 0; a < dim; ++a) {
    const Factor& factor = component.factors[a];
    size *= reference::digits(slot)[a] == 1 ? inner_modes(factor) : (factor.continuous ? 1 : 0);
  }
  return size;
}

/// The position of modes `at` among those of an entity along `axes`, as its first cell sees it.
Unknown orient(const Component& component, Shape at, std::vector<int> axes, Orientation seen) {
  if (seen.transposed() && axes.size() == 2) std::swap(axes[0], axes[1]);
  Unknown place{0, 1};
  int stride = 1;
  for (int k = 0; k < std::ssize(axes); ++k) {
    const Factor& factor = component.factors[axes[k]];
    const Reflection mode =
        k < 2 && seen.reversed(k) ? factor.basis->reflect(at[axes[k]]) : Reflection{at[axes[k]], 1};
    place.index += stride * (mode.index - (factor.continuous ? 1 : 0));
    place.sign *= mode.sign;
    stride *= inner_modes(factor);
  }
  if (component.differentials == 0) return place;
  const auto has = [&](int k) {
    return k < std::ssize(axes) && (component.differentials >> axes[k] & 1) != 0;
  };
  for (int k = 0; k < 2; ++k) place.sign *= has(k) && seen.reversed(k) ? -1 : 1;
  if (has(0) && has(1) && seen.transposed()) place.sign *= -1;
  // On a face, the component along its first axis comes first, and both have the same size.
  if (has(1) && !has(0)) place.index += stride;
  return place;
}

}  // namespace

double count_unknowns(const Mesh& mesh, const Element& element) {
  std::vector<double> sizes(reference::slots(element.dim));
  for (int slot = 0; slot < std::ssize(sizes); ++slot) {
    for (const Component& c : element.components) sizes[slot] += slot_size(c, element.dim, slot);
  }
  constexpr Index block = 8192;
  const Topology& topology = mesh.topology();
  std::vector<double> counts(divide_up(topology.entities(), block));
  parallel_each(std::ssize(counts), 1, [&](Index b) {
    double count = 0;
    for (Index entity = b * block; entity < std::min(topology.entities(), (b + 1) * block);
         ++entity) {
      const auto [cell, slot] = topology.first_place(entity);
      count += cell < mesh.cells() ? sizes[slot] : 0;
    }
    counts[b] = count;
  });
  return std::accumulate(counts.begin(), counts.end(), 0.0);
}

Space::Space(const Mesh& mesh, Element element, std::span<const Constraint> dirichlet)
    : Space(mesh, std::move(element), held_components(mesh, dirichlet)) {}

Space::Space(const Mesh& mesh, Element element, const std::vector<ComponentSet>& held)
    : mesh_(&mesh), element_(std::move(element)), batches_(mesh.cells()), held_(held) {
  assert(element_.dim == mesh.dim() && (!element_.piola || mesh.cartesian()));
  const double count = count_unknowns(mesh, element_) +
                       static_cast<double>((mesh.list().ghosts + 1) * element_.size());
  if (count > std::numeric_limits<std::int32_t>::max()) {
    throw InputError(fmt::format("{:.0f} unknowns are more than one process can number", count));
  }
  const int own = (1 << element_.run_count()) - 1;
  partly_held_ = own > 1 && std::ranges::any_of(held_, [own](int set) {
                   return (set & own) != 0 && (set & own) != own;
                 });
  place_coefficients();
  number_unknowns();
}

Space::~Space() = default;

void Space::place_coefficients() {
  const Index slots = reference::slots(dim());
  slot_sizes_.resize(element_.run_count() * slots);
  for (int c = 0; c < element_.component_count(); ++c) {
    const Component& component = element_.components[c];
    for (int slot = 0; slot < slots; ++slot)
      slot_sizes_[element_.run_of(c) * slots + slot] += slot_size(component, dim(), slot);
    for (int local = 0; local < component.size(); ++local) {
      const Shape at = unflatten(local, component.shape);
      Shape digits{};
      std::vector<int> axes;
      for (int a = 0; a < dim(); ++a) {
        const bool end = component.factors[a].continuous && at[a] % (component.shape[a] - 1) == 0;
        digits[a] = end ? (at[a] == 0 ? 0 : 2) : 1;
        if (!end) axes.push_back(a);
      }
      Place place{c, reference::slot_of(digits)};
      if (std::ssize(axes) == dim()) {
        place.oriented[0] = {static_cast<std::int32_t>(interior_per_cell_++), 1};
      } else {
        for (std::uint8_t code = 0; code < Orientation::count; ++code) {
          place.oriented[code] = orient(component, at, axes, {code});
        }
      }
      places_.push_back(place);
    }
  }
}

// Blocks of entities count their unknowns in each range, and then number them.
void Space::number_unknowns() {
  constexpr Index block = 8192;
  const Topology& topology = mesh_->topology();
  const Index runs = element_.run_count();
  const Index slots = reference::slots(dim());
  const BufferOf<Range> ranges = classify_entities();
  std::vector<Index> sizes(slots * runs);
  for (Index k = 0; k < std::ssize(sizes); ++k) sizes[k] = run_size(narrow(k / runs), k % runs);
  const auto range_of = [&](Index entity, Index c) {
    return is_held(entity, c) ? constrained : ranges[entity];
  };
  const auto end_of = [&](Index b) { return std::min(topology.entities(), (b + 1) * block); };
  std::vector<decltype(bounds_)> starts(divide_up(topology.entities(), block));
  parallel_each(std::ssize(starts), 1, [&](Index b) {
    decltype(bounds_) counts{};
    for (Index entity = b * block; entity < end_of(b); ++entity) {
      for (Index c = 0; c < runs; ++c)
        counts[range_of(entity, c)] += sizes[topology.first_place(entity).second * runs + c];
    }
    starts[b] = counts;
  });
  bounds_[owned] = interior_per_cell_ * mesh_->cells();
  for (int range = owned; range < absent; ++range) {
    Index& end = bounds_[range + 1] = bounds_[range];
    for (auto& of_block : starts) {
      const Index count = std::exchange(of_block[range], end);
      end += count;
    }
  }

  offsets_.resize(topology.entities() * runs);
  parallel_each(std::ssize(starts), 1, [&](Index b) {
    auto next = starts[b];
    for (Index entity = b * block; entity < end_of(b); ++entity) {
      const int slot = topology.first_place(entity).second;
      for (Index c = 0; c < runs; ++c) {
        const Range range = range_of(entity, c);
        const bool unnumbered = slot == slots / 2 || range == absent;
        offsets_[entity * runs + c] = narrow(unnumbered ? size() : next[range]);
        next[range] += unnumbered ? 0 : sizes[slot * runs + c];
      }
    }
  });
}

Unknown Space::unknown(Index cell, int local) const {
  const Place& place = places_[local];
  if (!shared(local)) {
    if (cell >= batches_.cells) return {0, 1};
    const Index batch = cell / batches_.lanes;
    const Index first = batches_.first(batch);
    const Index row = place.oriented[0].index * batches_.filled(batch);
    return {static_cast<std::int32_t>(first * interior_per_cell_ + row + cell - first), 1};
  }
  const Topology& topology = mesh_->topology();
  const Index entity = topology.entity(cell, place.slot);
  const Unknown within = within_entity(local, topology.orientation(cell, place.slot));
  return {first_unknown(entity, element_.run_of(place.component)) + within.index, within.sign};
}

double Space::scale(int component, Index cell) const {
  if (!element_.piola) return 1;
  const Point half = mesh_->half_lengths(cell);
  return half[component] / (half[0] * half[1] * half[2]);
}

const Restriction& Space::restriction() const {
  if (!restriction_) restriction_ = std::make_unique<Restriction>(*this);
  return *restriction_;
}

}  // namespace fdmstar
