#include <cmath>

#include "fdmstar/errors.hpp"
#include "fdmstar/linalg/krylov_methods.hpp"
#include "fdmstar/linalg/lanczos.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/vector_ranges.hpp"

namespace fdmstar {
namespace {

/// Conjugate gradients with vectors of type T.
///
/// In single precision it makes reliable updates (Sleijpen and van der Vorst, 1996): whenever the
/// residual has fallen by some factor, the steps so far join x in double, the residual is
/// recomputed in double, and the iteration goes on with the same search direction. All its vectors
/// are then scaled so that the residual has the norm 1.
template <class T>
class ConjugateGradients {
 public:
  ConjugateGradients(const LinearSystem& system, ConstSpan b, Span x, const KrylovOptions& options)
      : system_(system), options_(options), b_(b), x_(x), r_(zeros()), p_(zeros()), z_(zeros()) {
    fill(x, 0);
    length_ = norm(system.communicator, b);
    if constexpr (is_single<T>) {
      own_steps_ = zeros();
      steps_ = own_steps_;
      if (length_ > 0) scale_ = std::exchange(length_, 1);
    } else {
      steps_ = x;
    }
    scale(1 / scale_, b, r_);
  }

  KrylovResult solve() {
    while (iterate()) {
    }
    take_steps();
    if (is_single<T> && result_.converged && updated_at_ > 0) rescale_solution();
    if (!alphas_.empty()) {
      result_.preconditioned_norm = scale_ * std::sqrt(std::abs(rho_) / unit());
      result_.spectrum = ritz_values(alphas_, ConstSpan(betas_).first(alphas_.size()));
      result_.smallest_eigenvalue = std::abs(result_.spectrum->smallest);
    }
    const Work iteration =
        system_.a.work_in<T>() + system_.m.work_in<T>() + vector_work<T>(std::ssize(b_), 12, 12);
    result_.work = result_.work + result_.iterations() * iteration;
    return std::move(result_);
  }

 private:
  typename WorkspaceOf<T>::Loan zeros() const {
    return options_.workspace.of<T>().zeros(std::ssize(b_));
  }
  double unit() const { return is_single<T> ? options_.unit : 1; }

  double goal() const { return options_.rtol * result_.residuals.front(); }

  /// Returns whether to go on.
  bool iterate() {
    if (options_.preconditioned_norm) precondition();
    double watched = watched_norm();
    if constexpr (is_single<T>) {
      if (result_.residuals.empty()) updated_norm_ = watched;
      recurrence_norm_ = watched;
      if (update_is_due(watched)) watched = update_reliably();
    }
    if (!result_.record(watched, options_)) return false;
    if (!options_.preconditioned_norm) precondition();
    if (!(rho_ > 0) && length_ > 0) return break_down("preconditioner");
    if constexpr (is_single<T>) {
      if (std::exchange(has_drift_, false) && !adapt_to_drift()) return false;
    }

    betas_.push_back(previous_rho_ == 0 ? 0 : rho_ / previous_rho_);
    previous_rho_ = rho_;
    largest_rho_ = std::max(largest_rho_, rho_);
    advance(betas_.back());
    system_.a.apply(p_, z_);
    const double curvature = dot(system_.communicator, p_, z_);
    if (!(curvature > 0 && std::isfinite(rho_ / curvature))) return break_down("operator");
    pending_step_ = alphas_.emplace_back(rho_ / curvature);
    length_ = axpy_norm(system_.communicator, -pending_step_, z_, r_);
    return !is_single<T> || std::isfinite(length_) || leave_single();
  }

  void precondition() {
    system_.m.apply(r_, z_);
    rho_ = dot(system_.communicator, r_, z_);
  }

  double watched_norm() const {
    if (options_.preconditioned_norm) return scale_ * std::sqrt(std::abs(rho_) / unit());
    const NormOf<T>& other = options_.norm.get<T>();
    return scale_ * (other ? other(r_) : length_);
  }

  /// Takes the last step, while p is loaded anyway. Then p = z + beta p.
  void advance(double beta) {
    vector_ranges(std::ssize(p_), [&](Index begin, Index end) {
      const auto step = static_cast<T>(pending_step_);
      const auto kept = static_cast<T>(beta * direction_scale_);
      T* x = steps_.data();
      T* p = p_.data();
      const T* z = z_.data();
#pragma omp simd
      for (Index i = begin; i < end; ++i) {
        x[i] += step * p[i];
        p[i] = z[i] + kept * p[i];
      }
    });
    pending_step_ = 0;
    direction_scale_ = 1;
  }

  /// Brings x up to date.
  void take_steps() {
    if (pending_step_ != 0) axpby(std::exchange(pending_step_, 0), p_, 1, steps_);
    if (is_single<T> && !has_drift_) axpby(scale_ / unit(), steps_, 1, x_);
  }

  /// Plain CG keeps x' r = 0, which gives b' x twice the digits of x. The updates lose that, and
  /// the best multiple of x restores it.
  void rescale_solution() {
    const double size = norm(system_.communicator, x_);
    scale(1 / size, x_, z_);
    const double gap = size * scale_ * dot(system_.communicator, z_, r_);
    scale(1 + gap / (dot(system_.communicator, b_, x_) - gap), x_, x_);
  }

  bool break_down(const char* part) {
    if (is_single<T>) return leave_single();
    throw SolverError(std::string("CG broke down: the ") + part + " is not positive definite");
  }

  bool leave_single() {
    result_.left_single_at = result_.iterations();
    return false;
  }

  /// Convergence is confirmed in double too, unless the last drift shows that there is room.
  bool update_is_due(double watched) const {
    constexpr int most_iterations = 200;
    constexpr double safety = 4;
    if (alphas_.empty()) return false;

    if (watched <= goal()) return watched + safety * relative_drift_ * updated_norm_ > goal();
    return rho_ <= reduction_ * reduction_ * largest_rho_ ||
           result_.iterations() >= updated_at_ + most_iterations;
  }

  /// Leaves the difference from the recurrence's residual in steps_. Returns the new watched norm.
  double update_reliably() {
    take_steps();
    auto residual = options_.workspace.zeros(std::ssize(b_));
    system_.a.apply(x_, residual);
    axpby(1, b_, -1, residual);
    const double length = norm(system_.communicator, residual);
    const double new_scale = length > 0 ? length : scale_;
    direction_scale_ = scale_ / new_scale;
    previous_rho_ *= direction_scale_ * direction_scale_;
    scale(-direction_scale_, r_, steps_);
    scale(1 / new_scale, residual, r_);
    const double drift = axpy_norm(system_.communicator, 1, r_, steps_);
    has_drift_ = true;
    largest_rho_ = 0;
    scale_ = new_scale;
    length_ = length / new_scale;
    if (options_.preconditioned_norm) precondition();
    const double watched = watched_norm();
    relative_drift_ = drift * watched / updated_norm_;
    updated_norm_ = watched;
    updated_at_ = result_.iterations();
    result_.work = result_.work + system_.a.work() + vector_work(std::ssize(b_), 9, 13);
    return watched;
  }

  /// The drift d is noise, so d' M r / r' M r is about its share of r' M r. That share grows with
  /// the square of the reduction between updates, which this adapts. Returns whether to go on.
  bool adapt_to_drift() {
    constexpr double harmless_share = 3e-3;
    constexpr double ruinous_share = 0.3;
    constexpr double least_reduction = 0.1;
    const double share = std::abs(dot(system_.communicator, steps_, z_)) / rho_;
    fill(steps_, 0);
    if (share > ruinous_share && drift_was_harmless_ && recurrence_norm_ <= goal()) {
      // This is the rounding of double precision, where plain CG trusts its recurrence too.
      result_.residuals.back() = recurrence_norm_;
      result_.converged = true;
      return false;
    }
    drift_was_harmless_ = share <= ruinous_share;
    if (share > ruinous_share) previous_rho_ = 0;  // the search direction is lost
    reduction_ *= std::sqrt(std::max(1.0, share / harmless_share));
    return reduction_ <= least_reduction || leave_single();
  }

  const LinearSystem& system_;
  const KrylovOptions& options_;
  ConstSpan b_;
  Span x_;
  typename WorkspaceOf<T>::Loan r_, p_;
  typename WorkspaceOf<T>::Loan z_;  // M r, then A p
  typename WorkspaceOf<T>::Loan own_steps_;
  std::span<T> steps_;  // in double precision, x itself
  std::vector<double> alphas_, betas_;
  double length_ = 0;
  double rho_ = 0;  // r' M r
  double previous_rho_ = 0;
  double pending_step_ = 0;
  KrylovResult result_;

  // The rest is for single precision.
  double scale_ = 1;            // the residual is this times r
  double direction_scale_ = 1;  // brings p to that scale
  double updated_norm_ = 0;     // the watched norm at the last update
  double reduction_ = 1e-3;     // of sqrt(rho) between updates
  double largest_rho_ = 0;      // since the last update
  int updated_at_ = 0;
  double relative_drift_ = 1;   // at the last update, over the norm at the one before
  double recurrence_norm_ = 0;  // the watched norm before any update in this iteration
  bool has_drift_ = false;
  bool drift_was_harmless_ = false;
};

}  // namespace

template <class T>
KrylovResult cg_in(const LinearSystem& system, ConstSpan b, Span x, const KrylovOptions& options) {
  return ConjugateGradients<T>(system, b, x, options).solve();
}

template KrylovResult cg_in<double>(const LinearSystem&, ConstSpan, Span, const KrylovOptions&);
template KrylovResult cg_in<float>(const LinearSystem&, ConstSpan, Span, const KrylovOptions&);

}  // namespace fdmstar
