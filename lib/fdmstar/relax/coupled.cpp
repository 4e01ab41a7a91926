#include "fdmstar/linalg/vector_ops.hpp"
#include "fdmstar/relax/methods.hpp"
#include "fdmstar/stars/condensation/true_condensation.hpp"
#include "fdmstar/stars/merged/merged_stars.hpp"

namespace fdmstar {
namespace {

/// A_II^-1 + E (sum of R_j' S_j^-1 R_j) E', all of the true operator, with every component in one
/// patch. It has no weights, which would turn the bending of a thin part into shear.
class Coupled final : public Relaxation {
 public:
  explicit Coupled(const RelaxationInput& input)
      : space_(&input.problem.space), cells_(input.problem, input.budget) {
    MergedVertices sets =
        input.merges_stars ? MergedVertices(Surrogate(input.problem)) : MergedVertices();
    sets.add_single_vertices(space_->mesh());
    cells_.fetch_ghosts();
    patches_ = merge_stars(*space_, cells_, sets, {.weighted = false, .exact = true}, input.budget);
    cells_.free_complements();
  }

  Index size() const override { return space_->size(); }

  void apply(ConstSpan r, Span x) const override {
    cells_.eliminate(r, x);
    patches_->solve(x);
    fill(x.subspan(space_->interior_size()), 0);
    patches_->add_to(x);
    cells_.substitute(x);
  }

  Work work() const override { return cells_.work() + patches_->work(); }
  double factor_bytes() const override { return cells_.factor_bytes() + patches_->factor_bytes(); }
  std::optional<double> factor_flops() const override {
    return cells_.factor_flops() + patches_->factor_flops();
  }
  Description describe() const override {
    return {"exact condensed stars, with coupled components"};
  }

 private:
  const Space* space_;
  TrueCondensation cells_;
  std::shared_ptr<const MergedStars> patches_;
};

}  // namespace

std::unique_ptr<Relaxation> make_coupled(const RelaxationInput& input) {
  return std::make_unique<Coupled>(input);
}

}  // namespace fdmstar
