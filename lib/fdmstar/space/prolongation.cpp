#include "fdmstar/space/prolongation.hpp"

#include <algorithm>

namespace fdmstar {

Prolongation::Prolongation(const Space& coarse, const Space& fine)
    : interpolation_(fine, Coverage::interpolation),
      coarse_{&coarse, &coarse.restriction(), {}},
      fine_{&fine, &interpolation_, {}} {
  for (int c = 0; c < fine.element().component_count(); ++c) {
    std::array<Matrix, 3> up;
    std::array<Matrix, 3> down;
    for (int a = 0; a < fine.dim(); ++a) {
      up[a] = fine.element().components[c].basis(a).expand(coarse.element().components[c].basis(a));
      down[a] = transpose(up[a]);
    }
    fine_.products.emplace_back(fine.dim(), up);
    coarse_.products.emplace_back(fine.dim(), down);
  }
}

template <class T>
void Prolongation::transfer(const Side& from, const Side& to, ConstSpanOf<T> x, SpanOf<T> y) {
  const Index lanes = kernels::lanes<T>();
  Index workspace = 0;
  for (const auto& product : to.products)
    workspace = std::max(workspace, product.workspace_size<T>());
  to.restriction->assemble<T>({from.restriction, x}, y, [&](Index batch) {
    T* in = thread_scratch<T>(from.restriction->batch_size<T>() + to.restriction->batch_size<T>() +
                              workspace);
    T* out = in + from.restriction->batch_size<T>();
    from.restriction->gather(batch, x, in);
    for (Index c = 0; c < std::ssize(to.products); ++c) {
      to.products[c].apply(in + from.space->element().components[c].offset * lanes,
                           out + to.space->element().components[c].offset * lanes,
                           out + to.restriction->batch_size<T>());
    }
    return out;
  });
}

template <class T>
void Prolongation::run(ConstSpanOf<T> x, SpanOf<T> y) const {
  transfer<T>(coarse_, fine_, x, y);
}

template <class T>
void Prolongation::run_transpose(ConstSpanOf<T> y, SpanOf<T> x) const {
  transfer<T>(fine_, coarse_, y, x);
}

template <class T>
Work Prolongation::cost() const {
  Work both;
  for (const Side* side : {&coarse_, &fine_}) {
    both = both + side->restriction->gather_work<T>() + side->restriction->assemble_work<T>();
    for (const auto& product : side->products) {
      both.flops += product.flops() * static_cast<double>(side->space->mesh().cells());
    }
  }
  return 0.5 * both;
}

template void Prolongation::run<double>(ConstSpan, Span) const;
template void Prolongation::run<float>(ConstSingleSpan, SingleSpan) const;
template void Prolongation::run_transpose<double>(ConstSpan, Span) const;
template void Prolongation::run_transpose<float>(ConstSingleSpan, SingleSpan) const;
template Work Prolongation::cost<double>() const;
template Work Prolongation::cost<float>() const;

}  // namespace fdmstar
