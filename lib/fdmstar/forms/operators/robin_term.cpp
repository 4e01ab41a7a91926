#include "fdmstar/forms/operators/robin_term.hpp"

#include <algorithm>

#include "fdmstar/kernels/operators/pointwise.hpp"

namespace fdmstar {
namespace {

Matrix facet_table(const Discretisation& problem) {
  return problem.space.element().components[0].basis(0).tabulate(problem.rule.points);
}

}  // namespace

RobinTerm::RobinTerm(const Discretisation& problem)
    : space_(&problem.space),
      components_(space_->element().component_count()),
      slice_(power(space_->element().degree() + 1, space_->dim() - 1)),
      points_(power(problem.rule.size(), space_->dim() - 1)),
      facets_(problem.form.robin.facets_of(space_->mesh(), problem.rule)),
      evaluate_(space_->dim() - 1, facet_table(problem)),
      integrate_(space_->dim() - 1, transpose(facet_table(problem))),
      integrate_squares_(space_->dim() - 1, transposed_squares(facet_table(problem))) {
  std::erase_if(facets_, [&](const RobinFacet& f) { return f.at.cell >= space_->mesh().cells(); });
  const int dim = space_->dim();
  for (int facet = 0; facet < 2 * dim; ++facet)
    locals_.push_back(locals_in_closure(space_->element().components[0].shape, dim,
                                        reference::facet_slot(dim, facet)));
  prepare<double>();
}

template <class T>
void RobinTerm::prepare() const {
  auto& [first, facets, weights] = sides_.get<T>();
  if (!first.empty()) return;
  const Batches batches = space_->batches().in<T>();
  first.push_back(0);
  auto next = facets_.begin();
  for (Index batch = 0; batch < batches.count(); ++batch) {
    for (; next != facets_.end() && next->at.cell < batches.first(batch + 1); ++next) {
      const Index side =
          std::find(facets.begin() + first.back(), facets.end(), next->at.facet) - facets.begin();
      if (side == std::ssize(facets)) facets.push_back(next->at.facet);
      weights.resize(facets.size() * points_ * batches.lanes, 0);
      for (Index k = 0; k < points_; ++k)
        weights[(side * points_ + k) * batches.lanes + next->at.cell % batches.lanes] =
            static_cast<T>(next->weights[k]);
    }
    first.push_back(std::ssize(facets));
  }
}

template <class T, class Room, class Visit>
void RobinTerm::for_each_slice(Index batch, Room* room, Visit visit) const {
  const auto& [first, facets, weights] = sides_.get<T>();
  for (Index side = first[batch]; side < first[batch + 1]; ++side) {
    for (Index c = 0; c < components_; ++c, room += slice_ * kernels::lanes<T>())
      visit(facets[side], c, &weights[side * points_ * kernels::lanes<T>()], room);
  }
}

template <class T>
void RobinTerm::evaluate(int facet, Index component, const T* tensors, T* slice, T* values) const {
  const Index lanes = kernels::lanes<T>();
  const T* from = tensors + space_->element().components[component].offset * lanes;
  for (Index k = 0; k < slice_; ++k)
    std::copy_n(from + locals_[facet][k] * lanes, lanes, slice + k * lanes);
  evaluate_.apply(slice, values, values + points_ * lanes);
}

template <class T>
void RobinTerm::multiply(Index batch, const T* tensors, T* room) const {
  const Index lanes = kernels::lanes<T>();
  T* values = values_in(room);
  for_each_slice<T>(batch, room, [&](int facet, Index c, const T* weights, T* slice) {
    evaluate(facet, c, tensors, slice, values);
    kernels::point_kernels(2).get<T>().multiply(points_, {weights, lanes}, values, values);
    integrate_.apply(values, slice, values + points_ * lanes);
  });
}

template <class T>
void RobinTerm::add_products(Index batch, const T* room, T* result) const {
  const Index lanes = kernels::lanes<T>();
  for_each_slice<T>(batch, room, [&](int facet, Index c, const T*, const T* slice) {
    for (const int local : locals_[facet]) {
      T* to = result + (space_->element().components[c].offset + local) * lanes;
      for (Index lane = 0; lane < lanes; ++lane) to[lane] += *slice++;
    }
  });
}

void RobinTerm::add_diagonal(Index batch, double* result, double* room) const {
  for_each_slice<double>(batch, room, [&](int, Index, const double* weights, double* slice) {
    integrate_squares_.apply(weights, slice, values_in(room) + points_ * kernels::lanes());
  });
  add_products(batch, room, result);
}

double RobinTerm::energy(Index batch, const double* tensors, double* room) const {
  double* values = values_in(room);
  double sum = 0;
  for_each_slice<double>(batch, room,
                         [&](int facet, Index c, const double* weights, double* slice) {
                           evaluate(facet, c, tensors, slice, values);
                           for (Index k = 0; k < points_ * kernels::lanes(); ++k)
                             sum += weights[k] * values[k] * values[k];
                         });
  return sum;
}

template <class T>
Work RobinTerm::work() const {
  const double flops =
      evaluate_.flops() + integrate_.flops() + static_cast<double>(points_ + slice_);
  return vector_work<T>(std::ssize(facets_), static_cast<double>(components_) * flops,
                        static_cast<double>(points_));
}

template void RobinTerm::prepare<double>() const;
template void RobinTerm::multiply(Index, const double*, double*) const;
template void RobinTerm::add_products(Index, const double*, double*) const;
template Work RobinTerm::work<double>() const;

template void RobinTerm::prepare<float>() const;
template void RobinTerm::multiply(Index, const float*, float*) const;
template void RobinTerm::add_products(Index, const float*, float*) const;
template Work RobinTerm::work<float>() const;

}  // namespace fdmstar
