#pragma once

#include "fdmstar/linalg/krylov.hpp"

/// The methods of krylov.hpp in one precision, from which the mixed ones are made.
namespace fdmstar {

struct LinearSystem {
  const Communicator& communicator;
  const LinearOperator& a;
  const LinearOperator& m;
};

template <class T>
using KrylovMethod = KrylovResult (*)(const LinearSystem& system, std::span<const T> b,
                                      std::span<T> x, const KrylovOptions& options);

template <class T>
KrylovResult minres_in(const LinearSystem& system, std::span<const T> b, std::span<T> x,
                       const KrylovOptions& options);
template <class T>
KrylovResult gmres_in(const LinearSystem& system, std::span<const T> b, std::span<T> x,
                      const KrylovOptions& options);

/// With T = float this iterates in single precision, but b and x stay in double. If single
/// precision proves too coarse, it stops early and sets `left_single_at`.
template <class T>
KrylovResult cg_in(const LinearSystem& system, ConstSpan b, Span x, const KrylovOptions& options);

}  // namespace fdmstar
