#include "fdmstar/linalg/linear_operator.hpp"

#include "fdmstar/linalg/vector_ops.hpp"

namespace fdmstar {

void Action::through_double(ConstSingleSpan x, SingleSpan y,
                            const std::function<void(ConstSpan, Span)>& in_double) const {
  wide_x_.resize(x.size());
  wide_y_.resize(y.size());
  scale(1, x, wide_x_);
  in_double(wide_x_, wide_y_);
  scale(1, wide_y_, y);
}

void Action::apply_single(ConstSingleSpan x, SingleSpan y) const {
  through_double(x, y, [this](ConstSpan in, Span out) { apply(in, out); });
}

void Coupling::apply_transpose_single(ConstSingleSpan y, SingleSpan x) const {
  through_double(y, x, [this](ConstSpan in, Span out) { apply_transpose(in, out); });
}

}  // namespace fdmstar
