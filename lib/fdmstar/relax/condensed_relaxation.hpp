#pragma once

#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/stars/condensation/condensation.hpp"

namespace fdmstar {

/// A relaxation of the form A_II^-1 + E B E', in the notation of Condensation.
class CondensedRelaxation : public Relaxation {
 public:
  virtual const Condensation& condensation() const = 0;

  /// x_G <- B x_G.
  virtual void solve_interface(Span x) const = 0;
  virtual void solve_interface(SingleSpan x) const = 0;
  /// Whether B has a single-precision form.
  virtual bool solves_in_single() const = 0;
};

}  // namespace fdmstar
