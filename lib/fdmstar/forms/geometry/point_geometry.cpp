#include "fdmstar/forms/geometry/point_geometry.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "fdmstar/base/points.hpp"
#include "fdmstar/forms/geometry/batch_geometry.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {
namespace {

/// Column j holds the coefficients of 1, x, x^2, ... in the Lagrange polynomial of points[j].
Matrix monomial_coefficients(const std::vector<double>& points) {
  const int n = narrow(std::ssize(points));
  Matrix result(n, n);
  for (int j = 0; j < n; ++j) {
    result(0, j) = 1;
    for (int other = 0; other < n; ++other) {
      if (other != j) {
        for (int i = n - 1; i >= 0; --i) {
          result(i, j) = ((i > 0 ? result(i - 1, j) : 0) - points[other] * result(i, j)) /
                         (points[j] - points[other]);
        }
      }
    }
  }
  return result;
}

/// |det J| J^-1 J^-T and |det J| for an affine cell, given the columns of J.
std::pair<std::array<Point, 3>, double> affine_metric(std::array<Point, 3> tangents, int dim) {
  if (dim == 2) tangents[2] = {0, 0, 1};
  std::array<Point, 3> cofactors{};
  for (int a = 0; a < 3; ++a) cofactors[a] = cross(tangents[(a + 1) % 3], tangents[(a + 2) % 3]);
  const double measure = std::abs(inner(tangents[0], cofactors[0]));
  std::array<Point, 3> metric{};
  for (int e = 0; e < dim * dim; ++e)
    metric[e / dim][e % dim] = inner(cofactors[e / dim], cofactors[e % dim]) / measure;
  return {metric, measure};
}

}  // namespace

bool loading_is_quicker(Form::Kind kind, int dim, int g, int q) {
  // Per second: the flops of these kernels in one lane, and the bytes that a core can stream beside
  // its other work. All cores of a node together get no more than a few of them alone.
  constexpr double lane_flops = 8e9;
  constexpr double core_bytes = 20e9;
  constexpr double node_bytes = 150e9;
  if (g > kernels::max_mapped_degree) return true;
  const bool poisson = kind == Form::Kind::poisson;
  const double flops =
      poisson ? kernels::mapped_metric_flops(dim, g, q) - q * q * kernels::metric_flops(dim)
              : kernels::inversion_flops(dim, g, q);
  const double bytes =
      double{sizeof(double)} * q * q * (poisson ? kernels::metric_size(dim) : dim * dim);
  return bytes / std::min(core_bytes, node_bytes / thread_count()) <
         flops / (lane_flops * kernels::lanes());
}

template <class T>
PointGeometry<T>::PointGeometry(const Discretisation& problem)
    : dim_(problem.space.dim()),
      q_(problem.rule.size()),
      lanes_(kernels::lanes<T>()),
      of_metric_(problem.form.kind == Form::Kind::poisson),
      per_point_(of_metric_ ? kernels::metric_size(dim_) : dim_ * dim_ + 1),
      points_(problem.rule.points),
      weights_(problem.rule.weights),
      to_monomials_(monomial_coefficients(
          lobatto_rule(problem.space.mesh().list().geometry_degree + 1).points)) {
  choose_kinds(problem);
  const Batches batches = problem.space.batches().in<T>();
  parallel_each(batches.count(), 16, [&](Index b) {
    for (Index lane = 0; lane < (batches_[b].kind == Kind::stored ? 0 : lanes_); ++lane)
      write_cell(problem, batches.cell(b, lane), batches_[b], &entries_[batches_[b].first + lane]);
  });
  if (std::ranges::count(batches_, Kind::stored, &Batch::kind) > 0) write_stored(problem);
}

template <class T>
void PointGeometry<T>::choose_kinds(const Discretisation& problem) {
  const Mesh& mesh = problem.space.mesh();
  const Batches batches = problem.space.batches().in<T>();
  const Anisotropy& anisotropy = problem.form.anisotropy;
  const bool keeps_boxes = !anisotropy || (anisotropy.diagonal() && mesh.cartesian());
  const bool has_box_kernel =
      of_metric_ && keeps_boxes && problem.form.cellwise() && problem.rule_is_exact() &&
      problem.space.element().components[0].basis(0).kind() == BasisKind::fdm;
  const bool frugal = problem.saves_memory || (problem.mixed_precision && !is_single<T>);
  const auto for_map = [&](int g) {
    const bool stores = frugal ? g > kernels::max_mapped_degree
                               : loading_is_quicker(problem.form.kind, dim_, g, q_);
    return Batch{stores ? Kind::stored : Kind::map, static_cast<std::uint8_t>(g), 0};
  };
  const Batch affine{Kind::map, static_cast<std::uint8_t>(of_metric_ ? 0 : 1), 0};
  const std::array by_shape{has_box_kernel ? Batch{Kind::box, 0, 0} : affine, affine, for_map(1),
                            for_map(mesh.list().geometry_degree)};
  const CellShape most_general =
      mesh.list().geometry_degree > 1 ? CellShape::curved : CellShape::multilinear;
  batches_.resize(batches.count());
  parallel_ranges(batches.count(), 16, [&](Index begin, Index end) {
    for (Index b = begin; b < end; ++b) {
      CellShape shape = CellShape::box;
      for (Index lane = 0; lane < batches.filled(b) && shape != most_general; ++lane)
        shape = std::max(shape, cell_shape(mesh, batches.cell(b, lane)));
      batches_[b] =
          anisotropy.cellwise() ? by_shape[static_cast<int>(shape)] : Batch{Kind::stored, 0, 0};
    }
  });

  const Index planes = power(q_, dim_ - 2);
  Index size = 0;
  for (Index b = 0; b < batches.count(); ++b) {
    auto& [kind, g, first] = batches_[b];
    first = size;
    Index on_plane = 0;
    if (kind == Kind::box) {
      size += 4 * lanes_;
      box_cells_ += static_cast<double>(batches.filled(b));
    } else if (kind == Kind::stored) {
      size += planes * plane_size();
      on_plane = of_metric_ ? q_ * q_ * kernels::metric_flops(dim_) : 0;
    } else {
      size += (g == 0 ? kernels::metric_size(dim_) : dim_ * power(g + 1, dim_)) * lanes_;
      on_plane =
          (of_metric_ ? kernels::mapped_metric_flops : kernels::inversion_flops)(dim_, g, q_);
    }
    flops_ += static_cast<double>(batches.filled(b) * planes * on_plane);
  }
  entries_.resize(size);
}

template <class T>
void PointGeometry<T>::write_cell(const Discretisation& problem, Index cell, const Batch& batch,
                                  T* lane) const {
  const Mesh& mesh = problem.space.mesh();
  const Index base_cell = mesh.list().origin(cell).cell;
  const Tensor factor = problem.form.anisotropy.factor({}, base_cell);
  if (batch.degree > 1) return write_curved(mesh, cell, factor, lane);
  const auto put = [&](Index entry, double value) { lane[entry * lanes_] = static_cast<T>(value); };
  const double size = cell_size(mesh.list(), cell);
  std::array<Point, 8> terms{};
  if (mesh.cartesian()) {
    const Point half = mesh.half_lengths(cell);
    for (int a = 0; a < dim_; ++a) terms[1 << a][a] = half[a];
  } else {
    terms = multilinear_terms(mesh.list(), cell);
  }
  for (Point& term : terms)
    term = (1 / size) * (problem.form.anisotropy ? solve_lower(factor, term) : term);
  if (batch.degree == 1) {
    for (int term = 0; term < reference::corners(dim_); ++term) {
      for (int c = 0; c < dim_; ++c) put(kernels::multilinear_entry(dim_, term, c), terms[term][c]);
    }
    return;
  }
  const auto [metric, measure] = affine_metric({terms[1], terms[2], terms[4]}, dim_);
  if (batch.kind == Kind::map) {
    for (int a = 0, entry = 0; a < dim_; ++a) {
      for (int b = a; b < dim_; ++b) put(entry++, metric[a][b]);
    }
    return;
  }
  const double scale = dim_ == 3 ? size : 1;
  for (int a = 0; a < 3; ++a) put(a, problem.form.mu({}, base_cell) * scale * metric[a][a]);
  put(3, problem.form.reaction({}, base_cell) * scale * size * size * measure);
}

template <class T>
void PointGeometry<T>::write_curved(const Mesh& mesh, Index cell, const Tensor& factor,
                                    T* lane) const {
  constexpr int most = kernels::max_mapped_degree + 1;
  const int n = to_monomials_.rows();
  const auto nodes = mesh.list().cell_nodes(cell);
  const int count = narrow(std::ssize(nodes));
  const double scale = 1 / cell_size(mesh.list(), cell);
  std::array<Point, power(most, 3)> values{};
  for (int k = 0; k < count; ++k) values[k] = scale * solve_lower(factor, nodes[k] - nodes[0]);
  for (int axis = 0; axis < dim_; ++axis) {  // each sweep makes the fastest index the slowest
    const auto before = values;
    for (int k = 0; k < count; ++k) {
      values[k] = {};
      for (int j = 0; j < n; ++j)
        values[k] = values[k] + to_monomials_(k / (count / n), j) * before[k % (count / n) * n + j];
    }
  }
  for (int k = 0; k < count; ++k) {
    const auto [i, j, m] = unflatten(k, cube(n, dim_));
    for (int c = 0; c < dim_; ++c)
      lane[(((m * dim_ + c) * n + i) * n + j) * lanes_] = static_cast<T>(values[k][c]);
  }
}

template <class T>
void PointGeometry<T>::write_stored(const Discretisation& problem) {
  const Mesh& mesh = problem.space.mesh();
  const Batches& of_doubles = problem.space.batches();
  const Index lanes = of_doubles.lanes;
  const Index parts = lanes_ / lanes;
  const Index points = Index{q_} * q_;
  const Index entries = of_metric_ ? per_point_ : per_point_ - 1;
  using enum BatchGeometry::Positions;
  const Anisotropy& anisotropy = problem.form.anisotropy;
  PerThread geometries(BatchGeometry(mesh, {problem.rule, problem.rule, problem.rule},
                                     {anisotropy.cellwise() ? without : inside, anisotropy}));
  parallel_for(std::ssize(batches_) * parts, [&](Index part) {
    if (batches_[part / parts].kind != Kind::stored) return;
    const Index source = std::min(part, of_doubles.count() - 1);
    BatchGeometry& geometry = geometries.local();
    geometry.load(source);
    double* values = thread_scratch(2 * geometry.size());
    double* roots = values + geometry.size();
    std::array<double, kernels::max_lanes> sizes{};
    for (Index l = 0; l < lanes; ++l) sizes[l] = cell_size(mesh.list(), of_doubles.cell(source, l));
    // A quantity of this dimension of length, from `values` to every `stride`-th vector.
    const auto put = [&](double dimension, T* to, Index stride) {
      std::array<double, kernels::max_lanes> scales{};
      for (Index l = 0; l < lanes; ++l) scales[l] = std::pow(sizes[l], -dimension);
      for (Index point = 0; point < points; ++point, to += stride * lanes_) {
        for (Index l = 0; l < lanes; ++l)
          to[l] = static_cast<T>(scales[l] * values[point * lanes + l]);
      }
    };
    for (int k = 0; k < geometry.planes(); ++k) {
      geometry.evaluate(k);
      T* out = &entries_[batches_[part / parts].first + k * plane_size() + part % parts * lanes];
      if (of_metric_) {
        for (int e = 0; e < dim_ * dim_; ++e) {
          if (e % dim_ < e / dim_) continue;
          geometry.write_metric(e / dim_, e % dim_, values, lanes);
          put(dim_ - 2, std::exchange(out, out + lanes_), entries);
        }
        continue;
      }
      std::transform(geometry.measure(), geometry.measure() + geometry.size(), roots,
                     [](double measure) { return std::sqrt(measure); });
      for (int e = 0; e < dim_ * dim_; ++e) {
        std::transform(roots, roots + geometry.size(), geometry.inverse(e / dim_, e % dim_), values,
                       std::multiplies());
        put(dim_ / 2.0 - 1, out + e * lanes_, entries);
      }
      std::copy_n(roots, geometry.size(), values);
      put(dim_ / 2.0, out + points * entries * lanes_, 1);
    }
  });
}

template <class T>
kernels::Inverses<T> PointGeometry<T>::inverses(Index b, int k, T* room) const {
  const Index matrices = Index{q_} * q_ * dim_ * dim_ * lanes_;
  if (batches_[b].kind == Kind::stored) return {plane(b, k), plane(b, k) + matrices};
  kernels::map_kernels(dim_).get<T>().invert[batches_[b].degree](rule_plane(k), data(b), room,
                                                                 room + matrices);
  return {room, room + matrices};
}

template <class T>
std::string PointGeometry<T>::summary() const {
  std::set<std::string_view> kinds;
  for (const Batch& batch : batches_) {
    const char* of_map = batch.degree == 0 ? "affine" : "computed";
    kinds.insert(batch.kind == Kind::map ? of_map : (batch.kind == Kind::box ? "box" : "stored"));
  }
  return fmt::format("{}", fmt::join(kinds, " and "));
}

template class PointGeometry<double>;
template class PointGeometry<float>;

}  // namespace fdmstar
