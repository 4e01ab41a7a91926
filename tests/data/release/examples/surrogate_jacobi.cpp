// A plug-in: the inverse of the surrogate's diagonal in the FDM basis, which is exact on the
// interior of a box. Try it with
//   fdmstar compare --plugin libsurrogate_jacobi.so --relaxation surrogate-jacobi,fdm

#include <fdmstar/relaxation.hpp>

namespace {

class SurrogateJacobi final : public fdmstar::UserRelaxation {
 public:
  explicit SurrogateJacobi(const fdmstar::RelaxationContext& context)
      : inverse_(context.diagonal(fdmstar::MatrixKind::surrogate)) {
    inverse_.resize(context.free_size());
    for (double& entry : inverse_) entry = 1 / entry;
  }

  void apply(std::span<const double> r, std::span<double> z) override {
    for (std::size_t i = 0; i < inverse_.size(); ++i) z[i] = inverse_[i] * r[i];
  }

  std::optional<double> flops() const override { return inverse_.size(); }
  std::optional<double> factor_bytes() const override { return inverse_.size() * sizeof(double); }

 private:
  std::vector<double> inverse_;
};

}  // namespace

void fdmstar_register_relaxations() {
  fdmstar::register_relaxation({"surrogate-jacobi", [](const fdmstar::RelaxationContext& context) {
                                  return std::make_unique<SurrogateJacobi>(context);
                                }});
}
