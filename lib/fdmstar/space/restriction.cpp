#include "fdmstar/space/restriction.hpp"

#include <algorithm>
#include <cstring>

#include "fdmstar/base/parallel.hpp"
#include "fdmstar/base/vector_ops.hpp"

namespace fdmstar {

void Restriction::Entries::multiply(Index batch, double factor, double* tensors) const {
  for (Index k = offsets[batch]; k < offsets[batch + 1]; ++k) tensors[positions[k]] *= factor;
}

Restriction::Restriction(const Space& space, Kind kind)
    : space_(&space),
      kind_(kind),
      batches_(space.batches()),
      parts_(std::min<Index>(thread_count(), batches_.count())) {
  for (int local = 0; local < space.element().size(); ++local) {
    const auto position = static_cast<std::int32_t>(local * batches_.lanes);
    if (!space.shared(local)) {
      own_positions_.push_back(position);
    } else if (kind != Kind::facets || reference::slot_dim(space.slot(local)) == space.dim() - 1) {
      shared_positions_.push_back(position);
    }
  }
  index_shared_unknowns();
  find_seams();
}

void Restriction::index_shared_unknowns() {
  const Index lanes = batches_.lanes;
  std::vector<bool> seen(kind_ == Kind::interpolation ? space_->size() : 0);
  indices_.reserve(batches_.count() * shared_positions_.size() * lanes);
  for (Index batch = 0; batch < batches_.count(); ++batch) {
    for (const std::int32_t position : shared_positions_) {
      const auto local = static_cast<int>(position / lanes);
      for (std::int32_t lane = 0; lane < lanes; ++lane) {
        const Unknown unknown = space_->unknown(batches_.cell(batch, lane), local);
        indices_.push_back(unknown.index);
        if (unknown.sign < 0) negated_.positions.push_back(position + lane);
        if (kind_ != Kind::interpolation) continue;
        if (seen[unknown.index]) dropped_.positions.push_back(position + lane);
        seen[unknown.index] = true;
      }
    }
    negated_.close_batch();
    dropped_.close_batch();
  }
}

void Restriction::find_seams() {
  seam_slots_.assign(batches_.count(), -1);
  if (parts_ == 1) return;
  const Index per_batch = std::ssize(shared_positions_) * batches_.lanes;
  const auto of_batch = [&](Index batch) {
    return std::span(indices_).subspan(batch * per_batch, per_batch);
  };
  std::vector<bool> taken(space_->size());
  std::vector<std::int32_t> targets;
  for (Index part = 0; part < parts_; ++part) {
    for (Index batch = first_batch(part); batch < first_batch(part + 1); ++batch) {
      const auto indices = of_batch(batch);
      if (std::none_of(indices.begin(), indices.end(), [&](Index i) { return taken[i]; })) continue;
      seam_slots_[batch] = std::ssize(targets);
      for (Index k = 0; k < per_batch; ++k) {
        targets.push_back(k % batches_.lanes < batches_.filled(batch) ? indices[k] : -1);
      }
    }
    for (Index batch = first_batch(part); batch < first_batch(part + 1); ++batch) {
      if (seam_slots_[batch] >= 0) continue;
      for (const Index i : of_batch(batch)) taken[i] = true;
    }
  }
  seams_ = SharedSum(targets);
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
  with_constant<8, 4>(batches_.lanes, [&](auto lanes) {
    const std::int32_t* index = indices_.data() + batch * shared_positions_.size() * lanes;
    for (const std::int32_t position : shared_positions_) {
      for (Index lane = 0; lane < lanes; ++lane) tensors[position + lane] = x[index[lane]];
      index += lanes;
    }
  });
  negated_.multiply(batch, -1, tensors);
  dropped_.multiply(batch, 0, tensors);
}

void Restriction::add_shared(Index batch, double* tensors, Span y) const {
  negated_.multiply(batch, -1, tensors);
  dropped_.multiply(batch, 0, tensors);
  if (seam_slots_[batch] >= 0) {
    with_constant<8, 4>(batches_.lanes, [&](auto lanes) {
      double* slots = seams_.slots() + seam_slots_[batch];
      for (const std::int32_t position : shared_positions_) {
        std::memcpy(slots, tensors + position, lanes * sizeof(double));
        slots += lanes;
      }
    });
    return;
  }
  const Index stride = batches_.lanes;
  const std::int32_t* index = indices_.data() + batch * shared_positions_.size() * stride;
  with_constant<8, 4>(batches_.filled(batch), [&](auto lanes) {
    for (const std::int32_t position : shared_positions_) {
      for (Index lane = 0; lane < lanes; ++lane) y[index[lane]] += tensors[position + lane];
      index += stride;
    }
  });
}

void Restriction::gather(Index batch, ConstSpan x, double* tensors) const {
  gather_own(batch, x, tensors);
  gather_shared(batch, x, tensors);
  rescale(batch, tensors);
}

void Restriction::accumulate_shared(Span y, const BatchKernel& kernel) const {
  parallel_for(parts_, [&](Index part) {
    for (Index batch = first_batch(part); batch < first_batch(part + 1); ++batch) {
      add_shared(batch, kernel(batch), y);
    }
  });
  seams_.add_to(y);
  fill(y.subspan(space_->free_size()), 0);
}

void Restriction::assemble(Span y, const BatchKernel& kernel) const {
  fill(y.subspan(space_->own_size()), 0);
  accumulate_shared(y, [&](Index batch) {
    double* tensors = kernel(batch);
    rescale(batch, tensors);
    store_own(batch, tensors, y);
    return tensors;
  });
}

void Restriction::accumulate(Span y, const BatchKernel& kernel) const {
  accumulate_shared(y, [&](Index batch) {
    double* tensors = kernel(batch);
    rescale(batch, tensors);
    add_own(batch, tensors, y);
    return tensors;
  });
}

Work Restriction::gather_work() const {
  const Index scaled = space_->element().piola ? batches_.cells * space_->element().size() : 0;
  return vector_work(space_->size(), 0, 1) + vector_work(std::ssize(indices_), 0, 0.5) +
         vector_work(scaled, 1, 0);
}

Work Restriction::assemble_work() const {
  return gather_work() + vector_work(batches_.cells * std::ssize(shared_positions_), 1, 0);
}

}  // namespace fdmstar
