#include "fdmstar/space/restriction.hpp"

#include <algorithm>
#include <cstring>
#include <map>
#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// With several ranges a thread, a faster core takes over work from a slower one. Each range adds
/// seams, so they stay large and few.
Index range_count(const Space& space) {
  constexpr Index least_coefficients = 65536;
  constexpr Index most_ranges = 12;
  const Index threads = thread_count();
  const Index coefficients = space.mesh().cells() * space.element().size();
  const Index wanted = threads == 1 ? 1 : std::min(coefficients / least_coefficients, most_ranges);
  return std::min(std::max(wanted - wanted % threads, threads), space.batches().count());
}

}  // namespace

Restriction::Restriction(const Space& space, Kind kind)
    : space_(&space), kind_(kind), batches_(space.batches()), parts_(range_count(space)) {
  list_runs();
  locate_runs();
}

void Restriction::list_runs() {
  const Element& element = space_->element();
  std::map<std::pair<int, int>, std::vector<int>> members;  // by slot and component
  for (int c = 0; c < element.component_count(); ++c) {
    const Component& component = element.components[c];
    for (int local = component.offset; local < component.offset + component.size(); ++local) {
      const int slot = space_->slot(local);
      if (!space_->shared(local)) {
        own_positions_.push_back(narrow(local * batches_.lanes));
      } else if (kind_ != Kind::facets || reference::slot_dim(slot) == space_->dim() - 1) {
        members[{slot, c}].push_back(local);
        ++table_.entries;
      }
    }
  }
  table_.positions.resize(Orientation::count * table_.entries);
  table_.signs.resize(table_.positions.size());
  Index first = 0;
  for (const auto& [run, locals] : members) {
    runs_.push_back({run.second, run.first});
    table_.lengths.push_back(narrow(std::ssize(locals)));
    for (std::uint8_t code = 0; code < Orientation::count; ++code) {
      for (const int local : locals) {
        const Unknown place = space_->within_entity(local, {code});
        table_.positions[code * table_.entries + first + place.index] =
            narrow(local * batches_.lanes);
        table_.signs[code * table_.entries + first + place.index] = place.sign;
      }
    }
    first += std::ssize(locals);
  }
}

void Restriction::locate_runs() {
  const Topology& topology = space_->mesh().topology();
  const Index components = space_->element().component_count();
  const Index per_batch = std::ssize(runs_) * batches_.lanes;
  sources_.resize((batches_.count() + 1) * per_batch);
  targets_.resize(sources_.size());
  orientations_.resize(sources_.size());

  // By entity and component: the last range that met it, and where that one adds to it.
  struct Claim {
    std::int32_t part = -1;
    std::int32_t target = 0;
  };
  std::vector<Claim> claims(topology.entities() * components);
  const Index padded =
      table_.entries + Index{2} * kernels::max_lanes;  // ranges share no cache line
  first_ghost_ = padded;
  Index aside = first_ghost_ + space_->free_size() - space_->owned_size();
  needs_ghosts_.resize(batches_.count());
  for (std::int32_t part = 0; part < parts_; ++part) {
    const std::int32_t dropped = ~narrow(aside + kernels::max_lanes);
    aside += padded;
    for (Index batch = first_batch(part), k = batch * per_batch; batch < first_batch(part + 1);
         ++batch) {
      for (std::size_t run = 0; run < runs_.size(); ++run) {
        const auto [component, slot] = runs_[run];
        for (Index lane = 0; lane < batches_.lanes; ++lane, ++k) {
          const Index cell = batches_.cell(batch, lane);
          const Index entity = topology.entity(cell, slot);
          const std::int32_t offset = space_->first_unknown(entity, component);
          Claim& claim = claims[entity * components + component];
          const bool ghost = offset >= space_->owned_size() && offset < space_->free_size();
          const bool unseen = lane >= batches_.filled(batch) ||
                              (kind_ == Kind::interpolation && (claim.part >= 0 || ghost));
          sources_[k] = unseen ? ~0 : offset;
          targets_[k] = dropped;
          if (unseen) continue;
          if (ghost) {
            sources_[k] = ~narrow(first_ghost_ + offset - space_->owned_size());
            needs_ghosts_[batch] = true;
          }
          orientations_[k] = topology.orientation(cell, slot).code;
          if (claim.part < 0) {
            claim.target = offset;
          } else if (claim.part < part) {
            seams_.push_back({offset, narrow(aside), table_.lengths[run]});
            claim.target = ~narrow(std::exchange(aside, aside + table_.lengths[run]));
          }
          claim.part = part;
          targets_[k] = claim.target;
        }
      }
    }
  }
  aside_.resize(aside);
  std::stable_sort(seams_.begin(), seams_.end(),
                   [](const Seam& a, const Seam& b) { return a.offset < b.offset; });
}

kernels::BatchRuns Restriction::runs_of(Index batch,
                                        const std::vector<std::int32_t>& offsets) const {
  const Index first = batch * std::ssize(runs_) * batches_.lanes;
  return {offsets.data() + first, orientations_.data() + first, aside_.data()};
}

void Restriction::close_seams(Span y) const {
  // The seams of one entity go to one thread.
  const auto cut_near = [&](Index k) {
    while (k > 0 && k < std::ssize(seams_) && seams_[k].offset == seams_[k - 1].offset) ++k;
    return seams_.begin() + k;
  };
  parallel_ranges(std::ssize(seams_), 1 + 500000 / (table_.entries + 1),
                  [&](Index begin, Index end) {
                    std::for_each(cut_near(begin), cut_near(end), [&](const Seam seam) {
                      for (Index k = 0; k < seam.length; ++k)
                        y[seam.offset + k] += std::exchange(aside_[seam.aside + k], 0);
                    });
                  });
}

void Restriction::rescale(Index batch, double* tensors) const {
  const Element& element = space_->element();
  if (!element.piola) return;
  for (int c = 0; c < element.component_count(); ++c) {
    std::array<double, kernels::max_lanes> factors{};
    for (Index lane = 0; lane < batches_.lanes; ++lane) {
      const double scale = space_->scale(c, batches_.cell(batch, lane));
      factors[lane] = kind_ == Kind::interpolation ? 1 / scale : scale;
    }
    with_constant<8, 4>(batches_.lanes, [&](auto lanes) {
      for (int k = 0; k < element.components[c].size(); ++k, tensors += lanes) {
        for (Index lane = 0; lane < lanes; ++lane) tensors[lane] *= factors[lane];
      }
    });
  }
}

void Restriction::gather_own(Index batch, ConstSpan x, double* tensors) const {
  const double* from = x.data() + batches_.first(batch) * own_positions_.size();
  const Index spare = batches_.lanes - batches_.filled(batch);
  with_constant<8, 4>(batches_.filled(batch), [&](auto lanes) {
    for (const std::int32_t position : own_positions_) {
      std::memcpy(tensors + position, from, lanes * sizeof(double));
      from += lanes;
    }
  });
  if (spare == 0) return;
  for (const Index position : own_positions_) {
    std::fill_n(tensors + position + batches_.filled(batch), spare, 0.0);
  }
}

void Restriction::store_own(Index batch, const double* tensors, Span y) const {
  double* to = y.data() + batches_.first(batch) * own_positions_.size();
  with_constant<8, 4>(batches_.filled(batch), [&](auto lanes) {
    for (const std::int32_t position : own_positions_) {
      std::memcpy(to, tensors + position, lanes * sizeof(double));
      to += lanes;
    }
  });
}

void Restriction::add_own(Index batch, const double* tensors, Span y) const {
  double* to = y.data() + batches_.first(batch) * own_positions_.size();
  with_constant<8, 4>(batches_.filled(batch), [&](auto lanes) {
    for (const std::int32_t position : own_positions_) {
#pragma omp simd
      for (Index lane = 0; lane < Index{lanes}; ++lane) to[lane] += tensors[position + lane];
      to += lanes;
    }
  });
}

void Restriction::gather_shared(Index batch, ConstSpan x, double* tensors) const {
  kernels::gather_runs(table_, runs_of(batch, sources_), x.data(), tensors);
}

void Restriction::gather(Index batch, ConstSpan x, double* tensors) const {
  gather_own(batch, x, tensors);
  gather_shared(batch, x, tensors);
  rescale(batch, tensors);
}

const Halo& Restriction::halo() const {
  return kind_ == Kind::interpolation ? Halo::none() : space_->cell_halo();
}

void Restriction::for_each_batch(Source source, const std::function<void(Index)>& visit) const {
  const Restriction* from = source.restriction;
  const bool fetches = from != nullptr && from->halo().active();
  const auto pass = [&](bool with_ghosts) {
    parallel_for(parts_, [&](Index part) {
      for (Index batch = first_batch(part); batch < first_batch(part + 1); ++batch) {
        if ((fetches && from->needs_ghosts_[batch]) == with_ghosts) visit(batch);
      }
    });
  };
  if (!fetches) return pass(false);
  from->halo().begin_fetch(source.x, &from->aside_[from->first_ghost_]);
  pass(false);
  from->halo().end_fetch();
  pass(true);
}

void Restriction::accumulate_shared(Source source, Span y, const BatchKernel& kernel,
                                    Constrained constrained) const {
  for_each_batch(source, [&](Index batch) {
    kernels::add_runs(table_, runs_of(batch, targets_), kernel(batch), y.data());
  });
  close_seams(y);
  halo().collect(y);
  if (constrained == Constrained::zeroed) fill(y.subspan(space_->free_size()), 0);
}

void Restriction::assemble(Source source, Span y, const BatchKernel& kernel,
                           Constrained constrained) const {
  fill(y.subspan(space_->own_size()), 0);
  accumulate_shared(
      source, y,
      [&](Index batch) {
        double* tensors = kernel(batch);
        rescale(batch, tensors);
        store_own(batch, tensors, y);
        return tensors;
      },
      constrained);
}

void Restriction::accumulate(Source source, Span y, const BatchKernel& kernel) const {
  accumulate_shared(source, y, [&](Index batch) {
    double* tensors = kernel(batch);
    rescale(batch, tensors);
    add_own(batch, tensors, y);
    return tensors;
  });
}

Work Restriction::gather_work() const {
  const Index scaled = space_->element().piola ? batches_.cells * space_->element().size() : 0;
  return vector_work(space_->size(), 0, 1) + vector_work(std::ssize(sources_), 0, 0.625) +
         vector_work(scaled, 1, 0);
}

Work Restriction::assemble_work() const {
  return gather_work() + vector_work(batches_.cells * table_.entries, 1, 0);
}

}  // namespace fdmstar
