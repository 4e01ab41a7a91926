#include <algorithm>
#include <cmath>
#include <numeric>

#include "fdmstar/kernels/incomplete.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/stars/incomplete_cholesky.hpp"
#include "fdmstar/stars/incomplete_stars.hpp"
#include "fdmstar/stars/schur_complement.hpp"
#include "fdmstar/stars/star_lanes.hpp"
#include "fdmstar/stars/star_matrix.hpp"

namespace fdmstar {
namespace {

using kernels::star_lanes;

/// What Analysis allocates at most, per coefficient of each of a star's cells. It was measured.
constexpr double analysis_bytes_per_coefficient = 300;

/// The symbolic work for one shape of star: from its coefficients to its matrix, to the Schur
/// complement on its interface, and to the factor of that.
struct Analysis : Pinned {
  Analysis(const Surrogate& surrogate, const Star& star)
      : matrix(surrogate, star, StarUnknowns::Order::by_dimension),
        schur(matrix.pattern(), matrix.unknowns().interior_size()),
        incomplete(schur.pattern()),
        modes(std::span(matrix.unknowns().modes()).subspan(matrix.unknowns().interior_size())) {}

  /// To factorise one batch: its matrices, their Schur complements and their factors.
  double workspace_bytes() const {
    const Index entries = matrix.pattern().entries() + 2 * schur.pattern().entries();
    return sizeof(double) * star_lanes * static_cast<double>(entries);
  }

  StarMatrix matrix;
  SchurComplement schur;
  IncompleteCholesky incomplete;
  /// Of the interface.
  std::span<const StarMode> modes;
};

/// The number of stars that hold an entity is the number of its vertices.
float weight_of(int entity_dim) { return 1 / std::sqrt(static_cast<float>(1 << entity_dim)); }

}  // namespace

/// Fills an IncompleteStars. Each batch of lanes gets one factor, and one round for each turn.
class IncompleteStars::Builder {
 public:
  Builder(IncompleteStars& result, const Surrogate& surrogate, const MergedVertices& left_out)
      : result_(result),
        surrogate_(surrogate),
        space_(surrogate.space()),
        classes_(classify_stars(surrogate, left_out)) {}

  void build(MemoryBudget& budget) {
    analyse_shapes(budget);
    list_rounds();
    share_out_rounds();
    allocate(budget);
    parallel_for(std::ssize(batches_), [&](Index b) { factorise(b); });
    parallel_for(std::ssize(result_.rounds_), [&](Index r) { write_indices(r); });
    parallel_for(std::ssize(result_.parts_),
                 [&](Index p) { make_indices_relative(result_.parts_[p]); });
  }

 private:
  void analyse_shapes(MemoryBudget& budget) {
    const std::vector<const Star*> examples = star_of_each_shape(classes_);
    budget.reserve(analysis_bytes_per_coefficient * coefficients_in(space_, examples));
    analyses_.resize(examples.size());
    parallel_for(std::ssize(examples), [&](Index s) {
      analyses_[s] = std::make_unique<Analysis>(surrogate_, *examples[s]);
    });
    for (const auto& analysis : analyses_)
      result_.shapes_.push_back({analysis->schur.pattern(), hat_over_weights(analysis->modes)});
  }

  /// The coefficients of the vertex's hat function, each divided by its unknown's weight.
  std::vector<float> hat_over_weights(std::span<const StarMode> modes) const {
    const Matrix hat =
        space_.element().components[0].basis(0).expand(Basis::get(BasisKind::fdm, 1));
    std::vector<float> values;
    for (const StarMode& mode : modes) {
      double value = 1;
      for (int a = 0; a < space_.dim(); ++a) {
        const bool along_entity = mode.modes[a] > 0;
        value *= hat(mode.modes[a], 0) / weight_of(along_entity ? 1 : 0);
      }
      values.push_back(static_cast<float>(value));
    }
    return values;
  }

  void list_rounds() {
    // Per unknown of a star: its moment with the hat, the hat's multiple, and its sum into the
    // vector.
    constexpr double transfer_flops = 5;
    std::vector<Index> unknowns;
    unknowns.reserve(analyses_.size());
    for (const auto& analysis : analyses_) unknowns.push_back(std::ssize(analysis->modes));
    batches_ = arrange_in_lanes(space_.mesh().topology(), classes_, unknowns);
    for (Index b = 0; b < std::ssize(batches_); ++b) {
      const LaneBatch& batch = batches_[b];
      const Analysis& analysis = *analyses_[batch.shape];
      const SparsePattern& lower = analysis.schur.pattern();
      const double solve_flops =
          kernels::ColumnPattern{lower.lines(), lower.offsets.data(), nullptr}.flops() +
          transfer_flops * static_cast<double>(lower.lines());
      first_round_.push_back(std::ssize(result_.rounds_));
      for (Index turn = 0; turn < batch.turns(); ++turn) {
        result_.rounds_.push_back({batch.shape, batch.stars_in(turn), factor_size_, copy_count_});
        result_.solve_flops_ += batch.stars_in(turn) * solve_flops;
        batch_of_round_.push_back(b);
        copy_count_ += lower.lines() * star_lanes;
      }
      factor_size_ += lower.entries() * star_lanes;
      result_.factor_flops_ += static_cast<double>(batch.lanes.size()) *
                               (analysis.schur.flops() + analysis.incomplete.flops());
    }
  }

  /// Gives each thread a range of rounds of about equal cost.
  void share_out_rounds() {
    constexpr Index least_cost_per_thread = 10'000;  // about ten microseconds
    const auto cost = [&](const Round& round) {
      const SparsePattern& lower = result_.shapes_[round.shape].lower;
      return lower.entries() + round.stars * lower.lines();
    };
    Index total = 0;
    for (const Round& round : result_.rounds_) total += cost(round);
    const Index parts = std::clamp<Index>(total / least_cost_per_thread, 1, thread_count());
    Index done = 0;
    for (Index r = 0; r < std::ssize(result_.rounds_); ++r) {
      // A new part starts once the middle of a round lies beyond the share of those so far.
      const Index twice_the_middle = 2 * done + cost(result_.rounds_[r]);
      if (twice_the_middle * parts > 2 * total * std::ssize(result_.parts_))
        result_.parts_.push_back({r, r});
      ++result_.parts_.back().end_round;
      done += cost(result_.rounds_[r]);
    }
  }

  void allocate(MemoryBudget& budget) {
    // A copy has a value and an index. A shared unknown has a weight, a residual, and a sum in the
    // parts of about two threads.
    const Index words = factor_size_ + 2 * copy_count_ + 4 * result_.shared_;
    std::vector<double> workspaces;
    workspaces.reserve(batches_.size());
    for (const LaneBatch& batch : batches_)
      workspaces.push_back(analyses_[batch.shape]->workspace_bytes());
    budget.reserve(sizeof(float) * static_cast<double>(words) + concurrent_bytes(workspaces));
    result_.factors_.resize(factor_size_);
    result_.indices_.resize(copy_count_);
    result_.copies_.resize(copy_count_);
    result_.vertices_.resize(result_.rounds_.size() * star_lanes);
  }

  void factorise(Index b) const {
    const LaneBatch& batch = batches_[b];
    const Analysis& analysis = *analyses_[batch.shape];
    std::vector<double> coefficients;  // interleaved; spare lanes repeat the last
    for (std::size_t lane = 0; lane < star_lanes; ++lane) {
      const Star& star = batch.lanes[std::min(lane, batch.lanes.size() - 1)][0];
      const std::vector<double> own = star_coefficients(surrogate_, star);
      coefficients.resize(own.size() * star_lanes);
      for (std::size_t k = 0; k < own.size(); ++k)
        coefficients[k * star_lanes + lane] = own[k] / result_.unit_;
    }
    const Vector complement =
        analysis.schur.values<star_lanes>(analysis.matrix.values<star_lanes>(coefficients));
    const Vector factor = analysis.incomplete.factorise<star_lanes>(complement);
    float* rounded = &result_.factors_[result_.rounds_[first_round_[b]].first_factor];
    std::ranges::transform(factor, rounded, [](double v) { return static_cast<float>(v); });
  }

  /// Each index counts from the first shared unknown, and has its sign in one bit.
  void write_indices(Index r) const {
    const LaneBatch& batch = batches_[batch_of_round_[r]];
    const Round& round = result_.rounds_[r];
    const auto modes = analyses_[round.shape]->modes;
    const Index turn = r - first_round_[batch_of_round_[r]];
    std::uint32_t* indices = &result_.indices_[round.first_copy];
    for (int lane = 0; lane < round.stars; ++lane) {
      const Star& star = batch.lanes[lane][turn];
      result_.vertices_[r * star_lanes + lane] = {star.cells[0].cell, star.cells[0].frame.origin,
                                                  star.component};
      for (std::size_t k = 0; k < modes.size(); ++k) {
        const Unknown unknown = star.unknown(space_, modes[k]);
        const auto index = static_cast<std::uint32_t>(unknown.index - space_.interior_size());
        indices[k * star_lanes + lane] = unknown.sign < 0 ? index | kernels::negated_bit : index;
      }
    }
    // Spare lanes read what the first does.
    for (std::size_t k = 0; k < modes.size(); ++k) {
      std::uint32_t* row = indices + k * star_lanes;
      std::fill(row + round.stars, row + star_lanes, row[0]);
    }
  }

  /// Lets a thread's indices count from its lowest, so that its sum holds only its own range.
  void make_indices_relative(Part& part) const {
    const auto first_copy = [&](Index r) {
      return r < std::ssize(result_.rounds_) ? result_.rounds_[r].first_copy : copy_count_;
    };
    const std::span indices(result_.indices_.data() + first_copy(part.first_round),
                            result_.indices_.data() + first_copy(part.end_round));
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
  std::vector<std::unique_ptr<Analysis>> analyses_;  // by shape
  std::vector<LaneBatch> batches_;
  std::vector<Index> first_round_;  // by batch
  std::vector<Index> batch_of_round_;
  Index factor_size_ = 0;
  Index copy_count_ = 0;
};

IncompleteStars::IncompleteStars(const Surrogate& surrogate, MemoryBudget& budget,
                                 const MergedVertices& left_out)
    : space_(&surrogate.space()),
      shared_(space_->free_size() - space_->interior_size()),
      unit_(space_->communicator().max(surrogate.mu(0, 0)[0])) {
  Builder(*this, surrogate, left_out).build(budget);
  const Topology& topology = space_->mesh().topology();
  weights_.resize(shared_);
  for (Index entity = 0; entity < topology.entities(); ++entity) {
    const int dim = topology.entity_dim(entity);
    const Index first = space_->first_unknown(entity, 0) - space_->interior_size();
    if (dim == space_->dim() || first >= shared_) continue;
    const int size =
        space_->element().component_count() * power(space_->element().degree() - 1, dim);
    std::fill_n(weights_.begin() + first, size, weight_of(dim));
  }
  residual_.resize(shared_);
  moments_.resize(vertices_.size());
}

}  // namespace fdmstar
