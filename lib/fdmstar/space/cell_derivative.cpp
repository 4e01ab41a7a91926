#include "fdmstar/space/cell_derivative.hpp"

#include "fdmstar/kernels/operators/form_kernels.hpp"

namespace fdmstar {

CellDerivative::CellDerivative(const Element& form)
    : domain_(form), range_(along_complex(form, 1)) {
  for (int from = 0; from < form.component_count(); ++from) {
    const Component& component = form.components[from];
    for (int axis = 0; axis < form.dim; ++axis) {
      if (!component.factors[axis].continuous) continue;
      const Component& target = range_.with_differentials(component.differentials | 1 << axis);
      Matrix matrix = target.basis(axis).expand(component.basis(axis), 1);
      const int p = matrix.rows();
      std::vector<double> diagonal(p);
      std::vector<double> ends(p);
      for (int i = 0; i < p; ++i) {
        for (int j = 0; j <= p; ++j) {
          // The others vanish in exact arithmetic.
          const bool kept = j == i || (form.basis() == BasisKind::fdm ? j % p == 0 : j == i + 1);
          matrix(i, j) *= kept ? derivative_sign(component.differentials, axis) : 0;
        }
        diagonal[i] = i == 0 ? 0 : matrix(i, i);
        ends[i] = matrix(i, 0);
      }
      terms_.push_back({from, narrow(&target - range_.components.data()), axis, matrix});
      packed_.push_back(
          {diagonal, ends, kernels::LineMatrix(matrix), kernels::LineMatrix(transpose(matrix))});
    }
  }
}

template <class T>
void CellDerivative::apply_terms(bool transposed, const T* in, T* out, bool adds) const {
  static constexpr std::array<T, std::size_t{2} * kernels::max_lanes> ones{1, 1, 1, 1, 1, 1, 1, 1,
                                                                           1, 1, 1, 1, 1, 1, 1, 1};
  const Index lanes = kernels::lanes<T>();
  const auto& of_forms = kernels::form_kernels().get<T>();
  const bool modal = domain_.basis() == BasisKind::fdm;
  std::array<bool, 3> started{adds, adds, adds};
  for (std::size_t t = 0; t < terms_.size(); ++t) {
    const Term& term = terms_[t];
    const Packed& packed = packed_[t];
    const Component& source =
        transposed ? range_.components[term.to] : domain_.components[term.from];
    const Component& target =
        transposed ? domain_.components[term.from] : range_.components[term.to];
    const T* from = in + source.offset * lanes;
    T* to = out + target.offset * lanes;
    const bool accumulates = std::exchange(started[transposed ? term.from : term.to], true);
    if (!modal) {
      kernels::contract(transposed ? packed.back : packed.forth, term.axis, source.shape, from, to,
                        accumulates ? ones.data() : nullptr);
      continue;
    }
    const auto [inner, outer] = around_axis(source.shape, term.axis);
    (transposed ? of_forms.differentiate_transpose : of_forms.differentiate)[accumulates ? 1 : 0](
        {packed.ends.size(), packed.diagonal.data<T>(), packed.ends.data<T>()}, inner, outer, from,
        to);
  }
}

template <class T>
void CellDerivative::apply(const T* in, T* out) const {
  apply_terms(false, in, out, false);
}

template <class T>
void CellDerivative::apply_transpose(const T* in, T* out, bool adds) const {
  apply_terms(true, in, out, adds);
}

double CellDerivative::flops() const {
  const int p = domain_.degree();
  const int lines = domain_.components[0].size() / (p + 1) * narrow(std::ssize(terms_));
  // The first term of each component is not added to another.
  const int sums = lines * (2 * p + 1) - range_.size() - domain_.size();
  return (lines * (kernels::slope_flops(p, false) + kernels::slope_flops(p, true)) + sums) / 2.0;
}

ExteriorDerivative::ExteriorDerivative(const Space& from, const Space& to)
    : from_(&from.restriction()),
      to_(to, Coverage::interpolation),
      derivative_(from.element()),
      cells_(from.mesh().cells()) {}

template <class T>
void ExteriorDerivative::run(ConstSpanOf<T> x, SpanOf<T> y) const {
  to_.assemble<T>({from_, x}, y, [&](Index batch) {
    T* out = thread_scratch<T>(to_.batch_size<T>() + from_->batch_size<T>());
    from_->gather(batch, x, out + to_.batch_size<T>());
    derivative_.apply(out + to_.batch_size<T>(), out);
    return out;
  });
}

template <class T>
void ExteriorDerivative::run_transpose(ConstSpanOf<T> y, SpanOf<T> x) const {
  from_->assemble<T>({&to_, y}, x, [&](Index batch) {
    T* in = thread_scratch<T>(to_.batch_size<T>() + from_->batch_size<T>());
    to_.gather(batch, y, in);
    derivative_.apply_transpose(in, in + to_.batch_size<T>());
    return in + to_.batch_size<T>();
  });
}

template void CellDerivative::apply(const double*, double*) const;
template void CellDerivative::apply(const float*, float*) const;
template void CellDerivative::apply_transpose(const double*, double*, bool) const;
template void CellDerivative::apply_transpose(const float*, float*, bool) const;
template void ExteriorDerivative::run<double>(ConstSpan, Span) const;
template void ExteriorDerivative::run<float>(ConstSingleSpan, SingleSpan) const;
template void ExteriorDerivative::run_transpose<double>(ConstSpan, Span) const;
template void ExteriorDerivative::run_transpose<float>(ConstSingleSpan, SingleSpan) const;

}  // namespace fdmstar
