#include "fdmstar/linalg/vector_ops.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <vector>

#include "fdmstar/parallel/communicator.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

template <class T, class Entry>
void assign(std::span<T> y, Entry entry) {
  vector_ranges(std::ssize(y), [&](Index begin, Index end) {
    const Entry local = entry;
    T* out = y.data();
#pragma omp simd
    for (Index i = begin; i < end; ++i) out[i] = static_cast<T>(local(i));
  });
}

template <class Sum, class T>
double sum_products(const T* x, const T* y, Index size) {
  constexpr Index chains = 256 / sizeof(Sum);
  std::array<Sum, chains> sums{};
  Index i = 0;
  for (; i + chains <= size; i += chains) {
    for (Index k = 0; k < chains; ++k) sums[k] += Sum{x[i + k]} * y[i + k];
  }
  double sum = 0;
  if constexpr (is_single<Sum>) {
    for (Index k = 0; k < 16; ++k) sums[k] += sums[k + 16] + sums[k + 32] + sums[k + 48];
  }
  for (Index k = 0; k < (is_single<Sum> ? 16 : chains); ++k) sum += sums[k];
  for (; i < size; ++i) sum += double{x[i]} * y[i];
  return sum;
}

template <class T>
double block_dot(const T* x, const T* y, Index size) {
  const double sum = sum_products<T>(x, y, size);
  const bool in_range = std::abs(sum) > 1e-28 && std::abs(sum) < 1e37;
  return !is_single<T> || in_range ? sum : sum_products<double>(x, y, size);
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

template <class T>
double dot_in(ConstSpanOf<T> x, ConstSpanOf<T> y) {
  assert(x.size() == y.size());
  return reduce(std::ssize(x),
                [=](Index first, Index count) { return block_dot(&x[first], &y[first], count); });
}

template <class T>
double axpy_dot_in(T a, ConstSpanOf<T> x, SpanOf<T> y, ConstSpanOf<T> z) {
  return reduce(std::ssize(x), [=](Index first, Index count) {
    const T factor = a;
#pragma omp simd
    for (Index i = first; i < first + count; ++i) y[i] += factor * x[i];
    return block_dot<T>(&z[first], &y[first], count);
  });
}

}  // namespace

double local_dot(ConstSpan x, ConstSpan y) { return dot_in<double>(x, y); }

double dot(const Communicator& communicator, ConstSpan x, ConstSpan y) {
  return communicator.sum(dot_in<double>(x, y));
}
double dot(const Communicator& communicator, ConstSingleSpan x, ConstSingleSpan y) {
  return communicator.sum(dot_in<float>(x, y));
}

double axpy_dot(const Communicator& communicator, double a, ConstSpan x, Span y, ConstSpan z) {
  return communicator.sum(axpy_dot_in(a, x, y, z));
}
double axpy_dot(const Communicator& communicator, double a, ConstSingleSpan x, SingleSpan y,
                ConstSingleSpan z) {
  return communicator.sum(axpy_dot_in(static_cast<float>(a), x, y, z));
}

double axpy_norm(const Communicator& communicator, double a, ConstSpan x, Span y) {
  return std::sqrt(axpy_dot(communicator, a, x, y, y));
}
double axpy_norm(const Communicator& communicator, double a, ConstSingleSpan x, SingleSpan y) {
  return std::sqrt(axpy_dot(communicator, a, x, y, y));
}

double norm(const Communicator& communicator, ConstSpan x) {
  return std::sqrt(dot(communicator, x, x));
}
double norm(const Communicator& communicator, ConstSingleSpan x) {
  return std::sqrt(dot(communicator, x, x));
}

double local_norm(ConstSpan x) { return std::sqrt(local_dot(x, x)); }

double largest_entry(const Communicator& communicator, ConstSpan x) {
  return communicator.max(
      parallel_max(std::ssize(x), 8 * vector_block, 0, [=](Index i) { return std::abs(x[i]); }));
}

void fill(Span y, double value) {
  assign(y, [=](Index) { return value; });
}
void fill(SingleSpan y, double value) {
  assign(y, [=](Index) { return value; });
}

void copy(ConstSpan x, Span y) {
  assign(y, [=](Index i) { return x[i]; });
}
void copy(ConstSingleSpan x, SingleSpan y) {
  assign(y, [=](Index i) { return x[i]; });
}

void scale(double a, ConstSpan x, Span y) {
  assign(y, [=](Index i) { return a * x[i]; });
}
void scale(double a, ConstSingleSpan x, SingleSpan y) {
  assign(y, [=, a = static_cast<float>(a)](Index i) { return a * x[i]; });
}
void scale(double a, ConstSpan x, SingleSpan y) {
  assign(y, [=](Index i) { return a * x[i]; });
}
void scale(double a, ConstSingleSpan x, Span y) {
  assign(y, [=](Index i) { return a * x[i]; });
}

void axpby(double a, ConstSpan x, double b, Span y) {
  assign(y, [=](Index i) { return a * x[i] + b * y[i]; });
}
void axpby(double a, ConstSingleSpan x, double b, SingleSpan y) {
  assign(y, [=, a = static_cast<float>(a), b = static_cast<float>(b)](Index i) {
    return a * x[i] + b * y[i];
  });
}
void axpby(double a, ConstSingleSpan x, double b, Span y) {
  assign(y, [=](Index i) { return a * x[i] + b * y[i]; });
}

void multiply(ConstSpan d, ConstSpan x, Span y) {
  assign(y, [=](Index i) { return d[i] * x[i]; });
}
void multiply(ConstSingleSpan d, ConstSingleSpan x, SingleSpan y) {
  assign(y, [=](Index i) { return d[i] * x[i]; });
}

double uniform_noise(std::uint64_t key) {
  std::uint64_t z = (key + 1) * 0x9e3779b97f4a7c15ULL;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
  return static_cast<double>((z ^ (z >> 31)) >> 11) * 0x1p-52 - 1;
}

}  // namespace fdmstar
