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

void Prolongation::transfer(const Side& from, const Side& to, ConstSpan x, Span y) {
  const Index lanes = to.space->batches().lanes;
  Index workspace = 0;
  for (const auto& product : to.products) workspace = std::max(workspace, product.workspace_size());
  to.restriction->assemble({from.restriction, x}, y, [&](Index batch) {
    double* in =
        thread_scratch(from.restriction->batch_size() + to.restriction->batch_size() + workspace);
    double* out = in + from.restriction->batch_size();
    from.restriction->gather(batch, x, in);
    for (Index c = 0; c < std::ssize(to.products); ++c) {
      to.products[c].apply(in + from.space->element().components[c].offset * lanes,
                           out + to.space->element().components[c].offset * lanes,
                           out + to.restriction->batch_size());
    }
    return out;
  });
}

void Prolongation::apply(ConstSpan x, Span y) const { transfer(coarse_, fine_, x, y); }

void Prolongation::apply_transpose(ConstSpan y, Span x) const { transfer(fine_, coarse_, y, x); }

Work Prolongation::work() const {
  Work both;
  for (const Side* side : {&coarse_, &fine_}) {
    both = both + side->restriction->gather_work() + side->restriction->assemble_work();
    for (const auto& product : side->products) {
      both.flops += product.flops() * static_cast<double>(side->space->mesh().cells());
    }
  }
  return 0.5 * both;
}

}  // namespace fdmstar
