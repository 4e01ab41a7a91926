#include "fdmstar/linalg/vector_ops.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <vector>

#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

template <class Entry>
void assign(Span y, Entry entry) {
  vector_ranges(std::ssize(y), [&](Index begin, Index end) {
    const Entry local = entry;
    double* out = y.data();
#pragma omp simd
    for (Index i = begin; i < end; ++i) out[i] = local(i);
  });
}

double block_dot(const double* x, const double* y, Index size) {
  constexpr Index chains = 32;
  std::array<double, chains> sums{};
  Index i = 0;
  for (; i + chains <= size; i += chains) {
    for (Index k = 0; k < chains; ++k) sums[k] += x[i + k] * y[i + k];
  }
  return std::inner_product(x + i, x + size, y + i, std::accumulate(sums.begin(), sums.end(), 0.0));
}

/// The sum of term(first, count) over fixed blocks.
template <class Term>
double reduce(Index size, Term term) {
  std::vector<double> sums(divide_up(size, vector_block));
  vector_ranges(size, [&](Index begin, Index end) {
    for (Index i = begin; i < end; i += vector_block)
      sums[i / vector_block] = term(i, std::min(vector_block, end - i));
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

}  // namespace

double dot(const Communicator& communicator, ConstSpan x, ConstSpan y) {
  return communicator.sum(local_dot(x, y));
}

double local_dot(ConstSpan x, ConstSpan y) {
  assert(x.size() == y.size());
  return reduce(std::ssize(x),
                [=](Index first, Index count) { return block_dot(&x[first], &y[first], count); });
}

double axpy_norm(const Communicator& communicator, double a, ConstSpan x, Span y) {
  const double square = reduce(std::ssize(x), [=](Index first, Index count) {
    const double factor = a;
#pragma omp simd
    for (Index i = first; i < first + count; ++i) y[i] += factor * x[i];
    return block_dot(&y[first], &y[first], count);
  });
  return std::sqrt(communicator.sum(square));
}

double norm(const Communicator& communicator, ConstSpan x) {
  return std::sqrt(dot(communicator, x, x));
}

double local_norm(ConstSpan x) { return std::sqrt(local_dot(x, x)); }

double largest_entry(const Communicator& communicator, ConstSpan x) {
  double largest = 0;
  for (const double entry : x) largest = std::max(largest, std::abs(entry));
  return communicator.max(largest);
}

void fill(Span y, double value) {
  assign(y, [=](Index) { return value; });
}

void copy(ConstSpan x, Span y) {
  assign(y, [=](Index i) { return x[i]; });
}

void scale(double a, ConstSpan x, Span y) {
  assign(y, [=](Index i) { return a * x[i]; });
}

void axpby(double a, ConstSpan x, double b, Span y) {
  assign(y, [=](Index i) { return a * x[i] + b * y[i]; });
}

void multiply(ConstSpan d, ConstSpan x, Span y) {
  assign(y, [=](Index i) { return d[i] * x[i]; });
}

double uniform_noise(std::uint64_t key) {
  std::uint64_t z = (key + 1) * 0x9e3779b97f4a7c15ULL;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
  return static_cast<double>((z ^ (z >> 31)) >> 11) * 0x1p-52 - 1;
}

}  // namespace fdmstar
