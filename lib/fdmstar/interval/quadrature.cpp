#include "fdmstar/interval/quadrature.hpp"

#include <cassert>
#include <cmath>
#include <numbers>
#include <utility>

#include "fdmstar/interval/legendre.hpp"

namespace fdmstar {
namespace {

constexpr Extended pi = std::numbers::pi_v<Extended>;

// Newton's method doubles the digits each step, and every first guess below has at least one.
constexpr int newton_steps = 8;

/// Mirrors the (point, weight) pairs that `node` gives for the lower half.
template <class Node>
Rule symmetric_rule(int n, Node node) {
  Rule rule{std::vector<double>(n), std::vector<double>(n)};
  for (int i = 0; 2 * i < n; ++i) {
    const auto [x, weight] = node(i);
    rule.points[n - 1 - i] = -static_cast<double>(x);
    rule.points[i] = 2 * i + 1 == n ? 0 : static_cast<double>(x);
    rule.weights[i] = rule.weights[n - 1 - i] = static_cast<double>(weight);
  }
  return rule;
}

}  // namespace

Rule gauss_rule(int n) {
  assert(n >= 1);
  return symmetric_rule(n, [n](int i) {
    Extended x = -std::cos(pi * (i + 0.75L) / (n + 0.5L));
    Extended slope = 1;
    for (int step = 0; step < newton_steps; ++step) {
      const auto p = legendre_values(n, x);
      slope = n * (p[n - 1] - x * p[n]) / (1 - x * x);
      x -= p[n] / slope;
    }
    return std::pair{x, 2 / ((1 - x * x) * slope * slope)};
  });
}

Rule lobatto_rule(int n) {
  assert(n >= 2);
  const int degree = n - 1;
  return symmetric_rule(n, [=](int i) {
    // The points are the roots of x P_N - P_{N-1}, whose derivative is (N + 1) P_N.
    Extended x = -std::cos(pi * i / degree);
    Extended value = 1;
    for (int step = 0; step < newton_steps; ++step) {
      const auto p = legendre_values(degree, x);
      value = p[degree];
      x -= (x * value - p[degree - 1]) / (n * value);
    }
    return std::pair{x, 2 / (degree * n * value * value)};
  });
}

}  // namespace fdmstar
