#include "fdmstar/derham/patch_solves.hpp"

#include <map>
#include <numeric>
#include <optional>

#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

/// What only the set-up needs.
class PatchSolves::Builder {
 public:
  Builder(PatchSolves& solves, const AuxiliaryOperator& auxiliary, const PatchMethod& method)
      : solves_(solves),
        auxiliary_(auxiliary),
        lanes_(method.single ? kernels::lanes<float>() : kernels::lanes()),
        families_(find_star_families(auxiliary.space(), method.centre_dim)),
        piece_(auxiliary, slots_around(auxiliary.space(), method.centre_dim)),
        frames_(auxiliary.space(), piece_),
        matrices_(families_.size()) {
    parallel_for(std::ssize(families_), [&](Index f) {
      matrices_[f].emplace(auxiliary.space(), piece_, frames_, families_[f], method);
    });
    for (Index f = 0; f < std::ssize(families_); ++f) form_batches(f);
  }

  double bytes() const {
    constexpr double table_bytes = 24;  // per entry of a family's factor
    double largest = 0;
    double tables = 0;
    for (const auto& matrix : matrices_) {
      largest = std::max(largest, static_cast<double>(matrix->pattern().entries()));
      tables += table_bytes * static_cast<double>(matrix->pattern().entries());
    }
    const double scratch = busy_threads(static_cast<double>(distinct_.size())) * largest *
                           kernels::lanes() * sizeof(double);
    return static_cast<double>(values_ * (solves_.single_ ? sizeof(float) : sizeof(double))) +
           (SharedSum::bytes_per_copy + 5) * static_cast<double>(copies_) + tables + scratch;
  }

  void finish() {
    solves_.indices_.resize(copies_);
    solves_.signs_.resize(copies_);
    parallel_each(std::ssize(solves_.batches_), 8, [&](Index b) { list_unknowns(b); });
    solves_.sum_ = SharedSum(solves_.indices_);
    for (std::int32_t& index : solves_.indices_) index = std::max(index, 0);
    if (solves_.single_) {
      factorise(solves_.factors_.of_singles);
    } else {
      factorise(solves_.factors_.of_doubles);
    }
    for (const auto& matrix : matrices_) solves_.patterns_.push_back(matrix->pattern());
  }

 private:
  /// For each star of a family, a number that it shares with the stars that have its matrix.
  std::vector<Index> classes_of(const StarFamily& family) const {
    std::vector<Index> classes(family.stars());
    std::iota(classes.begin(), classes.end(), 0);
    std::map<std::vector<Index>, Index> known;
    std::vector<Index> key;
    for (Index k = 0; auxiliary_.has_classes() && k < family.stars(); ++k) {
      key.clear();
      for (const auto& [cell, frame] : family.star(k))
        key.insert(key.end(), {auxiliary_.class_of(cell), frames_.order_of(frame)});
      classes[k] = known.try_emplace(key, k).first->second;
    }
    return classes;
  }

  void form_batches(Index f) {
    const std::vector<Index> classes = classes_of(families_[f]);
    std::vector<Index> order(classes.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](Index k) { return classes[k]; });
    const SparsePattern& pattern = matrices_[f]->pattern();
    const Batches batches(std::ssize(order), lanes_);
    for (Index b = 0; b < batches.count(); ++b) {
      const auto star = [&](Index batch, Index lane) { return order[batches.cell(batch, lane)]; };
      const bool repeats = b > 0 && classes[star(b - 1, 0)] == classes[star(b, lanes_ - 1)];
      const auto filled = static_cast<double>(batches.filled(b));
      if (!repeats) {
        distinct_.push_back(std::ssize(solves_.batches_));
        values_ += pattern.entries() * lanes_;
        solves_.factor_flops_ +=
            filled * (matrices_[f]->flops() +
                      static_cast<double>(families_[f].cells_per_star) * piece_.flops());
      }
      solves_.batches_.push_back({f, values_ - pattern.entries() * lanes_, copies_});
      copies_ += pattern.lines() * lanes_;
      for (Index lane = 0; lane < lanes_; ++lane)
        stars_.push_back(lane < batches.filled(b) ? star(b, lane) : ~star(b, lane));
      solves_.work_.flops += filled * static_cast<double>(4 * pattern.entries());
    }
    solves_.stars_ += batches.cells;
  }

  std::span<const StarCell> star_in(Index batch, Index lane) const {
    const Index star = stars_[batch * lanes_ + lane];
    return families_[solves_.batches_[batch].family].star(std::max(star, ~star));
  }

  void list_unknowns(Index batch) {
    for (Index lane = 0; lane < lanes_; ++lane) {
      const auto cells = star_in(batch, lane);
      const bool spare = stars_[batch * lanes_ + lane] < 0;
      Index at = solves_.batches_[batch].first_copy + lane;
      for (const auto& [member, coefficient] :
           matrices_[solves_.batches_[batch].family]->unknowns()) {
        const Unknown unknown =
            spare ? Unknown{-1, 0} : frames_.unknown(cells[member], coefficient);
        solves_.indices_[at] = unknown.index;
        solves_.signs_[at] = static_cast<std::int8_t>(unknown.sign);
        at += lanes_;
      }
    }
  }

  /// Always in double precision, so a batch of floats takes two turns.
  template <class X>
  void factorise(BufferOf<X>& factors) const {
    const Index lanes = kernels::lanes();
    factors.resize(values_);
    PerThread<Buffer> rooms;
    parallel_for(std::ssize(distinct_), [&](Index k) {
      const Batch& batch = solves_.batches_[distinct_[k]];
      const PatchMatrix& matrix = *matrices_[batch.family];
      const Index size = matrix.pattern().entries() * lanes;
      const Index piece_size = piece_.pattern().entries() * lanes;
      Buffer& room = rooms.local();
      room.resize(
          std::max(std::ssize(room),
                   size + piece_size +
                       std::max(auxiliary_.diagonal_size(), matrix.pattern().lines()) * lanes));
      double* values = room.data();
      double* piece = values + size;
      double* work = piece + piece_size;
      for (Index first = 0; first < lanes_; first += lanes) {
        // Spare lanes keep the factors of the turn before.
        if (stars_[distinct_[k] * lanes_ + first] >= 0) {
          std::fill_n(values, size, 0.0);
          for (Index member = 0; member < families_[batch.family].cells_per_star; ++member) {
            for (Index lane = 0; lane < lanes; ++lane) {
              const auto& [cell, frame] = star_in(distinct_[k], first + lane)[member];
              auxiliary_.write_diagonal(cell, frames_.order_of(frame), work + lane);
            }
            piece_.factorise(work, piece);
            matrix.add(member, piece, values);
          }
          matrix.factorise(values, work);
        }
        with_constant<8, 4>(lanes, [&](auto width) {
          X* out = &factors[batch.first_value + first];
          for (Index at = 0; at < size; at += width, out += lanes_) {
            for (Index lane = 0; lane < width; ++lane)
              out[lane] = static_cast<X>(values[at + lane]);
          }
        });
      }
    });
  }

  PatchSolves& solves_;
  const AuxiliaryOperator& auxiliary_;
  Index lanes_;
  std::vector<StarFamily> families_;
  CellPiece piece_;
  PieceFrames frames_;
  std::vector<std::optional<PatchMatrix>> matrices_;
  /// By batch and lane, within the family. A spare lane has the complement of the last star.
  std::vector<Index> stars_;
  /// The batches that have factors of their own.
  std::vector<Index> distinct_;
  Index values_ = 0;
  Index copies_ = 0;
};

PatchSolves::PatchSolves(const AuxiliaryOperator& auxiliary, const PatchMethod& method,
                         MemoryBudget& budget)
    : space_(&auxiliary.space()), single_(method.single) {
  Builder builder(*this, auxiliary, method);
  budget.reserve(builder.bytes());
  builder.finish();
  work_.bytes = factor_bytes() + static_cast<double>(indices_.size() * (sizeof(std::int32_t) + 1));
}

template <class X, class T>
void PatchSolves::solve(SpanOf<T> x) const {
  const Index lanes = kernels::lanes<X>();
  const Index per_batch = 1 + std::ssize(indices_) / (1 + std::ssize(batches_));
  parallel_each(std::ssize(batches_), 1 + 4096 / per_batch, [&](Index b) {
    const auto& [family, first_value, first] = batches_[b];
    const Index size = patterns_[family].lines() * lanes;
    X* copies = sum_.copies<X>() + first;
    const std::int32_t* indices = &indices_[first];
    const std::int8_t* signs = &signs_[first];
    for (Index k = 0; k < size; ++k) copies[k] = static_cast<X>(x[indices[k]]);
    const auto apply_signs = [&] {
#pragma omp simd
      for (Index k = 0; k < size; ++k) copies[k] *= static_cast<X>(signs[k]);
    };
    apply_signs();
    kernels::solve_lanes(patterns_[family], &factors_.get<X>()[first_value], copies);
    apply_signs();
  });
  fill(x.subspan(space_->interior_size()), 0);
  sum_.assign_to<X, T>(x);
}

template <class T>
void PatchSolves::apply(SpanOf<T> x) const {
  space_->star_halo().fetch(x);
  if (single_) {
    solve<float, T>(x);
  } else {
    solve<double, T>(x);
  }
  space_->star_halo().collect(x);
}

template void PatchSolves::apply<double>(Span) const;
template void PatchSolves::apply<float>(SingleSpan) const;

}  // namespace fdmstar
