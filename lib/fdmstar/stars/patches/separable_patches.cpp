#include "fdmstar/stars/patches/separable_patches.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <map>

#include "fdmstar/kernels/stars/diagonalised.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// Eigenvectors with S' B S = I, and eigenvalues, of the 1D problems. Equal ones are solved once.
class LineSpectra {
 public:
  LineSpectra(const Basis& basis, int m)
      : mass_(basis.mass()), stiffness_(basis.stiffness()), m_(m) {}

  /// S by rows, then the eigenvalues. Where there is no unknown, S is zero and the eigenvalue is 1.
  const std::vector<double>& operator()(const std::vector<LineElement>& line) {
    std::vector<long long> key;
    for (const LineElement& element : line) {
      key.push_back(std::llround(std::log(element.length) * 1e10));
      for (const double end : element.ends) key.push_back(std::llround(std::log1p(end) * 1e10));
      key.insert(key.end(), element.positions.begin(), element.positions.end());
    }
    std::vector<double>& known = solved_[key];
    if (known.empty()) known = solve(line);
    return known;
  }

 private:
  std::vector<double> solve(const std::vector<LineElement>& line) const {
    Eigen::MatrixXd a = Eigen::MatrixXd::Zero(m_, m_);
    Eigen::MatrixXd b = a;
    for (const auto& [length, positions, ends] : line) {
      for (const int side : {0, 1}) {
        if (const int at = side == 0 ? positions.front() : positions.back(); at >= 0)
          a(at, at) += ends[side];
      }
      for (int i = 0; i < mass_.rows(); ++i) {
        for (int j = 0; j < mass_.cols(); ++j) {
          if (positions[i] < 0 || positions[j] < 0) continue;
          a(positions[i], positions[j]) += stiffness_(i, j) / length;
          b(positions[i], positions[j]) += mass_(i, j) * length;
        }
      }
    }
    std::vector<Index> used;
    for (Index i = 0; i < m_; ++i) {
      if (b(i, i) > 0) used.push_back(i);
    }
    std::vector<double> result(m_ * m_);
    result.resize(m_ * (m_ + 1), 1);
    if (used.empty()) return result;
    const Eigen::GeneralizedSelfAdjointEigenSolver<Eigen::MatrixXd> eigen(a(used, used),
                                                                          b(used, used));
    for (Index k = 0; k < std::ssize(used); ++k) {
      for (Index i = 0; i < std::ssize(used); ++i)
        result[used[i] * m_ + k] = eigen.eigenvectors()(i, k);
      result[m_ * m_ + k] = eigen.eigenvalues()[k];
    }
    return result;
  }

  Matrix mass_;
  Matrix stiffness_;
  Index m_;
  std::map<std::vector<long long>, std::vector<double>> solved_;
};

}  // namespace

SeparablePatches::SeparablePatches(const Space& space, Index patches, int m, Part part,
                                   MemoryBudget& budget,
                                   const std::function<SeparablePatch(Index)>& make_patch)
    : dim_(space.dim()),
      m_(m),
      part_(part),
      batches_(patches),
      size_(Index{power(m, dim_ - 1)} * (part == Part::whole ? m : dim_)),
      factor_size_(kernels::diagonalised_size(dim_, m) * batches_.lanes) {
  budget.reserve(static_cast<double>(patches * size_) * PatchTransfer::bytes_per_copy +
                 2.0 * sizeof(double) *
                     (static_cast<double>(batches_.count() * factor_size_) +
                      busy_threads(static_cast<double>(batches_.count())) *
                          static_cast<double>(size_ * batches_.lanes)));
  Vector factors(batches_.count() * factor_size_, 1);
  transfer_.resize(patches * size_);
  PerThread spectra(LineSpectra(space.element().components[0].basis(0), m));
  parallel_for(batches_.count(), [&](Index batch) {
    for (Index lane = 0; lane < batches_.filled(batch); ++lane) {
      const SeparablePatch patch = make_patch(batches_.first(batch) + lane);
      place_unknowns(batches_.first(batch) + lane, patch.unknowns);
      Index at = batch * factor_size_ + lane;
      for (int a = 0; a < dim_; ++a) {
        const std::vector<double>& spectrum = spectra.local()(patch.lines[a]);
        for (int k = 0; k < m * (m + 1); ++k, at += batches_.lanes)
          factors[at] = k < m * m ? spectrum[k] : spectrum[k] * patch.mu[a] + patch.mass / dim_;
      }
    }
  });
  factors_ = {batches_.count(), std::move(factors)};
  transfer_.finish();
}

void SeparablePatches::place_unknowns(Index patch, const std::vector<Unknown>& unknowns) {
  for (int k = 0; k < std::ssize(unknowns); ++k) {
    if (unknowns[k].index < 0) continue;
    if (part_ == Part::whole) {
      transfer_.set(patch * size_ + k, unknowns[k]);
      continue;
    }
    const Shape at = unflatten(k, cube(m_, dim_));
    const Index normal = std::find(at.begin(), at.end(), 0) - at.begin();
    if (normal >= dim_) continue;
    const int in_plane = at[normal == 0 ? 1 : 0] + m_ * at[normal == 2 ? 1 : 2];
    transfer_.set(patch * size_ + normal * size_ / dim_ + in_plane, unknowns[k]);
  }
}

template <class T>
void SeparablePatches::apply(ConstSpanOf<T> x, SpanOf<T> y, std::span<const int> dropped) const {
  const auto& kernels = kernels::diagonalised_kernels(dim_).get<T>();
  const auto solve = part_ == Part::whole ? kernels.solve : kernels.solve_planes;
  const Batches batches = batches_.in<T>();
  factors_.prepare<T>();
  parallel_ranges(batches.count(), 1, [&](Index begin, Index end) {
    T* lanes = thread_scratch<T>(2 * size_ * batches.lanes);
    for (Index batch = begin; batch < end; ++batch) {
      const PatchTransfer::Group group{batches.first(batch) * size_, batches.filled(batch), size_,
                                       batches.lanes};
      transfer_.gather(group, x, lanes);
      solve(m_, factors_.of<T>(batch), lanes);
      for (const int k : dropped) std::fill_n(lanes + k * batches.lanes, batches.lanes, T{0});
      transfer_.deposit(group, lanes);
    }
  });
  transfer_.sum_into<T>(y);
}

template <class T>
Work SeparablePatches::work() const {
  const auto flops =
      part_ == Part::whole ? kernels::diagonalised_flops : kernels::diagonalised_planes_flops;
  return transfer_.work() +
         Work{static_cast<double>(batches_.cells) * flops(dim_, m_), factors_.bytes<T>()};
}

template void SeparablePatches::apply<double>(ConstSpan, Span, std::span<const int>) const;
template void SeparablePatches::apply<float>(ConstSingleSpan, SingleSpan,
                                             std::span<const int>) const;
template Work SeparablePatches::work<double>() const;
template Work SeparablePatches::work<float>() const;

}  // namespace fdmstar
