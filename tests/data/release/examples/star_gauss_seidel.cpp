// A plug-in with a patch solver of its own: additive Schwarz on the vertex stars, with one
// symmetric Gauss-Seidel sweep over each star's surrogate matrix in place of a factorisation. Try
// it with
//   fdmstar check --plugin libstar_gauss_seidel.so

#include <fdmstar/relaxation.hpp>

namespace {

using fdmstar::RelaxationContext;

struct Patch {
  std::vector<std::size_t> unknowns;
  fdmstar::CompressedRows matrix;
  std::vector<double> x;

  /// Changes x[i] so that equation i holds.
  void relax(std::size_t i, std::span<const double> r) {
    double residual = r[unknowns[i]];
    double diagonal = 0;
    for (std::size_t k = matrix.row_starts[i]; k < matrix.row_starts[i + 1]; ++k) {
      residual -= matrix.values[k] * x[matrix.columns[k]];
      if (matrix.columns[k] == i) diagonal = matrix.values[k];
    }
    x[i] += residual / diagonal;
  }

  void solve(std::span<const double> r) {
    x.assign(unknowns.size(), 0);
    for (std::size_t i = 0; i < x.size(); ++i) relax(i, r);
    for (std::size_t i = x.size(); i > 0; --i) relax(i - 1, r);
  }
};

class StarGaussSeidel final : public fdmstar::UserRelaxation {
 public:
  explicit StarGaussSeidel(const RelaxationContext& context) : patches_(context.patch_count()) {
    // An unknown lies in up to 2^d stars, and its row has about 3d entries of 16 bytes.
    context.reserve_memory(static_cast<double>(context.size() << context.dim()) * 3 *
                           context.dim() * 16);
    RelaxationContext::parallel_for(patches_.size(), [&](std::size_t k) {
      patches_[k].unknowns = context.patch_unknowns(k);
      patches_[k].matrix = context.submatrix(fdmstar::MatrixKind::surrogate, patches_[k].unknowns);
    });
  }

  void apply(std::span<const double> r, std::span<double> z) override {
    RelaxationContext::parallel_for(patches_.size(), [&](std::size_t k) { patches_[k].solve(r); });
    for (const Patch& patch : patches_) {
      for (std::size_t i = 0; i < patch.x.size(); ++i) z[patch.unknowns[i]] += patch.x[i];
    }
  }

 private:
  std::vector<Patch> patches_;
};

}  // namespace

void fdmstar_register_relaxations() {
  fdmstar::register_relaxation({"star-gauss-seidel", [](const RelaxationContext& context) {
                                  return std::make_unique<StarGaussSeidel>(context);
                                }});
}
