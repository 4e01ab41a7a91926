#include "cli/bake_off.hpp"

#include <nlohmann/json.hpp>

#include "fdmstar/forms/operators/bake_off_operator.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/measure/stopwatch.hpp"
#include "fdmstar/mesh/generators.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"
#include "harness/ranking/ranking.hpp"

namespace fdmstar::cli {
namespace {

/// With no preconditioner, in double precision.
class PlainCg {
 public:
  PlainCg(const LinearOperator& matrix, Vector b)
      : matrix_(matrix),
        b_(std::move(b)),
        x_(b_),
        r_(b_),
        p_(b_),
        product_(b_),
        first_(norm({}, b_)) {}

  /// From zero. Returns the iterations, which are fewer if the residual vanishes.
  int run(int most) {
    fill(x_, 0);
    copy(b_, r_);
    double length = first_;
    double kept = 0;
    int done = 0;
    for (; done < most && length > 1e-12 * first_; ++done) {
      axpby(1, r_, kept, p_);
      matrix_.apply(p_, product_);
      const double step = length * length / dot({}, p_, product_);
      axpby(step, p_, 1, x_);
      const double before = std::exchange(length, axpy_norm({}, -step, product_, r_));
      kept = length * length / (before * before);
    }
    return done;
  }

  /// |x' (b - A x)| / x' b, which CG keeps at zero if A is symmetric.
  double galerkin_defect() {
    matrix_.apply(x_, product_);
    return std::abs(1 - dot({}, x_, product_) / dot({}, x_, b_));
  }

 private:
  const LinearOperator& matrix_;
  Vector b_, x_, r_, p_, product_;
  double first_;
};

}  // namespace

Json time_bake_off(int number, int degree, int log_cells) {
  constexpr int iterations = 10;
  constexpr double least_seconds = 0.01;
  const bool of_mass = number <= 2;
  const Mesh mesh =
      cartesian_mesh(3, {1 << (log_cells + 2) / 3, 1 << (log_cells + 1) / 3, 1 << log_cells / 3});
  const Space space(mesh,
                    continuous_element(3, degree, bake_off_components(number), BasisKind::lobatto),
                    of_mass ? std::vector<CellFacet>() : mesh.topology().boundary());
  const VectorSplit split(space.size(), space.interior_size());
  const BakeOffOperator matrix(
      space, of_mass ? BakeOffOperator::Kind::mass : BakeOffOperator::Kind::stiffness,
      number <= 4 ? gauss_rule(degree + 2) : lobatto_rule(degree + 1));
  PlainCg cg(matrix, space.noise(0));
  cg.run(2);
  Samples seconds(3);
  for (double& sample : seconds) {
    const Stopwatch watch;
    int done = 0;
    while (watch.seconds() < least_seconds || done == 0) done += cg.run(iterations);
    sample = watch.seconds() / done;
  }
  const bool sound = cg.galerkin_defect() < 1e-8;
  return {{"status", sound ? "ok" : "failed"},
          {"message", sound ? "" : "CG's residual is not orthogonal to its solution"},
          {"dofs", space.size()},
          {"iteration_seconds", median(seconds)},
          {"rate", static_cast<double>(space.size()) / median(seconds)}};
}

}  // namespace fdmstar::cli
