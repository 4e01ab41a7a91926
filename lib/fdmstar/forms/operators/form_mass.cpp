#include "fdmstar/forms/operators/form_mass.hpp"

#include "fdmstar/forms/geometry/piola.hpp"
#include "fdmstar/mesh/cell_shape.hpp"
#include "fdmstar/parallel/threads.hpp"

namespace fdmstar {

FormMass::Method FormMass::method_for(const Mesh& mesh, const Element& form, const Rule& rule,
                                      const Coefficient& weight) {
  if (mesh.cartesian() && weight.cellwise() && form.basis() == BasisKind::fdm &&
      rule.exact_degree() >= 2 * form.degree())
    return Method::boxes;
  return form.component_count() == 3 && mesh.list().geometry_degree == 1 ? Method::computed
                                                                         : Method::stored;
}

FormMass::FormMass(const Mesh& mesh, const Element& form, const Rule& rule,
                   const Coefficient& weight, Method method)
    : form_(form), q_(rule.size()), method_(method), points_(rule.points), weights_(rule.weights) {
  flops_ = flops_per_cell() * static_cast<double>(mesh.cells());
  if (method == Method::boxes) {
    store_boxes(mesh, weight);
    return;
  }
  using namespace kernels;
  for (int a = 0; a < form.dim; ++a) {
    const auto [basis, continuous] = form.components[0].factors[a];
    const Matrix values = basis->tabulate(rule.points);
    const Layout layout = layout_of(basis->kind());
    by_continuity_[continuous ? 1 : 0] = {
        split_matrix(values, layout, Layout::nodal, Parity::kept),
        split_matrix(transpose(values), Layout::nodal, layout, Parity::kept),
        line_sweeps(*basis, q_)};
  }
  if (method == Method::stored) {
    store_metric(mesh, rule, weight);
    return;
  }
  store_maps(mesh);
  weight_.emplace(mesh, rule, weight, form.dim - 2 * *form.form_degree);
}

void FormMass::store_boxes(const Mesh& mesh, const Coefficient& weight) {
  const Matrix mass = Basis::get(BasisKind::fdm, form_.degree()).mass();
  end_masses_ = {mass(0, 0), mass(0, form_.degree())};
  const Batches batches(mesh.cells());
  const Index components = form_.component_count();
  Buffer values(batches.count() * components * batches.lanes);
  parallel_each(std::ssize(values), 1024, [&](Index k) {
    const Index cell = batches.cell(k / (components * batches.lanes), k % batches.lanes);
    const Component& component = form_.components[k / batches.lanes % components];
    const Point half = mesh.half_lengths(cell);
    values[k] = weight({}, mesh.list().origin(cell).cell);
    for (int a = 0; a < form_.dim; ++a)
      values[k] *= component.factors[a].continuous ? half[a] : 1 / half[a];
  });
  geometry_ = {batches.count(), std::move(values)};
}

void FormMass::store_maps(const Mesh& mesh) {
  constexpr Index entries = 24;
  const Batches batches(mesh.cells());
  Buffer values(batches.count() * entries * batches.lanes);
  parallel_each(batches.count() * batches.lanes, 256, [&](Index k) {
    const Index cell = batches.cell(0, k);
    const std::array<Point, 8> terms = multilinear_terms(mesh.list(), cell);
    const double size = cell_size(mesh.list(), cell);
    double* lane = &values[k / batches.lanes * entries * batches.lanes + k % batches.lanes];
    for (int e = 0; e < entries; ++e)
      lane[kernels::multilinear_entry(3, e / 3, e % 3) * batches.lanes] =
          terms[e / 3][e % 3] / size;
  });
  geometry_ = {batches.count(), std::move(values)};
}

void FormMass::store_metric(const Mesh& mesh, const Rule& rule, const Coefficient& weight) {
  const Batches batches(mesh.cells());
  const int components = form_.component_count();
  const Index at_point = kernels::metric_size(components) * batches.lanes;
  Buffer values(batches.count() * power(q_, form_.dim) * at_point);
  const auto write = [&](const BatchGeometry& geometry, Index batch, int plane) {
    double* weights = thread_scratch(2 * geometry.size());
    double* metric = weights + geometry.size();
    geometry.write_values(weight, weights);
    double* out = &values[(batch * planes() + plane) * geometry.plane_points() * at_point];
    for (int a = 0; a < components; ++a) {
      for (int b = a; b < components; ++b, out += batches.lanes) {
        write_form_metric(form_, geometry, a, b, metric);
        for (Index point = 0, k = 0; point < geometry.plane_points(); ++point) {
          for (Index lane = 0; lane < batches.lanes; ++lane, ++k)
            out[point * at_point + lane] = weights[k] * metric[k];
        }
      }
    }
  };

  for_each_plane(mesh, {rule, rule, rule}, {{&weight}, {}}, write);
  geometry_ = {batches.count(), std::move(values)};
}

template <class T>
void FormMass::apply_on_boxes(Index batch, T* tensors) const {
  const Index lanes = kernels::lanes<T>();
  const T* weight = geometry_.of<T>(batch);
  for (const Component& component : form_.components) {
    T* own = tensors + component.offset * lanes;
    for (int a = 0; a < form_.dim; ++a) {
      if (!component.factors[a].continuous) continue;
      const auto [inner, outer] = around_axis(component.shape, a);
      kernels::form_kernels().get<T>().mix_ends(inner, component.shape[a], outer,
                                                static_cast<T>(end_masses_[0]),
                                                static_cast<T>(end_masses_[1]), own);
    }
    kernels::point_kernels(form_.dim).get<T>().multiply(component.size(), {weight, 0}, own, own);
    weight += lanes;
  }
}

template <bool back, class T>
void FormMass::sweep(const Component& component, T* coefficients, T* values, T* stage) const {
  using kernels::LineGrid;
  const Index lanes = kernels::lanes<T>();
  const Index q = q_;
  const Index nx = component.shape[0];
  const Index ny = component.shape[1];
  const Index nz = component.shape[2];
  // `near` is the side that has the functions along this axis, and `far` that with the points.
  const auto along = [&](int axis, Index lines, Index groups, T* near, LineGrid near_grid, T* far,
                         LineGrid far_grid) {
    const Interpolation& way = by_continuity_[component.factors[axis].continuous ? 1 : 0];
    const int n = component.shape[axis];
    if (back) {
      way.sweeps.get<T>().from_points(way.back.data<T>(), {q_, n, lines, groups}, far, far_grid,
                                      near, near_grid);
    } else {
      way.sweeps.get<T>().to_points(way.forth.data<T>(), {n, q_, lines, groups}, near, near_grid,
                                    far, far_grid);
    }
  };
  const LineGrid columns{plane_stride(), 1, 0};
  if (back && form_.dim == 3) along(2, q * q, 1, values, columns, values, columns);
  for (Index k = 0; k < nz; k += planes_at_once()) {
    const Index count = std::min(planes_at_once(), nz - k);
    const auto along_y = [&] {
      along(1, q, count, stage, {q, 1, q * ny}, values + k * plane_stride() * lanes,
            {q, 1, plane_stride()});
    };
    if (back) along_y();
    along(0, ny * count, 1, coefficients + k * nx * ny * lanes, {1, nx, 0}, stage, {1, q, 0});
    if (!back) along_y();
  }
  if (!back && form_.dim == 3) along(2, q * q, 1, values, columns, values, columns);
}

template <class T>
void FormMass::weigh(Index batch, int plane, T* const* components) const {
  static constexpr std::array<T, std::size_t{2} * kernels::max_lanes> ones{1, 1, 1, 1, 1, 1, 1, 1,
                                                                           1, 1, 1, 1, 1, 1, 1, 1};
  const T* geometry = geometry_.of<T>(batch);
  if (method_ == Method::computed) {
    const auto kernel = form_.form_degree == 1 ? kernels::map_kernels(3).get<T>().metric[1]
                                               : kernels::form_kernels().get<T>().flux_metric;
    return kernel({q_, plane, points_.data<T>(), weights_.data<T>()}, geometry,
                  weight_->plane<T>(batch, plane), components);
  }
  const Index lanes = kernels::lanes<T>();
  const Index points = Index{q_} * q_;
  const int count = form_.component_count();
  geometry += plane * points * kernels::metric_size(count) * lanes;
  const auto& pointwise = kernels::point_kernels(form_.dim).get<T>();
  if (count == 1)
    return pointwise.multiply(points, {geometry, lanes}, components[0], components[0]);
  pointwise.metric(points, geometry, {ones.data(), 0}, components);
}

template <class T>
void FormMass::apply(Index batch, T* tensors, T* workspace) const {
  if (method_ == Method::boxes) return apply_on_boxes(batch, tensors);
  const Index lanes = kernels::lanes<T>();
  const int count = form_.component_count();
  T* stage = workspace + count * at_points() * lanes;
  const auto values = [&](Index c, Index plane) {
    return workspace + (c % count * at_points() + plane * plane_stride()) * lanes;
  };
  for (int c = 0; c < count; ++c)
    sweep<false>(form_.components[c], tensors + form_.components[c].offset * lanes, values(c, 0),
                 stage);
  for (int k = 0; k < planes(); ++k)
    weigh<T>(batch, k, std::array{values(0, k), values(1, k), values(2, k)}.data());
  for (int c = count - 1; c >= 0; --c)
    sweep<true>(form_.components[c], tensors + form_.components[c].offset * lanes, values(c, 0),
                stage);
}

double FormMass::flops_per_cell() const {
  using namespace kernels;
  double flops = 0;
  for (const Component& component : form_.components) {
    Shape shape = component.shape;
    for (int a = 0; a < form_.dim; ++a) {
      const int lines = volume(shape) / shape[a];
      if (method_ == Method::boxes) {
        flops += component.factors[a].continuous ? 6 * lines : 0;
        continue;
      }
      const Layout layout = layout_of(component.basis(a).kind());
      flops += lines * (split_flops(shape[a], q_, layout, Layout::nodal, Parity::kept) +
                        split_flops(q_, shape[a], Layout::nodal, layout, Parity::kept));
      shape[a] = q_;
    }
  }
  if (method_ == Method::boxes) return flops + form_.size();
  const int count = form_.component_count();
  if (method_ == Method::stored)
    return flops + power(q_, form_.dim) * (count == 1 ? 1 : metric_flops(count));
  return flops +
         q_ * (form_.form_degree == 1 ? mapped_metric_flops(3, 1, q_) : flux_metric_flops(q_));
}

template void FormMass::apply(Index, double*, double*) const;
template void FormMass::apply(Index, float*, float*) const;
template void FormMass::weigh(Index, int, double* const*) const;

}  // namespace fdmstar
