#include <algorithm>
#include <cmath>
#include <numeric>

#include "fdmstar/kernels/incomplete.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/stars/incomplete_cholesky.hpp"
#include "fdmstar/stars/incomplete_stars.hpp"
#include "fdmstar/stars/schur_complement.hpp"
#include "fdmstar/stars/star_matrix.hpp"

namespace fdmstar {
namespace {

using kernels::star_lanes;

using Equal = std::span<const Star>;

/// Equal stars that take turns in one lane.
struct Lane {
  const Star* first;
  Index stride;
  Index size;

  const Star& operator[](Index turn) const { return first[turn * stride]; }
};

/// Deals the stars to lanes of at most that length, so that those of one round are neighbours.
void deal(Equal stars, Index length, std::vector<Lane>& lanes) {
  for (Index first = 0; first < std::ssize(stars); first += star_lanes * length) {
    const Index count = std::min(star_lanes * length, std::ssize(stars) - first);
    const Index hands = divide_up(count, length);
    for (Index k = 0; k < hands; ++k)
      lanes.push_back({&stars[first + k], hands, divide_up(count - k, hands)});
  }
}

struct Analysis : Pinned {
  Analysis(const Surrogate& surrogate, const Star& star)
      : matrix(surrogate, star, StarUnknowns::Order::by_dimension),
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
std::vector<Lane> cut_into_lanes(const std::vector<Equal>& classes) {
  constexpr Index factor_cost = 2;  // in rounds
  std::vector<Lane> best;
  Index best_cost = 0;
  for (Index length = 1;; length += 1 + length / 4) {
    std::vector<Lane> lanes;
    for (const Equal stars : classes) deal(stars, length, lanes);
    std::stable_sort(lanes.begin(), lanes.end(), [](Lane a, Lane b) { return a.size > b.size; });
    Index cost = 0;
    for (std::size_t k = 0; k < lanes.size(); k += star_lanes) cost += factor_cost + lanes[k].size;
    const bool last = lanes.size() <= std::max<std::size_t>(classes.size(), star_lanes);
    if (best.empty() || cost < best_cost) {
      best = std::move(lanes);
      best_cost = cost;
    }
    if (last) return best;
  }
}

/// The number of stars that hold an entity is the number of its vertices.
float weight_of(int entity_dim) { return 1 / std::sqrt(static_cast<float>(1 << entity_dim)); }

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
    parallel_for(std::ssize(examples), [&](Index s) {
      analyses_[s] = std::make_unique<Analysis>(surrogate, *examples[s]);
    });
    lay_out();
    budget.reserve(4.0 * static_cast<double>(factor_size_ + 2 * slot_count_ + 4 * result.shared_) +
                   concurrent_bytes(workspaces_));
  }

  void build() {
    result_.factors_.resize(factor_size_);
    result_.indices_.resize(slot_count_);
    result_.slots_.resize(slot_count_);
    result_.vertices_.resize(result_.rounds_.size() * star_lanes);
    parallel_for(std::ssize(batches_), [&](Index b) { factorise(batches_[b]); });
    parallel_for(std::ssize(result_.rounds_), [&](Index r) { index_round(r); });
    parallel_for(std::ssize(result_.parts_), [&](Index p) { localise(result_.parts_[p]); });
  }

 private:
  struct Batch {
    std::vector<Lane> lanes;
    Index first_round;
  };

  void lay_out() {
    const Matrix hat =
        space_.element().components[0].basis(0).expand(Basis::get(BasisKind::fdm, 1));
    for (const auto& analysis : analyses_) {
      Form& form = result_.forms_.emplace_back(Form{analysis->schur.pattern(), {}});
      for (const auto& [member, modes] : analysis->modes) {
        double value = 1;
        for (int a = 0; a < space_.dim(); ++a)
          value *= hat(modes[a], 0) / weight_of(modes[a] > 0 ? 1 : 0);
        form.hat.push_back(static_cast<float>(value));
      }
    }
    for (const auto& by_shape : split_into_regions()) {
      for (int shape = 0; shape < std::ssize(by_shape); ++shape) {
        if (!by_shape[shape].empty()) add_batches(shape, cut_into_lanes(by_shape[shape]));
      }
    }
    share_out_rounds();
  }

  void share_out_rounds() {
    const auto cost = [&](const Round& round) {
      const SparsePattern& lower = result_.forms_[round.shape].lower;
      return lower.entries() + round.stars * lower.lines();
    };
    Index total = 0;
    for (const Round& round : result_.rounds_) total += cost(round);
    const Index parts = std::clamp<Index>(total / 10000, 1, thread_count());
    for (Index r = 0, done = 0; r < std::ssize(result_.rounds_);
         done += cost(result_.rounds_[r++])) {
      if ((2 * done + cost(result_.rounds_[r])) * parts > 2 * total * std::ssize(result_.parts_))
        result_.parts_.push_back({r, r});
      ++result_.parts_.back().end_round;
    }
  }

  /// The classes by region and shape. A region has the stars of a range of vertices, so that a
  /// thread keeps to the unknowns that its cells have. Few stars would share too few factors so.
  std::vector<std::vector<std::vector<Equal>>> split_into_regions() {
    const Topology& topology = space_.mesh().topology();
    const auto vertex = [&](const Star& star) {
      return topology.entity(star.cells[0].cell, star.slot(0, 0));
    };
    std::vector<Index> before(topology.entities() + 1);
    Index stars = 0;
    for (StarClass& equal : classes_) {
      std::ranges::sort(equal.stars, {}, vertex);
      for (const Star& star : equal.stars)
        before[vertex(star) + 1] += std::ssize(analyses_[equal.shape]->modes);
      stars += std::ssize(equal.stars);
    }
    std::partial_sum(before.begin(), before.end(), before.begin());
    const Index regions = std::clamp<Index>(stars / 512, 1, thread_count());
    const auto region_of = [&](const Star& star) {
      return before[vertex(star)] * regions / before.back();
    };
    std::vector result(regions, std::vector<std::vector<Equal>>(analyses_.size()));
    for (const auto& [shape, equal] : classes_) {
      for (auto first = equal.begin(); first != equal.end() && !analyses_[shape]->modes.empty();) {
        const auto last =
            std::ranges::upper_bound(first, equal.end(), region_of(*first), {}, region_of);
        result[region_of(*first)][shape].emplace_back(first, last);
        first = last;
      }
    }
    return result;
  }

  void add_batches(int shape, const std::vector<Lane>& lanes) {
    const Analysis& analysis = *analyses_[shape];
    const SparsePattern& lower = analysis.schur.pattern();
    const double solve_flops =
        kernels::ColumnPattern{lower.lines(), lower.offsets.data(), nullptr}.flops() +
        5.0 * static_cast<double>(lower.lines());
    for (auto first = lanes.begin(); first != lanes.end();) {
      const auto last = first + std::min<Index>(star_lanes, lanes.end() - first);
      batches_.push_back({{first, last}, std::ssize(result_.rounds_)});
      for (Index turn = 0; turn < first->size; ++turn, slot_count_ += lower.lines() * star_lanes) {
        const int stars =
            narrow(std::count_if(first, last, [&](Lane lane) { return turn < lane.size; }));
        result_.rounds_.push_back({shape, stars, factor_size_, slot_count_});
        result_.solve_flops_ += stars * solve_flops;
        batch_of_round_.push_back(std::ssize(batches_) - 1);
      }
      const Index entries = analysis.matrix.pattern().entries() + 2 * lower.entries();
      workspaces_.push_back(sizeof(double) * star_lanes * static_cast<double>(entries));
      factor_size_ += lower.entries() * star_lanes;
      result_.factor_flops_ += static_cast<double>(last - first) *
                               (analysis.schur.flops() + analysis.incomplete.flops());
      first = last;
    }
  }

  void factorise(const Batch& batch) const {
    const Round& round = result_.rounds_[batch.first_round];
    const Analysis& analysis = *analyses_[round.shape];
    std::vector<double> coefficients;
    for (std::size_t lane = 0; lane < star_lanes; ++lane) {
      const auto own =
          star_coefficients(surrogate_, batch.lanes[std::min(lane, batch.lanes.size() - 1)][0]);
      coefficients.resize(own.size() * star_lanes);
      for (std::size_t k = 0; k < own.size(); ++k)
        coefficients[k * star_lanes + lane] = own[k] / result_.unit_;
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
    const Index turn = r - batch.first_round;
    std::uint32_t* indices = &result_.indices_[round.first_slot];
    for (int lane = 0; lane < round.stars; ++lane) {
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
    // Spare lanes read what the first does.
    for (std::size_t k = 0; k < modes.size(); ++k, indices += star_lanes)
      std::fill(indices + round.stars, indices + star_lanes, indices[0]);
  }

  void localise(Part& part) const {
    const auto slot = [&](Index r) {
      return r < std::ssize(result_.rounds_) ? result_.rounds_[r].first_slot : slot_count_;
    };
    const std::span indices(result_.indices_.data() + slot(part.first_round),
                            result_.indices_.data() + slot(part.end_round));
    std::uint32_t lowest = ~kernels::negated_bit;
    std::uint32_t highest = 0;
    for (const std::uint32_t index : indices) {
      lowest = std::min(lowest, index & ~kernels::negated_bit);
      highest = std::max(highest, index & ~kernels::negated_bit);
    }
    for (std::uint32_t& index : indices) index -= lowest;
    part.first_unknown = lowest;
    part.sum.assign(highest - lowest + 1, 0);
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
  std::vector<double> workspaces_;  // in bytes, by batch
};

IncompleteStars::IncompleteStars(const Surrogate& surrogate, MemoryBudget& budget)
    : space_(&surrogate.space()),
      shared_(space_->free_size() - space_->own_size()),
      unit_(Team::current().max(surrogate.mu(0, 0)[0])) {
  Builder(*this, surrogate, budget).build();
  const Topology& topology = space_->mesh().topology();
  weights_.resize(shared_);
  for (Index entity = 0; entity < topology.entities(); ++entity) {
    const int dim = topology.entity_dim(entity);
    const Index first = space_->first_unknown(entity, 0) - space_->own_size();
    if (dim == space_->dim() || first >= shared_) continue;
    const int size =
        space_->element().component_count() * power(space_->element().degree() - 1, dim);
    std::fill_n(weights_.begin() + first, size, weight_of(dim));
  }
  residual_.resize(shared_);
  moments_.resize(vertices_.size());
}

}  // namespace fdmstar
