#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/stars/factors/incomplete_stars.hpp"
#include "fdmstar/stars/patches/star_shapes.hpp"

namespace fdmstar {
namespace {

using kernels::StarPattern;

kernels::StarModes star_modes(const Basis& basis) {
  const Matrix stiffness = basis.stiffness();
  std::vector<double> eigenvalues(basis.degree());  // one spare, for the third axis in 2D
  std::vector<double> couplings(basis.degree());
  for (int i = 1; i < basis.degree(); ++i) {
    eigenvalues[i - 1] = stiffness(i, i);
    couplings[i - 1] = stiffness(i, 0);
  }
  return {eigenvalues, couplings, static_cast<float>(basis.mass()(0, 0)),
          static_cast<float>(stiffness(0, 0))};
}

/// The coefficients of the vertex's hat function, each divided by its unknown's weight.
std::vector<float> hat_over_weights(const StarPattern& pattern, const Basis& basis) {
  const Matrix hat = basis.expand(Basis::get(BasisKind::fdm, 1));
  const auto along = [&](Index mode) { return std::sqrt(2.0) * hat(narrow(mode) + 1, 0); };
  const auto in_depth = [&](Index mode) { return pattern.dim == 3 ? along(mode) : 1; };
  std::vector<float> values(pattern.unknowns(), 1);
  for (Index k = 0; k < pattern.vertex(); ++k) {
    values[k] = static_cast<float>(
        k < pattern.first_edge() ? along(k % pattern.m) * in_depth(k / pattern.m % pattern.depth())
                                 : in_depth((k - pattern.first_edge()) % pattern.depth()));
  }
  return values;
}

/// Where a face, an edge or the vertex first appears in a shape: it runs along these axes of this
/// member, of which unused ones are -1.
struct RunSource {
  int member;
  std::array<int, 2> axes;
};

std::vector<RunSource> run_sources(const StarPattern& pattern) {
  std::vector<RunSource> sources(pattern.runs(), {0, {-1, -1}});
  const auto used = [&](int axis) { return axis < pattern.dim ? axis : -1; };
  for (int k = narrow(std::ssize(pattern.members)) - 1; k >= 0; --k) {
    const StarPattern::Member& member = pattern.members[k];
    for (int n = 0; n < 3; ++n) {
      const int a = n == 0 ? 1 : 0;
      if (member.faces[n] >= 0) sources[member.faces[n]] = {k, {a, used(3 - n - a)}};
      if (member.edges[n] >= 0)
        sources[pattern.faces.size() + member.edges[n]] = {k, {used(n), -1}};
    }
  }
  return sources;
}

/// How a star sees an entity that runs from a cell's corner along its axes `first` and `second`.
std::uint8_t orientation_in_star(Orientation seen, int corner, int first, int second) {
  using Runs = kernels::StarRuns;
  if (first < 0) return 0;
  const bool exchanged = second >= 0 && (first > second) != seen.transposed();
  const auto reversed = [&](int axis, bool entity_axis) {
    return axis >= 0 && ((corner >> axis & 1) != 0) != seen.reversed(entity_axis ? 1 : 0);
  };
  return (reversed(first, exchanged) ? Runs::first_reversed : 0) |
         (reversed(second, !exchanged) ? Runs::second_reversed : 0) |
         (exchanged ? Runs::exchanged : 0);
}

std::vector<std::int32_t> vertex_entities(const Mesh& mesh, const MergedVertices& left_out) {
  std::vector<std::int32_t> vertices;
  for (const auto& [cell, corner] : left_out.other_vertices(mesh))
    vertices.push_back(mesh.topology().entity(cell, reference::corner_slot(corner)));
  return vertices;
}

}  // namespace

/// Fills an IncompleteStars.
class IncompleteStars::Builder {
 public:
  Builder(IncompleteStars& result, const Surrogate& surrogate, const MergedVertices& left_out)
      : result_(result),
        surrogate_(surrogate),
        space_(surrogate.space()),
        topology_(space_.mesh().topology()),
        lanes_(result.lanes_),
        components_(space_.element().component_count()),
        vertices_(vertex_entities(space_.mesh(), left_out)),
        shapes_(space_, vertices_) {}

  void build(MemoryBudget& budget) {
    for (const StarPattern& pattern : shapes_.patterns()) {
      result_.shapes_.push_back(
          {pattern, hat_over_weights(pattern, space_.element().components[0].basis(0))});
      sources_.push_back(run_sources(pattern));
    }
    list_batches();
    share_out_batches();
    const Index batches = std::ssize(result_.batches_);
    result_.centres_.resize(batches * lanes_);
    repeats_.resize(batches);
    parallel_for(std::ssize(result_.parts_), [&](Index p) { find_repeats(result_.parts_[p]); });
    allocate(budget);
    parallel_for(std::ssize(result_.parts_), [&](Index p) {
      factorise(result_.parts_[p]);
      locate(result_.parts_[p]);
    });
  }

 private:
  const StarPattern& pattern_of(const Batch& batch) const {
    return result_.shapes_[batch.shape].pattern;
  }
  const StarShapes::Listing& listing_of(Index star) const {
    return shapes_.listing(star / components_, star % components_);
  }
  /// Stars are numbered by vertex, then by component. Spare lanes repeat the last.
  Index star_in(Index b, Index lane) const {
    return stars_[first_stars_[b] + std::min<Index>(lane, result_.batches_[b].stars - 1)];
  }

  /// Region after region, so that a thread's batches keep to the unknowns that its cells have.
  void list_batches() {
    constexpr Index least_stars_per_region = 512;  // fewer would leave too many lanes empty
    const Index count = std::ssize(vertices_) * components_;
    const Index regions = std::clamp<Index>(count / least_stars_per_region, 1, thread_count());
    const auto shape_of = [&](Index star) { return listing_of(star).shape; };
    stars_.resize(count);
    std::vector<std::vector<Index>> ends(regions, std::vector<Index>(result_.shapes_.size() + 1));
    parallel_for(regions, [&](Index region) {  // a counting sort by shape
      const Index first = count * region / regions;
      const Index end = count * (region + 1) / regions;
      std::vector<Index>& next = ends[region];
      next[0] = first;
      for (Index star = first; star < end; ++star) ++next[shape_of(star) + 1];
      std::partial_sum(next.begin(), next.end(), next.begin());
      for (Index star = first; star < end; ++star) stars_[next[shape_of(star)]++] = narrow(star);
    });
    Index first = 0;
    for (const std::vector<Index>& by_shape : ends) {
      for (int shape = 0; shape < std::ssize(result_.shapes_); first = by_shape[shape++])
        add_batches(shape, first, by_shape[shape]);
    }
  }

  void add_batches(int shape, Index first, Index end) {
    const StarPattern& pattern = result_.shapes_[shape].pattern;
    if (pattern.unknowns() == 0) return;
    // Per unknown: two weights, its moment with the hat, the hat's multiple, and its sum.
    const double flops = pattern.solve_flops() + 7.0 * static_cast<double>(pattern.unknowns());
    result_.own_work_.flops += static_cast<double>(end - first) * flops;
    for (; first < end; first += lanes_) {
      result_.batches_.push_back({shape, narrow(std::min(lanes_, end - first)), runs_, copies_});
      first_stars_.push_back(first);
      costs_.push_back(flops + 20.0 * static_cast<double>(pattern.unknowns()));
      runs_ += pattern.runs() * lanes_;
      copies_ += pattern.unknowns() * lanes_;
    }
  }

  /// Gives each thread a range of batches of about equal cost.
  void share_out_batches() {
    constexpr double least_cost_per_thread = 1e5;  // about ten microseconds
    const double total = std::accumulate(costs_.begin(), costs_.end(), 0.0);
    const double parts =
        std::clamp<double>(std::floor(total / least_cost_per_thread), 1, thread_count());
    double done = 0;
    for (Index b = 0; b < std::ssize(costs_); done += costs_[b++]) {
      // A new part starts once the middle of a batch lies beyond the share of those so far.
      if ((done + costs_[b] / 2) * parts > total * static_cast<double>(result_.parts_.size()))
        result_.parts_.push_back({b, b});
      ++result_.parts_.back().end_batch;
    }
  }

  void write_coefficients(Index b, float* factor) const {
    const double scale = 1 / result_.unit_;
    for (Index lane = 0; lane < lanes_; ++lane) {
      const Index star = star_in(b, lane);
      const auto cells = topology_.star(vertices_[star / components_]);
      float* to = factor + lane;
      for (const auto& [place, axes] : listing_of(star).members) {
        const Point& mu = surrogate_.mu(cells[place].cell, narrow(star % components_));
        for (int a = 0; a < 3; ++a) to[a * lanes_] = static_cast<float>(scale * mu[axes[a]]);
        to[3 * lanes_] = static_cast<float>(scale * surrogate_.means(cells[place].cell).mass);
        to += 4 * lanes_;
      }
    }
  }

  /// For each member, the weight of the Robin term on its inner facet normal to each axis.
  void append_robin(Index b, BufferOf<float>& values) const {
    if (!surrogate_.has_robin()) return;
    const Index first = std::ssize(values);
    values.resize(first + 3 * std::ssize(pattern_of(result_.batches_[b]).members) * lanes_);
    for (Index lane = 0; lane < lanes_; ++lane) {
      const Index star = star_in(b, lane);
      const auto cells = topology_.star(vertices_[star / components_]);
      float* to = &values[first + lane];
      for (const auto& [place, axes] : listing_of(star).members) {
        for (const int axis : axes) {
          const int facet = 2 * axis + (cells[place].corner >> axis & 1);
          *std::exchange(to, to + lanes_) =
              static_cast<float>(surrogate_.robin(cells[place].cell, facet) / result_.unit_);
        }
      }
    }
  }

  void find_repeats(const Part& part) {
    BufferOf<float> coefficients;
    BufferOf<float> before;
    for (Index b = part.first_batch; b < part.end_batch; ++b, before.swap(coefficients)) {
      const Batch& batch = result_.batches_[b];
      coefficients.resize(pattern_of(batch).first_link() * lanes_);
      write_coefficients(b, coefficients.data());
      append_robin(b, coefficients);
      const bool same_shape = b > part.first_batch && result_.batches_[b - 1].shape == batch.shape;
      repeats_[b] = same_shape && coefficients == before ? 1 : 0;
    }
  }

  void allocate(MemoryBudget& budget) {
    std::vector<Index> sizes;
    for (const Part& part : result_.parts_) {
      Index& size = sizes.emplace_back();
      for (Index b = part.first_batch; b < part.end_batch; ++b) {
        if (repeats_[b] != 0) continue;
        const Batch& batch = result_.batches_[b];
        size += pattern_of(batch).factor_size() * lanes_;
        result_.factor_flops_ += batch.stars * pattern_of(batch).factor_flops();
      }
      result_.factor_bytes_ += static_cast<double>(size * sizeof(float));
    }
    // A run has an offset and an orientation. A shared unknown has a residual, and a sum in the
    // parts of about two threads.
    const auto run_bytes = static_cast<double>(runs_ * (sizeof(std::int32_t) + 1));
    budget.reserve(result_.factor_bytes_ + run_bytes +
                   static_cast<double>(sizeof(float) * (copies_ + 3 * result_.shared_)));
    result_.own_work_.bytes = result_.factor_bytes_ + 2 * run_bytes +
                              vector_work<float>(copies_ + result_.shared_, 0, 2).bytes;
    for (std::size_t p = 0; p < sizes.size(); ++p) result_.parts_[p].factors.resize(sizes[p]);
    result_.offsets_.resize(runs_);
    result_.orientations_.resize(runs_);
    result_.copies_.resize(copies_);
    result_.moments_.resize(result_.centres_.size());
  }

  void factorise(Part& part) const {
    float* next = part.factors.data();
    for (Index b = part.first_batch; b < part.end_batch; ++b) {
      Batch& batch = result_.batches_[b];
      batch.factor = repeats_[b] != 0 ? result_.batches_[b - 1].factor : next;
      if (repeats_[b] != 0) continue;
      write_coefficients(b, next);
      BufferOf<float> robin;
      append_robin(b, robin);
      factorise_with_shifts(pattern_of(batch), robin.empty() ? nullptr : robin.data(), next);
      next += pattern_of(batch).factor_size() * lanes_;
    }
  }

  /// Where a pivot vanishes, that star's diagonal is raised and it starts again, so the result is
  /// always definite.
  void factorise_with_shifts(const StarPattern& pattern, const float* robin, float* factor) const {
    constexpr float smallest_pivot = 1e-3;  // relative to the diagonal; less is as bad as negative
    constexpr int attempts = 16;
    std::array<float, std::size_t{2} * kernels::max_lanes> shifts{};
    std::array<float, std::size_t{2} * kernels::max_lanes> ratios{};
    for (int attempt = 0; attempt < attempts; ++attempt) {
      result_.kernels_.factorise(pattern, result_.modes_, robin, shifts.data(), factor,
                                 ratios.data(),
                                 thread_scratch<float>(pattern.workspace_size() * lanes_));
      bool failed = false;
      for (Index lane = 0; lane < lanes_; ++lane) {
        if (ratios[lane] > smallest_pivot) continue;
        shifts[lane] = std::max(0.01F, 2 * shifts[lane]);
        failed = true;
      }
      if (!failed) return;
    }
    throw SolverError("a star's incomplete factorisation broke down for every shift");
  }

  /// Offsets count from a thread's lowest, so that its sum holds only its own range.
  void locate(Part& part) const {
    Index lowest = std::numeric_limits<std::int32_t>::max();
    Index end = 0;
    for (Index b = part.first_batch; b < part.end_batch; ++b) {
      for (Index lane = 0; lane < lanes_; ++lane) locate_star(b, lane, lowest, end);
    }
    const Batch& last = result_.batches_[part.end_batch - 1];
    for (Index k = result_.batches_[part.first_batch].first_run;
         k < last.first_run + pattern_of(last).runs() * lanes_; ++k)
      result_.offsets_[k] -= narrow(lowest);
    part.first_unknown = lowest - space_.interior_size();
    part.sum.resize(end - lowest);
  }

  void locate_star(Index b, Index lane, Index& lowest, Index& end) const {
    const Batch& batch = result_.batches_[b];
    const Index star = star_in(b, lane);
    const Centre centre{vertices_[star / components_], narrow(star % components_)};
    result_.centres_[b * lanes_ + lane] = centre;
    const auto cells = topology_.star(centre.vertex);
    const auto& members = listing_of(star).members;
    const Index m = pattern_of(batch).m;
    Index k = batch.first_run + lane;
    for (const auto& [member, along] : sources_[batch.shape]) {
      const auto& [place, axes] = members[member];
      const auto [cell, corner] = cells[place];
      const int first = along[0] < 0 ? -1 : axes[along[0]];
      const int second = along[1] < 0 ? -1 : axes[along[1]];
      const int slot = reference::slot_from_corner(
          corner, (first < 0 ? 0 : 1 << first) | (second < 0 ? 0 : 1 << second));
      const Index offset = space_.first_unknown(topology_.entity(cell, slot), centre.component);
      result_.offsets_[k] = narrow(offset);
      result_.orientations_[k] =
          orientation_in_star(topology_.orientation(cell, slot), corner, first, second);
      lowest = std::min(lowest, offset);
      end = std::max(end, offset + (first < 0 ? 1 : m) * (second < 0 ? 1 : m));
      k += lanes_;
    }
  }

  IncompleteStars& result_;
  const Surrogate& surrogate_;
  const Space& space_;
  const Topology& topology_;
  Index lanes_;
  Index components_;
  std::vector<std::int32_t> vertices_;
  StarShapes shapes_;
  std::vector<std::vector<RunSource>> sources_;  // by shape
  BufferOf<std::int32_t> stars_;                 // in the order of the batches
  std::vector<Index> first_stars_;               // these three by batch
  std::vector<double> costs_;
  std::vector<std::uint8_t> repeats_;
  Index runs_ = 0;
  Index copies_ = 0;
};

IncompleteStars::IncompleteStars(const Surrogate& surrogate, MemoryBudget& budget,
                                 const MergedVertices& left_out)
    : space_(&surrogate.space()),
      shared_(space_->free_size() - space_->interior_size()),
      lanes_(kernels::lanes<float>()),
      unit_(space_->communicator().max(surrogate.mu(0, 0)[0] + surrogate.means(0).mass)),
      modes_(star_modes(space_->element().components[0].basis(0))),
      kernels_(kernels::star_kernels(space_->dim(), space_->element().degree() - 1)) {
  Builder(*this, surrogate, left_out).build(budget);
}

}  // namespace fdmstar
