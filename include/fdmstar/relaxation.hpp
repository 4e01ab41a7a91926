#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

#include "fdmstar/errors.hpp"

/// A relaxation of your own, inside fdmstar's cycles and comparisons; see docs/plugins.md.
/// It runs on one process, with the continuous element.
namespace fdmstar {

/// A relaxation throws this during its set-up if it cannot work on this mesh or problem. A
/// comparison then skips it, and shows the reason, which should read "it needs ...".
struct NotApplicable : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A square matrix in compressed rows. Both triangles are stored, and each row's columns ascend.
struct CompressedRows {
  /// Row i has the entries from row_starts[i] up to row_starts[i + 1].
  std::vector<std::size_t> row_starts{0};
  std::vector<std::size_t> columns;
  std::vector<double> values;
};

/// Which matrix to take entries from.
enum class MatrixKind {
  exact,      ///< the operator itself; for the mixed problem, its displacement block
  surrogate,  ///< its separable approximation, which is sparse in the FDM basis
};

/// What a relaxation is given of one level. Threads may call the const functions at the same time,
/// but for apply_operator. It stays valid for as long as the relaxation lives.
class RelaxationContext {
 public:
  /// The length of a vector. The entries from free_size() on are Dirichlet unknowns, and are zero.
  std::size_t size() const;
  std::size_t free_size() const;
  int dim() const;
  int degree() const;
  /// 1 for Poisson, and the dimension for elasticity.
  int components() const;

  /// y = A x, without a matrix. x and y do not overlap. Throws InputError for another length than
  /// size().
  void apply_operator(std::span<const double> x, std::span<double> y) const;

  /// Returns size() entries, without assembling the matrix. Those of Dirichlet unknowns are zero.
  std::vector<double> diagonal(MatrixKind kind) const;

  /// There is one patch for each vertex: its star. A patch on the boundary can be empty.
  std::size_t patch_count() const;
  /// Returns a patch's free unknowns, of all components, in ascending order.
  /// Throws InputError if there is no such patch.
  std::vector<std::size_t> patch_unknowns(std::size_t patch) const;

  /// Returns the rows and columns of these free unknowns, which must ascend: those of a patch, or
  /// any others. The first call for a kind assembles that matrix, which is kept until the set-up
  /// ends. The exact one has up to (degree + 1)^(2 dim) entries per cell and pair of components.
  /// Throws InputError for other unknowns, and as reserve_memory does.
  CompressedRows submatrix(MatrixKind kind, std::span<const std::size_t> unknowns) const;

  /// Announces memory before the set-up allocates it. If that exceeds the solver's limit, it throws
  /// an exception that must pass, and the case is skipped.
  void reserve_memory(double bytes) const;

  /// Calls body(i) for 0 <= i < count on the solver's threads, and passes on what it throws.
  static void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

  /// For fdmstar's own use.
  struct Level;
  explicit RelaxationContext(Level& level) : level_(&level) {}

 private:
  friend struct Internals;
  Level* level_;
};

/// A linear, symmetric and positive definite approximation M to the inverse of A. The cycle
/// supplies the damping. Later releases add no virtual function that must be overridden.
class UserRelaxation {
 public:
  virtual ~UserRelaxation() = default;

  /// z += M r, where z is zero on entry. Both have the context's size(), and do not overlap.
  virtual void apply(std::span<const double> r, std::span<double> z) = 0;

  /// The flops of one call, and the bytes of the factors. Records say "unavailable" for an empty
  /// one.
  virtual std::optional<double> flops() const { return {}; }
  virtual std::optional<double> factor_bytes() const { return {}; }
};

/// The basis of the vectors. The whole solve runs in it.
enum class RelaxationBasis {
  fdm,      ///< the paper's modal basis
  lobatto,  ///< values at the Gauss-Lobatto nodes; not for the mixed problem or GMRES
};

struct RelaxationDefinition {
  /// For SolverOptions::relaxation and --relaxation: lower-case letters, digits, '-' and '_'.
  std::string name;
  /// Sets the relaxation up for one level.
  std::function<std::unique_ptr<UserRelaxation>(const RelaxationContext&)> make;
  RelaxationBasis basis = RelaxationBasis::fdm;
};

/// Makes a relaxation known to all solvers of this process.
/// Throws InputError if the name is taken or not valid, or `make` is empty.
void register_relaxation(RelaxationDefinition definition);

/// Loads a shared library and calls its fdmstar_register_relaxations, unless it has done so before.
/// Returns the names that the library registered. Throws InputError if it cannot be loaded, has no
/// such function or registers nothing; and passes on what that function throws.
std::vector<std::string> load_plugin(const std::filesystem::path& path);

}  // namespace fdmstar

/// A plug-in defines this function, and calls register_relaxation in it.
extern "C" [[gnu::visibility("default")]] void fdmstar_register_relaxations();
