#pragma once

#include "fdmstar/problem/materials/material.hpp"

namespace fdmstar {

/// The material at one point: k; mu and lambda; or a tensor's xx, yy, zz, xy, yz and xz.
using Moduli = std::array<double, 6>;

/// The axes of the entries of a symmetric tensor, in that order.
constexpr std::array<std::array<int, 2>, 6> symmetric_entries{
    {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {1, 2}, {0, 2}}};

/// How the flux or the stress follows from the gradient and the moduli.
class ConstitutiveLaw {
 public:
  explicit ConstitutiveLaw(const Material& material)
      : kind_(material.form.kind),
        has_tensor_(static_cast<bool>(material.form.anisotropy)),
        plane_stress_(material.plane_stress) {}

  bool gives_stress() const { return kind_ == Form::Kind::elasticity; }
  /// How many of the moduli it uses.
  int moduli() const { return has_tensor_ ? 6 : (gives_stress() ? 2 : 1); }

  /// Sets the flux or the stress. Row c of `gradient` is that of component c.
  SolutionAtPoint operator()(const Moduli& moduli, const Element& element, const Tensor& gradient,
                             double pressure) const;

 private:
  Form::Kind kind_;
  bool has_tensor_;
  bool plane_stress_;
};

/// Calls the form's coefficients.
Moduli moduli_at(const Form& form, const Point& x, Index base_cell);

/// Whether that can call a function of the user's.
bool moduli_vary_within_cells(const Form& form);

/// The moduli at one point of each of these cells.
std::vector<Moduli> moduli_of_cells(const Form& form, const Mesh& mesh);

}  // namespace fdmstar
