#include "fdmstar/kernels/stars/incomplete.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/stars/incomplete.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/stars/incomplete_factor-inl.hpp"
#include "fdmstar/kernels/stars/star_runs-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

template <int... sizes>
StarKernels select_among(int dim, int m) {
  StarKernels kernels{StarFactorisation::factorise, StarSolve<Single, 0>::solve,
                      StarTransfer<0>::gather, StarTransfer<0>::add};
  ((kernels.solve = dim == 3 && m == sizes ? StarSolve<Single, sizes>::solve : kernels.solve), ...);
  const auto use_transfer = [&]<int size>() {
    if (m != size) return;
    kernels.gather = StarTransfer<size>::gather;
    kernels.add = StarTransfer<size>::add;
  };
  use_transfer.template operator()<1>();
  use_transfer.template operator()<2>();
  use_transfer.template operator()<3>();
  use_transfer.template operator()<4>();
  return kernels;
}

StarKernels star_kernels(int dim, int m) {
  return select_among<1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15>(dim, m);
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(star_kernels);

StarKernels star_kernels(int dim, int m) { return HWY_DYNAMIC_DISPATCH(star_kernels)(dim, m); }

double StarPattern::solve_flops() const {
  Index flops = 2 * std::ssize(members) * (2 * Index{m} + depth()) + edges * (1 + 3 * depth());
  if (has_vertex) flops += edges * (2 + 3 * depth()) + 1;
  for (const Face& face : faces) {
    flops += face_size() * 6 + std::ssize(face.pairs) * 2 * depth() * (1 + Index{m} * (3 + 4 * m));
    if (face.edges[0] >= 0) flops += m * (2 * depth() + 3);
    if (face.edges[1] >= 0) flops += depth() * (2 * m + 3);
  }
  return static_cast<double>(flops);
}

// The leading terms: the diagonals of the faces, and the updates between them.
double StarPattern::factor_flops() const {
  Index per_entry = 0;
  for (const Member& member : members)
    per_entry += 3 * std::ranges::count_if(member.faces, [](int face) { return face >= 0; });
  for (const Face& face : faces) per_entry += 16 * std::ssize(face.pairs);
  return static_cast<double>(per_entry * m * face_size() + 30 * unknowns());
}

}  // namespace fdmstar::kernels
#endif
