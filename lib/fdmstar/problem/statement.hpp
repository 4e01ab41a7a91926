#pragma once

#include <string>
#include "fdmstar/options.hpp"

namespace fdmstar {

enum class Equation { poisson, elasticity, mixed, hcurl, hdiv };

/// All that defines a discrete problem, apart from its mesh and its data.
struct Statement {
  enum class Cracks { refused, allowed, impossible };

  Equation equation = Equation::poisson;
  int dim = 2;
  int degree = 3;
  ElementFamily element = ElementFamily::continuous;
  int refine = 0;
  Cracks cracks = Cracks::refused;
  /// The group that holds an elastic body with no boundary condition. If empty, it is x = 0.
  std::string default_support = {};
  /// Above this lambda / mu, primal elasticity gets a warning.
  double nearly_incompressible = 100;

  bool scalar() const { return equation == Equation::poisson; }
  bool is_saddle_point() const { return equation == Equation::mixed; }
  bool elastic() const { return equation == Equation::elasticity || is_saddle_point(); }
  /// Whether it is a Riesz map in H(curl) or H(div), whose solution is a differential form.
  bool is_de_rham() const { return equation == Equation::hcurl || equation == Equation::hdiv; }
  /// Whether the space is Q_p.
  bool continuous() const { return element == ElementFamily::continuous && !is_de_rham(); }
  int components() const { return scalar() ? 1 : dim; }
};

}  // namespace fdmstar
