#pragma once

#include "fdmstar/forms/surrogate.hpp"
#include "fdmstar/kernels/stars/interior.hpp"
#include "fdmstar/space/batch_data.hpp"
#include "fdmstar/space/restriction.hpp"

namespace fdmstar {

/// Static condensation of the surrogate on a continuous space in the FDM basis, with
/// E = [-A_II^-1 A_IG; I] the extension from the interface G into the cells' interiors I.
class Condensation {
 public:
  explicit Condensation(const Surrogate& surrogate);

  /// x_G = E' r.
  template <class T = double>
  void eliminate(ConstSpanOf<T> r, SpanOf<T> x) const;

  /// x = E x_G + weight A_II^-1 r_I.
  template <class T = double>
  void substitute(ConstSpanOf<T> r, double weight, SpanOf<T> x) const;

  /// Of the two together.
  template <class T = double>
  Work work() const;

 private:
  template <class T>
  const T* mu(Index batch, Index component) const {
    return mu_.of<T>(batch) + component * 4 * kernels::lanes<T>();
  }

  /// Where a batch's own entries start in a vector.
  template <class T>
  Index first_interior(Index batch) const {
    return batch * kernels::lanes<T>() * interior_;
  }
  /// Calls move(position in a full batch, position in the vector, count) for a short one.
  template <class T, class Move>
  void for_each_of_short_batch(Index batch, Move move) const;
  /// A batch's own entries of r, as if it were full. A short batch is copied to `padded`.
  template <class T>
  const T* interiors(Index batch, ConstSpanOf<T> r, T* padded) const;

  const Space* space_;
  Restriction facets_;
  Index interior_;  // unknowns of one cell
  kernels::InteriorModes modes_;
  BatchData mu_;  // by component, as the kernels take it
};

}  // namespace fdmstar
