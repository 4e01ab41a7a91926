#include "fdmstar/space/restriction.hpp"

#include <algorithm>
#include <cstring>
#include <set>
#include <utility>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

Restriction::Restriction(const Space& space, Coverage coverage)
    : space_(&space), coverage_(coverage), batches_(space.batches()) {
  for (const Component& component : space.element().components) {
    std::set<int> slots;
    for (int local = component.offset; local < component.offset + component.size(); ++local) {
      if (!space.shared(local)) interiors_.push_back(local);
      if (!covers(coverage, space, local)) continue;
      slots.insert(space.slot(local));
      ++shared_coefficients_;
    }
    runs_ += std::ssize(slots);
  }
}

template <class T>
void Restriction::prepare() const {
  auto& [layout, buffer] = tables_.get<T>();
  if (!layout) buffer.resize(layout.emplace(*space_, coverage_, kernels::lanes<T>()).buffer_size());
}

template <class T>
void Restriction::add_buffered_copies(SpanOf<T> y) const {
  // The shared coefficients of the cells from which a thread's share is worth starting.
  constexpr Index least_work = 100'000;
  const auto& copies = tables_.get<T>().layout->copies();
  T* buffer = tables_.get<T>().buffer.data();
  // All copies of one run go to one thread.
  const auto next_run = [&](Index k) {
    while (k > 0 && k < std::ssize(copies) && copies[k].in_vector == copies[k - 1].in_vector) ++k;
    return k;
  };
  const Index grain = 1 + least_work / (shared_coefficients_ + 1);
  parallel_ranges(std::ssize(copies), grain, [&](Index begin, Index end) {
    const Index last = next_run(end);
    for (Index c = next_run(begin); c < last; ++c) {
      const auto [in_vector, in_buffer, length] = copies[c];
      for (Index k = 0; k < length; ++k)
        y[in_vector + k] += std::exchange(buffer[in_buffer + k], 0);
    }
  });
}

template <class T>
void Restriction::apply_piola_scale(Index batch, T* tensors) const {
  const Element& element = space_->element();
  if (!element.piola) return;
  const Batches batches = batches_.in<T>();
  for (int c = 0; c < element.component_count(); ++c) {
    std::array<T, std::size_t{2} * kernels::max_lanes> factors{};
    for (Index lane = 0; lane < batches.lanes; ++lane) {
      const double scale = space_->scale(c, batches.cell(batch, lane));
      factors[lane] = static_cast<T>(coverage_ == Coverage::interpolation ? 1 / scale : scale);
    }
    with_constant<8, 4>(batches.lanes, [&](auto lanes) {
      for (int k = 0; k < element.components[c].size(); ++k, tensors += lanes) {
        for (Index lane = 0; lane < lanes; ++lane) tensors[lane] *= factors[lane];
      }
    });
  }
}

template <class T, class Move>
void Restriction::for_each_interior(Index batch, Move move) const {
  const Index width = kernels::lanes<T>();
  const Index parts = width / batches_.lanes;
  const Index size = std::ssize(interiors_);
  Index at = batches_.first(batch * parts) * size;
  if (batches_.in<T>().filled(batch) == width) {
    return with_constant<8, 4>(batches_.lanes, [&](auto lanes) {
      for (const Index local : interiors_) {
        move(local * width, at, lanes);
        if (is_single<T> && parts == 2) move(local * width + lanes, at + size * lanes, lanes);
        at += lanes;
      }
    });
  }
  for (Index part = 0; part < parts && batch * parts + part < batches_.count(); ++part) {
    const Index filled = batches_.filled(batch * parts + part);
    for (const Index local : interiors_) {
      move(local * width + part * batches_.lanes, at, filled);
      at += filled;
    }
  }
}

template <class T>
void Restriction::gather_interiors(Index batch, ConstSpanOf<T> x, T* tensors) const {
  const Batches batches = batches_.in<T>();
  if (batches.filled(batch) < batches.lanes) {
    for (const Index local : interiors_)
      std::fill_n(tensors + local * batches.lanes, batches.lanes, T{0});
  }
  for_each_interior<T>(batch, [=, from = x.data()](Index position, Index at, auto count) {
    __builtin_prefetch(from + at + 1024 / sizeof(T));
    std::memcpy(tensors + position, from + at, count * sizeof(T));
  });
}

template <class T>
void Restriction::store_interiors(Index batch, const T* tensors, SpanOf<T> y) const {
  for_each_interior<T>(batch, [=, to = y.data()](Index position, Index at, auto count) {
    std::memcpy(to + at, tensors + position, count * sizeof(T));
  });
}

template <class T>
void Restriction::gather_shared(Index batch, ConstSpanOf<T> x, T* tensors) const {
  auto& [layout, buffer] = tables_.get<T>();
  kernels::run_kernels().get<T>().gather(layout->table(), layout->sources(batch, buffer.data()),
                                         x.data(), tensors);
}

template <class T>
void Restriction::gather(Index batch, ConstSpanOf<T> x, T* tensors) const {
  gather_interiors(batch, x, tensors);
  gather_shared(batch, x, tensors);
  apply_piola_scale(batch, tensors);
}

const Halo& Restriction::halo() const {
  return coverage_ == Coverage::interpolation ? Halo::none() : space_->cell_halo();
}

template <class T>
void Restriction::for_each_batch(Source<T> source, const std::function<void(Index)>& visit) const {
  const Restriction& from = source.restriction != nullptr ? *source.restriction : *this;
  prepare<T>();
  from.prepare<T>();
  const SharedLayout& layout = *tables_.get<T>().layout;
  Tables<T>& theirs = from.tables_.get<T>();
  const bool fetches = source.restriction != nullptr && from.halo().active();
  const auto visit_batches = [&](bool those_with_ghosts) {
    parallel_for(layout.ranges(), [&](Index range) {
      for (Index batch = layout.first_batch(range); batch < layout.first_batch(range + 1);
           ++batch) {
        const bool has_ghosts = fetches && theirs.layout->needs_ghosts(batch);
        if (has_ghosts == those_with_ghosts) visit(batch);
      }
    });
  };
  if (fetches) from.halo().begin_fetch(source.x, &theirs.buffer[theirs.layout->first_ghost()]);
  visit_batches(false);
  if (!fetches) return;
  from.halo().end_fetch();
  visit_batches(true);
}

template <class T>
void Restriction::accumulate_shared(Source<T> source, SpanOf<T> y, const BatchKernel<T>& kernel,
                                    Constrained constrained) const {
  Tables<T>& own = tables_.get<T>();
  const auto add = kernels::run_kernels().get<T>().add;
  for_each_batch(source, [&](Index batch) {
    add(own.layout->table(), own.layout->targets(batch, own.buffer.data()), kernel(batch),
        y.data());
  });
  add_buffered_copies<T>(y);
  halo().collect(y);
  if (constrained == Constrained::zeroed) fill(y.subspan(space_->free_size()), 0);
}

template <class T>
void Restriction::assemble(Source<T> source, SpanOf<T> y, const BatchKernel<T>& kernel,
                           Constrained constrained) const {
  fill(y.subspan(space_->interior_size()), 0);
  const auto with_interiors = [&](Index batch) {
    T* tensors = kernel(batch);
    apply_piola_scale(batch, tensors);
    store_interiors(batch, tensors, y);
    return tensors;
  };
  accumulate_shared(source, y, with_interiors, constrained);
}

void Restriction::accumulate(Source<double> source, Span y, const BatchKernel<double>& kernel,
                             Constrained constrained) const {
  const auto with_interiors = [&](Index batch) {
    double* tensors = kernel(batch);
    apply_piola_scale(batch, tensors);
    for_each_interior<double>(batch, [=, to = y.data()](Index position, Index at, auto count) {
#pragma omp simd
      for (Index lane = 0; lane < Index{count}; ++lane) to[at + lane] += tensors[position + lane];
    });
    return tensors;
  };
  accumulate_shared(source, y, with_interiors, constrained);
}

template void Restriction::prepare<double>() const;
template void Restriction::for_each_batch(Source<double>, const std::function<void(Index)>&) const;
template void Restriction::gather(Index, ConstSpan, double*) const;
template void Restriction::gather_shared(Index, ConstSpan, double*) const;
template void Restriction::gather_interiors(Index, ConstSpan, double*) const;
template void Restriction::store_interiors(Index, const double*, Span) const;
template void Restriction::assemble(Source<double>, Span, const BatchKernel<double>&,
                                    Constrained) const;
template void Restriction::accumulate_shared(Source<double>, Span, const BatchKernel<double>&,
                                             Constrained) const;

template void Restriction::prepare<float>() const;
template void Restriction::for_each_batch(Source<float>, const std::function<void(Index)>&) const;
template void Restriction::gather(Index, ConstSingleSpan, float*) const;
template void Restriction::gather_shared(Index, ConstSingleSpan, float*) const;
template void Restriction::gather_interiors(Index, ConstSingleSpan, float*) const;
template void Restriction::store_interiors(Index, const float*, SingleSpan) const;
template void Restriction::assemble(Source<float>, SingleSpan, const BatchKernel<float>&,
                                    Constrained) const;
template void Restriction::accumulate_shared(Source<float>, SingleSpan, const BatchKernel<float>&,
                                             Constrained) const;

}  // namespace fdmstar
