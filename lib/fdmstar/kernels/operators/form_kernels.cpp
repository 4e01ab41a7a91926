#include "fdmstar/kernels/operators/form_kernels.hpp"

#include <utility>

#include "fdmstar/kernels/operators/sweeps.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/operators/form_kernels.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/operators/form_kernels-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <Layout layout, int n, int q>
PerPrecision<LineSweeps> line_sweeps_of() {
  constexpr Layout nodal = Layout::nodal;
  constexpr int back = n * std::min(q, 1);  // both sizes are fixed, or neither
  return {{sweep_lines<Double, n, q, layout, nodal>, sweep_lines<Double, q, back, nodal, layout>},
          {sweep_lines<Single, n, q, layout, nodal>, sweep_lines<Single, q, back, nodal, layout>}};
}

/// A factor of the forms of degree p has p + `more` functions, and the usual rule p + 2 points.
template <Layout layout, int more, int... degree_less_two>
PerPrecision<LineSweeps> line_sweeps_among(int n, int q,
                                           std::integer_sequence<int, degree_less_two...> /*all*/) {
  PerPrecision<LineSweeps> found =
      n == 1 ? line_sweeps_of<layout, 1, 0>() : line_sweeps_of<layout, 0, 0>();
  ((n == degree_less_two + 2 + more && q == degree_less_two + 4 &&
    (found = line_sweeps_of<layout, degree_less_two + 2 + more, degree_less_two + 4>(), true)) ||
   ...);
  return found;
}

PerPrecision<LineSweeps> select_line_sweeps(BasisKind kind, int n, int q) {
  // Without fused multiply-adds or vectors, compiled sizes are not worth their time in the build.
  constexpr bool capable = HWY_ARCH_X86 ? Double::width >= 4 : Double::width >= 2;
  const std::make_integer_sequence<int, capable ? highest_compiled_degree - 1 : 2> degrees;
  if (kind == BasisKind::fdm) return line_sweeps_among<Layout::modal, 1>(n, q, degrees);
  if (kind == BasisKind::fdm_slopes)
    return line_sweeps_among<Layout::alternating, 0>(n, q, degrees);
  if (kind == BasisKind::lobatto) return line_sweeps_among<Layout::nodal, 1>(n, q, degrees);
  return line_sweeps_among<Layout::nodal, 0>(n, q, degrees);
}

PerPrecision<FormKernels> form_kernel_table() {
  return {FormKernelsOf<Double>::table(), FormKernelsOf<Single>::table()};
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(select_line_sweeps);
HWY_EXPORT(form_kernel_table);

PerPrecision<LineSweeps> line_sweeps(const Basis& basis, int points) {
  return HWY_DYNAMIC_DISPATCH(select_line_sweeps)(basis.kind(), basis.size(), points);
}

const PerPrecision<FormKernels>& form_kernels() {
  static const auto kernels = HWY_DYNAMIC_DISPATCH(form_kernel_table)();
  return kernels;
}

}  // namespace fdmstar::kernels
#endif
