#include <algorithm>
#include <tuple>
#include "fdmstar/forms/form.hpp"

namespace fdmstar {

std::vector<Square> Form::squares(int dim) const {
  enum { by_mu, by_lambda, by_reaction };
  std::vector<Square> squares;
  switch (kind) {
    case Kind::riesz:
      return {};
    case Kind::poisson:  // (mu grad v, grad u)
      for (int i = 0; i < dim; ++i) squares.push_back({{{0, i}}, by_mu});
      break;
    case Kind::elasticity: {  // (2 mu eps(v), eps(u)) + (lambda div v, div u)
      Square divergence{{}, by_lambda};
      for (int i = 0; i < dim; ++i) {
        squares.push_back({{{i, i}}, by_mu, 2});
        for (int j = 0; j < i; ++j) squares.push_back({{{i, j}, {j, i}}, by_mu});
        divergence.sum.push_back({i, i});
      }
      squares.push_back(divergence);
      break;
    }
  }
  for (int c = 0; c < components(dim); ++c) squares.push_back({{{c}}, by_reaction});
  std::erase_if(squares,
                [&](const Square& square) { return coefficients()[square.coefficient]->is(0); });
  return squares;
}

std::vector<BlockEntry> Form::block(int dim) const {
  std::vector<BlockEntry> entries;
  for (const Square& square : squares(dim)) {
    for (const Derivative test : square.sum) {
      for (const Derivative trial : square.sum) {
        auto entry = std::ranges::find_if(
            entries, [&](const BlockEntry& e) { return e.test == test && e.trial == trial; });
        if (entry == entries.end()) entry = entries.insert(entry, {test, trial});
        entry->weights[square.coefficient] += square.factor;
      }
    }
  }
  // A component's own terms come first, with its derivatives before its value.
  std::ranges::sort(entries, {}, [](const BlockEntry& e) {
    const bool own = e.test.component == e.trial.component;
    return std::tuple(e.test.component, !own, e.trial.component, e.test.is_value(),
                      !own && e.test.axis != e.test.component, e.test.axis, e.trial.axis);
  });
  return entries;
}

Coefficient Form::coefficient_of(const BlockEntry& entry) const {
  Coefficient total = 0;
  for (int k = 0; k < form_coefficients; ++k) {
    const double weight = entry.weights[k];
    if (weight == 0) continue;
    total = combined(total, *coefficients()[k],
                     [weight](double sum, double c) { return sum + weight * c; });
  }
  return total;
}

Form Form::times(double factor) const {
  if (factor == 1) return *this;
  const auto product = [&](const Coefficient& c) { return combined(c, factor, std::multiplies()); };
  return {kind,
          product(mu),
          product(lambda),
          product(reaction),
          anisotropy,
          {robin.sets, product(robin.factor)}};
}

}  // namespace fdmstar
