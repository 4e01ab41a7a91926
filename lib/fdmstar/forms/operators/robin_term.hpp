#pragma once

#include "fdmstar/forms/form.hpp"
#include "fdmstar/kernels/contract.hpp"

namespace fdmstar {

/// A form's Robin term on the tensors of a batch, by sum factorisation on each facet that has it in
/// some lane. The element has end modes, so a trace is a slice of the tensor.
class RobinTerm {
 public:
  explicit RobinTerm(const Discretisation& problem);

  template <class T>
  void prepare() const;

  /// In scalars.
  template <class T = double>
  Index room_size() const {
    return (Index{6} * components_ * slice_ + points_) * kernels::lanes<T>() +
           std::max(evaluate_.workspace_size<T>(), integrate_.workspace_size<T>());
  }

  /// Keeps the term's matrices times the tensors in `room`. The tensors may then be overwritten.
  template <class T>
  void multiply(Index batch, const T* tensors, T* room) const;
  /// Adds those products to the tensors of a result.
  template <class T>
  void add_products(Index batch, const T* room, T* result) const;

  void add_diagonal(Index batch, double* result, double* room) const;
  /// The term of u with itself, summed over the batch.
  double energy(Index batch, const double* tensors, double* room) const;

  template <class T>
  Work work() const;

 private:
  /// One facet of all the cells of a batch. Lanes without the term have the weight 0.
  template <class T>
  struct Sides {
    std::vector<Index> first;  // by batch
    std::vector<int> facets;
    BufferOf<T> weights;
  };

  /// Calls visit(facet, component, its weights, its slice in `room`) for a batch.
  template <class T, class Room, class Visit>
  void for_each_slice(Index batch, Room* room, Visit visit) const;
  template <class T>
  T* values_in(T* room) const {
    return room + Index{6} * components_ * slice_ * kernels::lanes<T>();
  }
  template <class T>
  void evaluate(int facet, Index component, const T* tensors, T* slice, T* values) const;

  const Space* space_;
  Index components_;
  Index slice_;
  Index points_;
  std::vector<RobinFacet> facets_;
  std::vector<std::vector<int>> locals_;  // by facet
  kernels::TensorProduct evaluate_, integrate_, integrate_squares_;
  mutable PerPrecision<Sides> sides_;
};

}  // namespace fdmstar
