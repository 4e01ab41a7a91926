#include "fdmstar/space/restriction.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

Restriction::Restriction(const Space& space, Coverage coverage)
    : space_(&space),
      coverage_(coverage),
      batches_(space.batches()),
      layout_(space, coverage),
      buffer_(layout_.buffer_size()) {
  for (int local = 0; local < space.element().size(); ++local) {
    if (!space.shared(local)) interior_positions_.push_back(narrow(local * batches_.lanes));
  }
}

void Restriction::add_buffered_copies(Span y) const {
  // The shared coefficients of the cells from which a thread's share is worth starting.
  constexpr Index least_work = 500'000;
  const auto& copies = layout_.copies();
  // All copies of one run go to one thread.
  const auto next_run = [&](Index k) {
    while (k > 0 && k < std::ssize(copies) && copies[k].in_vector == copies[k - 1].in_vector) ++k;
    return k;
  };
  const Index grain = 1 + least_work / (layout_.table().entries + 1);
  parallel_ranges(std::ssize(copies), grain, [&](Index begin, Index end) {
    const Index last = next_run(end);
    for (Index c = next_run(begin); c < last; ++c) {
      const auto [in_vector, in_buffer, length] = copies[c];
      for (Index k = 0; k < length; ++k)
        y[in_vector + k] += std::exchange(buffer_[in_buffer + k], 0);
    }
  });
}

void Restriction::apply_piola_scale(Index batch, double* tensors) const {
  const Element& element = space_->element();
  if (!element.piola) return;
  for (int c = 0; c < element.component_count(); ++c) {
    std::array<double, kernels::max_lanes> factors{};
    for (Index lane = 0; lane < batches_.lanes; ++lane) {
      const double scale = space_->scale(c, batches_.cell(batch, lane));
      factors[lane] = coverage_ == Coverage::interpolation ? 1 / scale : scale;
    }
    with_constant<8, 4>(batches_.lanes, [&](auto lanes) {
      for (int k = 0; k < element.components[c].size(); ++k, tensors += lanes) {
        for (Index lane = 0; lane < lanes; ++lane) tensors[lane] *= factors[lane];
      }
    });
  }
}

void Restriction::gather_interiors(Index batch, ConstSpan x, double* tensors) const {
  const double* from = x.data() + batches_.first(batch) * interior_positions_.size();
  const Index spare = batches_.lanes - batches_.filled(batch);
  with_constant<8, 4>(batches_.filled(batch), [&](auto lanes) {
    for (const std::int32_t position : interior_positions_) {
      std::memcpy(tensors + position, from, lanes * sizeof(double));
      from += lanes;
    }
  });
  if (spare == 0) return;
  for (const Index position : interior_positions_) {
    std::fill_n(tensors + position + batches_.filled(batch), spare, 0.0);
  }
}

void Restriction::store_interiors(Index batch, const double* tensors, Span y) const {
  double* to = y.data() + batches_.first(batch) * interior_positions_.size();
  with_constant<8, 4>(batches_.filled(batch), [&](auto lanes) {
    for (const std::int32_t position : interior_positions_) {
      std::memcpy(to, tensors + position, lanes * sizeof(double));
      to += lanes;
    }
  });
}

void Restriction::add_interiors(Index batch, const double* tensors, Span y) const {
  double* to = y.data() + batches_.first(batch) * interior_positions_.size();
  with_constant<8, 4>(batches_.filled(batch), [&](auto lanes) {
    for (const std::int32_t position : interior_positions_) {
#pragma omp simd
      for (Index lane = 0; lane < Index{lanes}; ++lane) to[lane] += tensors[position + lane];
      to += lanes;
    }
  });
}

void Restriction::gather_shared(Index batch, ConstSpan x, double* tensors) const {
  kernels::gather_runs(layout_.table(), layout_.sources(batch, buffer_.data()), x.data(), tensors);
}

void Restriction::gather(Index batch, ConstSpan x, double* tensors) const {
  gather_interiors(batch, x, tensors);
  gather_shared(batch, x, tensors);
  apply_piola_scale(batch, tensors);
}

const Halo& Restriction::halo() const {
  return coverage_ == Coverage::interpolation ? Halo::none() : space_->cell_halo();
}

void Restriction::for_each_batch(Source source, const std::function<void(Index)>& visit) const {
  const Restriction* from = source.restriction;
  const bool fetches = from != nullptr && from->halo().active();
  const auto visit_batches = [&](bool those_with_ghosts) {
    parallel_for(layout_.ranges(), [&](Index range) {
      for (Index batch = layout_.first_batch(range); batch < layout_.first_batch(range + 1);
           ++batch) {
        const bool has_ghosts = fetches && from->layout_.needs_ghosts(batch);
        if (has_ghosts == those_with_ghosts) visit(batch);
      }
    });
  };
  if (fetches) from->halo().begin_fetch(source.x, &from->buffer_[from->layout_.first_ghost()]);
  visit_batches(false);
  if (!fetches) return;
  from->halo().end_fetch();
  visit_batches(true);
}

void Restriction::accumulate_shared(Source source, Span y, const BatchKernel& kernel,
                                    Constrained constrained) const {
  for_each_batch(source, [&](Index batch) {
    kernels::add_runs(layout_.table(), layout_.targets(batch, buffer_.data()), kernel(batch),
                      y.data());
  });
  add_buffered_copies(y);
  halo().collect(y);
  if (constrained == Constrained::zeroed) fill(y.subspan(space_->free_size()), 0);
}

void Restriction::assemble(Source source, Span y, const BatchKernel& kernel,
                           Constrained constrained) const {
  fill(y.subspan(space_->interior_size()), 0);
  accumulate_shared(
      source, y,
      [&](Index batch) {
        double* tensors = kernel(batch);
        apply_piola_scale(batch, tensors);
        store_interiors(batch, tensors, y);
        return tensors;
      },
      constrained);
}

void Restriction::accumulate(Source source, Span y, const BatchKernel& kernel,
                             Constrained constrained) const {
  accumulate_shared(
      source, y,
      [&](Index batch) {
        double* tensors = kernel(batch);
        apply_piola_scale(batch, tensors);
        add_interiors(batch, tensors, y);
        return tensors;
      },
      constrained);
}

Work Restriction::gather_work() const {
  constexpr double doubles_per_location = (sizeof(std::int32_t) + sizeof(std::uint8_t)) / 8.0;
  const Index scaled = space_->element().piola ? batches_.cells * space_->element().size() : 0;
  return vector_work(space_->size(), 0, 1) +
         vector_work(layout_.locations(), 0, doubles_per_location) + vector_work(scaled, 1, 0);
}

Work Restriction::assemble_work() const {
  return gather_work() + vector_work(batches_.cells * layout_.table().entries, 1, 0);
}

}  // namespace fdmstar
