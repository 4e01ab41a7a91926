#include "fdmstar/kernels/cpu.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fdmstar/kernels/cpu.cpp"
#include <hwy/foreach_target.h>

#include "fdmstar/kernels/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace fdmstar::kernels::HWY_NAMESPACE {

int lanes_of(bool single) { return static_cast<int>(single ? Single::width : Double::width); }

const char* instruction_set() { return hwy::TargetName(HWY_TARGET); }

double spin_fma(Index rounds) {
  // Enough chains to fill the pipes, and few enough for the registers.
  constexpr int chains = HWY_ARCH_X86 && Double::width < 8 ? 12 : 24;
  volatile double opaque = 0.5;
  const auto factor = Double::broadcast(opaque);
  Double::Vector sums[chains];
  for (auto& sum : sums) sum = Double::broadcast(opaque);
  for (Index round = 0; round < rounds; ++round) {
#pragma GCC unroll 24
    for (auto& sum : sums) sum = Double::fma(sum, factor, factor);
  }
  for (const auto& sum : sums) opaque = hn::GetLane(sum);
  return 2.0 * chains * Double::width * static_cast<double>(rounds);
}

void triad(Span a, ConstSpan b, double s, ConstSpan c) {
  const auto factor = Double::broadcast(s);
  for (Index i = 0; i < std::ssize(a); i += Double::width) {
    Double::store(Double::fma(factor, Double::load(&c[i]), Double::load(&b[i])), &a[i]);
  }
}

}  // namespace fdmstar::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fdmstar::kernels {

HWY_EXPORT(lanes_of);
HWY_EXPORT(instruction_set);
HWY_EXPORT(spin_fma);
HWY_EXPORT(triad);

template <class T>
int lanes() {
  static const int count = HWY_DYNAMIC_DISPATCH(lanes_of)(is_single<T>);
  return count;
}
template int lanes<double>();
template int lanes<float>();

std::string instruction_set() { return HWY_DYNAMIC_DISPATCH(instruction_set)(); }

double spin_fma(Index rounds) { return HWY_DYNAMIC_DISPATCH(spin_fma)(rounds); }

void triad(Span a, ConstSpan b, double s, ConstSpan c) { HWY_DYNAMIC_DISPATCH(triad)(a, b, s, c); }

}  // namespace fdmstar::kernels
#endif
