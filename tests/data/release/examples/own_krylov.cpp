// Uses only the preconditioner. The program has its own numbering, its own spectral-element
// operator and its own conjugate gradients, for -Laplace u = f on the unit square.
#include <cmath>
#include <fdmstar/fdmstar.hpp>
#include <iostream>
#include <numbers>
#include <numeric>

namespace {

using Vector = std::vector<double>;

constexpr int p = 4;
constexpr int cells = 8;
constexpr int side = cells * p + 1;  // node i + side j is at (x_i, x_j)
const Vector points{-1, -std::sqrt(3.0 / 7), 0, std::sqrt(3.0 / 7), 1};
const Vector weights{0.1, 49.0 / 90, 32.0 / 45, 49.0 / 90, 0.1};

/// The derivative at point i of the Lagrange polynomial of point j.
double slope(int i, int j) {
  const auto legendre = [](double x) { return (35 * x * x * x * x - 30 * x * x + 3) / 8; };
  if (i == j) return i % p == 0 ? points[i] * p * (p + 1) / 4 : 0;
  return legendre(points[i]) / legendre(points[j]) / (points[i] - points[j]);
}

bool inside(int node) { return node % side % (side - 1) != 0 && node / side % (side - 1) != 0; }

/// Calls visit(node, a, b) for node (a, b) of each cell in turn.
template <class Visit>
void for_each_node(Visit visit) {
  for (int cell = 0; cell < cells * cells; ++cell) {
    for (int b = 0; b <= p; ++b) {
      for (int a = 0; a <= p; ++a)
        visit(cell % cells * p + a + side * (cell / cells * p + b), a, b);
    }
  }
}

Vector laplacian(const Vector& u) {
  Vector result(u.size());
  for_each_node([&](int node, int a, int b) {
    for (int k = 0; k <= p && inside(node); ++k) {
      for (int q = 0; q <= p; ++q) {
        result[node] += weights[b] * weights[q] * slope(q, a) * slope(q, k) * u[node + k - a];
        result[node] +=
            weights[a] * weights[q] * slope(q, b) * slope(q, k) * u[node + side * (k - b)];
      }
    }
  });
  return result;
}

double dot(const Vector& x, const Vector& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

}  // namespace

int main() {
  std::vector<std::int64_t> numbering;
  for_each_node([&](int node, int, int) { numbering.push_back(node); });
  const fdmstar::LobattoSystem system({.mesh = fdmstar::box_mesh(2, cells), .degree = p}, {},
                                      numbering);

  using std::numbers::pi;
  Vector exact;
  for (const fdmstar::Point& x : system.positions())
    exact.push_back(std::sin(pi * x[0]) * std::sin(2 * pi * x[1]));
  Vector r(system.size());
  for_each_node([&](int node, int a, int b) {
    if (inside(node))
      r[node] += weights[a] * weights[b] / (4 * cells * cells) * 5 * pi * pi * exact[node];
  });

  Vector u(r.size());
  Vector z(r.size());
  Vector direction(r.size());
  int iterations = 0;
  for (double rho = 1, start = dot(r, r); dot(r, r) > 1e-20 * start && iterations < 100;
       ++iterations) {
    system.precondition(r, z);
    const double beta = dot(r, z) / rho;
    rho = dot(r, z);
    for (std::size_t i = 0; i < u.size(); ++i) direction[i] = z[i] + beta * direction[i];
    const Vector product = laplacian(direction);
    const double alpha = rho / dot(direction, product);
    for (std::size_t i = 0; i < u.size(); ++i) {
      u[i] += alpha * direction[i];
      r[i] -= alpha * product[i];
    }
  }

  double error = 0;
  for (std::size_t i = 0; i < u.size(); ++i) error = std::max(error, std::abs(u[i] - exact[i]));
  std::cout << iterations << " iterations, error " << error << '\n';
}
