#include <algorithm>
#include <cmath>

#include "fdmstar/base/parallel.hpp"
#include "fdmstar/kernels/incomplete.hpp"
#include "fdmstar/relax/incomplete_stars.hpp"
#include "fdmstar/sparse/incomplete_cholesky.hpp"
#include "fdmstar/sparse/schur_complement.hpp"
#include "fdmstar/sparse/star_matrix.hpp"

namespace fdmstar {
namespace {

using kernels::star_lanes;

/// Equal stars that take turns in one lane.
using Lane = std::span<const Star>;

struct Analysis : Pinned {
  Analysis(const Space& space, const Star& star)
      : matrix(space, star, exact_line_matrices, StarUnknowns::Order::by_dimension),
        schur(matrix.pattern(), matrix.unknowns().interior_size()),
        incomplete(schur.pattern()),
        modes(std::span(matrix.unknowns().modes()).subspan(matrix.unknowns().interior_size())) {}

  StarMatrix matrix;
  SchurComplement schur;
  IncompleteCholesky incomplete;
  std::span<const StarMode> modes;
};

/// Cuts the classes of one shape into lanes, longest first. Long lanes load fewer factors, and
/// short ones leave fewer lanes empty; this takes the length with the least cost of both.
std::vector<Lane> cut_into_lanes(const std::vector<Lane>& classes) {
  constexpr Index factor_cost = 2;  // in rounds
  std::vector<Lane> best;
  Index best_cost = 0;
  for (std::size_t length = 1;; length += 1 + length / 4) {
    std::vector<Lane> lanes;
    for (const Lane& stars : classes) {
      for (std::size_t k = 0; k < stars.size(); k += length)
        lanes.push_back(stars.subspan(k, std::min(length, stars.size() - k)));
    }
    std::stable_sort(lanes.begin(), lanes.end(),
                     [](Lane a, Lane b) { return a.size() > b.size(); });
    Index cost = 0;
    for (std::size_t k = 0; k < lanes.size(); k += star_lanes)
      cost += factor_cost + std::ssize(lanes[k]);
    const bool last = lanes.size() <= std::max<std::size_t>(classes.size(), star_lanes);
    if (best.empty() || cost < best_cost) {
      best = std::move(lanes);
      best_cost = cost;
    }
    if (last) return best;
  }
}

/// The number of stars that hold an entity is the number of its vertices.
float weight_of(int entity_dim) { return static_cast<float>(std::pow(2, -0.5 * entity_dim)); }

}  // namespace

class IncompleteStars::Builder {
 public:
  Builder(IncompleteStars& result, const Surrogate& surrogate, MemoryBudget& budget)
      : result_(result),
        surrogate_(surrogate),
        space_(surrogate.space()),
        classes_(classify_stars(surrogate)) {
    const std::vector<const Star*> examples = star_of_each_shape(classes_);
    budget.reserve(300 * coefficients_in(space_, examples));
    analyses_.resize(examples.size());
    parallel_for(std::ssize(examples),
                 [&](Index s) { analyses_[s] = std::make_unique<Analysis>(space_, *examples[s]); });
    lay_out();
    budget.reserve(4.0 * static_cast<double>(factor_size_ + 2 * slot_count_ +
                                             (2 + thread_count()) * result.shared_) +
                   thread_count() * workspace_bytes_);
  }

  void build() {
    result_.factors_.resize(factor_size_);
    result_.indices_.resize(slot_count_);
    result_.slots_.resize(slot_count_);
    result_.vertices_.resize(result_.rounds_.size() * star_lanes);
    parallel_for(std::ssize(batches_), [&](Index b) { factorise(batches_[b]); });
    parallel_for(std::ssize(result_.rounds_), [&](Index r) { index_round(r); });
  }

 private:
  struct Batch {
    std::vector<Lane> lanes;
    Index first_round;
  };

  void lay_out() {
    std::vector<std::vector<Lane>> by_shape(analyses_.size());
    for (const StarClass& equal : classes_) by_shape[equal.shape].emplace_back(equal.stars);
    const Matrix hat =
        space_.element().components[0].basis(0).expand(Basis::get(BasisKind::fdm, 1));
    for (int shape = 0; shape < std::ssize(analyses_); ++shape) {
      const Analysis& analysis = *analyses_[shape];
      Form& form = result_.forms_.emplace_back(Form{analysis.schur.pattern(), {}});
      for (const auto& [member, modes] : analysis.modes) {
        double value = 1;
        for (int a = 0; a < space_.dim(); ++a)
          value *= hat(modes[a], 0) / weight_of(modes[a] > 0 ? 1 : 0);
        form.hat.push_back(static_cast<float>(value));
      }
      if (analysis.modes.empty()) continue;
      const Index entries = form.lower.entries();
      workspace_bytes_ =
          std::max(workspace_bytes_,
                   8.0 * star_lanes *
                       static_cast<double>(analysis.matrix.pattern().entries() + 2 * entries));
      const std::vector<Lane> lanes = cut_into_lanes(by_shape[shape]);
      for (auto first = lanes.begin(); first != lanes.end();) {
        const auto last = first + std::min<Index>(star_lanes, lanes.end() - first);
        batches_.push_back({{first, last}, std::ssize(result_.rounds_)});
        for (std::size_t turn = 0; turn < first->size();
             ++turn, slot_count_ += form.lower.lines() * star_lanes) {
          result_.rounds_.push_back({shape, factor_size_, slot_count_});
          batch_of_round_.push_back(std::ssize(batches_) - 1);
        }
        factor_size_ += entries * star_lanes;
        for (; first != last; ++first) {
          result_.factor_flops_ += analysis.schur.flops() + analysis.incomplete.flops();
          result_.solve_flops_ +=
              static_cast<double>(first->size()) *
              (kernels::ColumnPattern{form.lower.lines(), form.lower.offsets.data(), nullptr}
                   .flops() +
               5.0 * static_cast<double>(form.lower.lines()));
        }
      }
    }
  }

  void factorise(const Batch& batch) const {
    const Round& round = result_.rounds_[batch.first_round];
    const Analysis& analysis = *analyses_[round.shape];
    std::vector<double> coefficients;
    for (std::size_t lane = 0; lane < star_lanes; ++lane) {
      const auto own = star_coefficients(
          surrogate_, batch.lanes[std::min(lane, batch.lanes.size() - 1)].front());
      coefficients.resize(own.size() * star_lanes);
      for (std::size_t k = 0; k < own.size(); ++k) coefficients[k * star_lanes + lane] = own[k];
    }
    const auto factor = analysis.incomplete.factorise<star_lanes>(
        analysis.schur.values<star_lanes>(analysis.matrix.values<star_lanes>(coefficients)));
    std::transform(factor.begin(), factor.end(), &result_.factors_[round.first_factor],
                   [](double v) { return static_cast<float>(v); });
  }

  void index_round(Index r) const {
    const Batch& batch = batches_[batch_of_round_[r]];
    const Round& round = result_.rounds_[r];
    const auto modes = analyses_[round.shape]->modes;
    const std::size_t turn = r - batch.first_round;
    std::uint32_t* indices = &result_.indices_[round.first_slot];
    std::fill_n(indices, modes.size() * star_lanes, static_cast<std::uint32_t>(result_.shared_));
    for (std::size_t lane = 0; lane < batch.lanes.size() && turn < batch.lanes[lane].size();
         ++lane) {
      const Star& star = batch.lanes[lane][turn];
      result_.vertices_[r * star_lanes + lane] = {star.cells[0].cell, star.cells[0].frame.origin,
                                                  star.component};
      for (std::size_t k = 0; k < modes.size(); ++k) {
        const Unknown unknown = star.unknown(space_, modes[k]);
        indices[k * star_lanes + lane] =
            static_cast<std::uint32_t>(unknown.index - space_.own_size()) |
            (unknown.sign < 0 ? kernels::negated_bit : 0);
      }
    }
  }

  IncompleteStars& result_;
  const Surrogate& surrogate_;
  const Space& space_;
  std::vector<StarClass> classes_;
  std::vector<std::unique_ptr<Analysis>> analyses_;
  std::vector<Batch> batches_;
  std::vector<Index> batch_of_round_;
  Index factor_size_ = 0;
  Index slot_count_ = 0;
  double workspace_bytes_ = 0;
};

IncompleteStars::IncompleteStars(const Surrogate& surrogate, MemoryBudget& budget)
    : space_(&surrogate.space()), shared_(space_->free_size() - space_->own_size()) {
  Builder(*this, surrogate, budget).build();
  weights_.assign(shared_ + 1, 0);
  for (const std::uint32_t index : indices_) ++weights_[index & ~kernels::negated_bit];
  for (float& weight : weights_) weight = 1 / std::sqrt(weight);
  residual_.assign(shared_ + 1, 0);
  moments_.resize(vertices_.size());
  share_out_rounds();
}

}  // namespace fdmstar
