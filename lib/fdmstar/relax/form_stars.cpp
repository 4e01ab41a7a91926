#include <fmt/format.h>

#include <cmath>

#include "fdmstar/derham/form_condensation.hpp"
#include "fdmstar/derham/patch_solves.hpp"
#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/relax/methods.hpp"

namespace fdmstar {
namespace {

/// w A_II^-1 + E (sum of R_j' S_j^-1 R_j) E' for an auxiliary operator A, with E = [-A_II^-1 A_IG;
/// I].
class FormSchwarz final : public InBothPrecisions<FormSchwarz, Relaxation> {
 public:
  FormSchwarz(const AuxiliaryOperator& auxiliary, const PatchMethod& method,
              ConstSpan interior_weights, MemoryBudget& budget)
      : size_(auxiliary.space().size()),
        method_(method),
        patches_(auxiliary, method, budget),
        condensation_(auxiliary, interior_weights) {}

  Index size() const override { return size_; }
  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    condensation_.eliminate<T>(r, x);
    patches_.apply<T>(x);
    condensation_.substitute<T>(r, x);
  }
  template <class T>
  Work cost() const {
    return condensation_.work<T>() + patches_.work();
  }
  double factor_bytes() const override { return patches_.factor_bytes() + condensation_.bytes(); }
  std::optional<double> factor_flops() const override {
    return patches_.factor_flops() + condensation_.factor_flops();
  }
  Description describe() const override {
    constexpr std::array centres{"vertex", "edge", "face"};
    return {fmt::format("FDM/sparse ({} {} stars, condensed{})", patches_.stars(),
                        centres[method_.centre_dim], method_.exact ? "" : ", no fill")};
  }

 private:
  Index size_;
  PatchMethod method_;
  PatchSolves patches_;
  FormCondensation condensation_;
};

AuxiliaryOperator auxiliary_for(const Space& space, const Discretisation& problem, Buffer mass,
                                Buffer stiffness) {
  return {space, std::move(mass), std::move(stiffness),
          space.mesh().cartesian() && problem.form.cellwise()};
}

Buffer diagonal_of(const Discretisation& problem, int places, const Coefficient& weight) {
  const Element form = along_complex(problem.space.element(), places);
  return orthonormal_diagonal(problem.space.mesh(), form,
                              weight.cellwise() ? gauss_rule(form.degree() + 1) : problem.rule,
                              weight);
}

/// The diagonals during the set-up, and the cells' factors in both precisions. Spare lanes and each
/// thread's scratch space count as cells.
void reserve_for_cells(const RelaxationInput& input, double spaces) {
  constexpr double bytes_per_coefficient = 40;
  const Space& space = input.problem.space;
  const double cells =
      static_cast<double>(space.mesh().list().cells()) +
      kernels::lanes() * (2 + busy_threads(static_cast<double>(space.batches().count())));
  input.budget.reserve(spaces * bytes_per_coefficient * cells * space.element().size());
}

/// Hiptmair's relaxation B + d B_0 d', where B acts on the stars of the lowest entities that have
/// unknowns, and B_0 on those of the potentials. B_0 takes care of the kernel of d, where only c
/// counts. So B can have a c of at least about k / h^2, which suits single precision.
class Hiptmair final : public InBothPrecisions<Hiptmair, Relaxation> {
 public:
  explicit Hiptmair(const RelaxationInput& input)
      : space_(&input.problem.space),
        potentials_(*space_, along_complex(space_->element(), -1)),
        derivative_(potentials_, *space_) {
    const Discretisation& problem = input.problem;
    const int k = *space_->element().form_degree;
    reserve_for_cells(input, k == 1 ? 1.5 : 2);
    Buffer mass = diagonal_of(problem, 0, problem.form.reaction);
    std::vector<double> left_to_potentials;
    {
      AuxiliaryOperator auxiliary =
          auxiliary_for(*space_, problem, mass, diagonal_of(problem, 1, problem.form.mu));
      auxiliary.raise_mass(1, 1);
      left_to_potentials = auxiliary.added_share();
      const double weight = k == space_->dim() - 1 ? facet_star_weight : gain / 4;
      primal_.emplace(auxiliary,
                      PatchMethod{k, true, {weight, weight, weight}, input.single_factors},
                      std::vector<double>(left_to_potentials.size(), gain), input.budget);
    }
    AuxiliaryOperator auxiliary = auxiliary_for(
        potentials_, problem, k == 1 ? Buffer() : diagonal_of(problem, -1, problem.form.reaction),
        std::move(mass));
    if (k > 1) auxiliary.raise_mass(0, gauge_mass);
    const PatchMethod on_vertices{0, false, {gain, gain / 2, gain / 4}, input.single_factors};
    const PatchMethod on_edges{1, true, {gain / 4, gain / 4, gain / 4}, input.single_factors};
    of_potentials_.emplace(auxiliary, k == 1 ? on_vertices : on_edges, left_to_potentials,
                           input.budget);
  }

  Index size() const override { return space_->size(); }
  template <class T>
  void run(ConstSpanOf<T> r, SpanOf<T> x) const {
    const std::span<T> load = load_.get<T>(potentials_.size());
    const std::span<T> potential = potential_.get<T>(potentials_.size());
    const std::span<T> correction = correction_.get<T>(size());
    derivative_.apply_transpose(r, load);
    of_potentials_->apply(load, potential);
    derivative_.apply(potential, correction);
    primal_->apply(r, x);
    axpby(1, correction, 1, x);
  }
  template <class T>
  Work cost() const {
    return primal_->work_in<T>() + of_potentials_->work_in<T>() + 2 * derivative_.work_in<T>() +
           vector_work<T>(size(), 1, 3);
  }
  double factor_bytes() const override {
    return primal_->factor_bytes() + of_potentials_->factor_bytes();
  }
  std::optional<double> factor_flops() const override {
    return *primal_->factor_flops() + *of_potentials_->factor_flops();
  }
  Description describe() const override {
    return {"Hiptmair", {in_role("Fields", *primal_), in_role("Potentials", *of_potentials_)}};
  }

 private:
  /// An unknown's weight is this over the number of stars that hold it. Only Q_p can have unequal
  /// weights, since they would take other fields out of the kernel of d.
  static constexpr double gain = 1.4;
  /// Facet stars do not overlap, but the potentials repeat much of their work.
  static constexpr double facet_star_weight = 0.55;
  /// Vector potentials are free up to a gradient. This share of k / h^2 fixes that, and d removes
  /// its effect.
  static constexpr double gauge_mass = 0.01;

  const Space* space_;
  Space potentials_;
  ExteriorDerivative derivative_;
  std::optional<FormSchwarz> primal_, of_potentials_;
  WorkVector load_, potential_, correction_;
};

}  // namespace

std::unique_ptr<Relaxation> make_form_fdm(const RelaxationInput& input) {
  const Discretisation& problem = input.problem;
  reserve_for_cells(input, 1);
  AuxiliaryOperator auxiliary =
      auxiliary_for(problem.space, problem, diagonal_of(problem, 0, problem.form.reaction),
                    diagonal_of(problem, 1, problem.form.mu));
  // The stiffness reaches about p^4 k / h^2, and a smaller mass than this is lost in its rounding.
  auxiliary.raise_mass(1, least_exact_pivot * std::pow(problem.space.element().degree(), 4));
  // An interior lies in twice as many stars as a facet. Counting it in full would double the
  // largest eigenvalue.
  const std::vector<double> stars_per_facet(problem.space.mesh().cells(),
                                            reference::corners(problem.space.dim() - 1));
  return std::make_unique<FormSchwarz>(auxiliary, PatchMethod{.single = input.single_factors},
                                       stars_per_facet, input.budget);
}

std::unique_ptr<Relaxation> make_fdm_hiptmair(const RelaxationInput& input) {
  return std::make_unique<Hiptmair>(input);
}

}  // namespace fdmstar
