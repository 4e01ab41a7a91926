#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "fdmstar/errors.hpp"
#include "fdmstar/problem.hpp"

/// Meshes, solutions and single solves; see docs/library.md. For repeated solves, see solver.hpp.
/// Bad input throws InputError, and a solve that fails throws SolverError.
namespace fdmstar {

/// Reads quadrilaterals or hexahedra, with their groups, from a Gmsh, Exodus II, Nek5000 or MFEM
/// file. Throws InputError if the file cannot be read, or is no such mesh.
std::shared_ptr<const Mesh> read_mesh(const std::filesystem::path& path);

/// The unit square or cube, with that many cells along each side.
/// Throws InputError unless `dim` is 2 or 3 and the number of cells is from 1 to 75 million.
std::shared_ptr<const Mesh> box_mesh(int dim, int cells);

/// Straight-sided cells, each with 2^dim indices into `vertices`. Bit a of a corner's number is
/// set if it lies at the far end of the cell's axis a: the corners do not go round.
/// Throws InputError for an index that is out of range, a tangled cell, or cells that do not fit.
std::shared_ptr<const Mesh> make_mesh(int dim, std::span<const Point> vertices,
                                      std::span<const std::int32_t> cells);

/// A function on the mesh, with the record of what made it. It never uses its solver or calls
/// your functions, so it may outlive them. Copies share their data, which never changes.
class Solution {
 public:
  /// Whether the residual and the estimated error met the tolerance, or rounding allows no better.
  /// It is false only if a monitor stopped the solve, or in a NotConverged.
  bool converged() const;
  /// The number of Krylov iterations.
  int iterations() const;
  /// The work of the source and the Neumann data on the solution.
  double energy() const;
  /// The estimated relative error from iteration and rounding: the largest of those in u, the flux
  /// and the pressure, in any material.
  double error_estimate() const;
  /// The L2 and H1 norms of the error. They are empty unless the problem has an exact solution. In
  /// H(curl) and H(div), the second is the norm of that space.
  std::optional<double> l2_error() const;
  std::optional<double> h1_error() const;
  /// Warnings, or why it did not converge.
  std::string message() const;
  /// The whole record, as `fdmstar solve --format json` prints it.
  std::string json() const;

  /// The positions of each cell's (degree + 1)^dim Gauss-Lobatto nodes, and the values there.
  std::vector<Point> positions() const;
  std::vector<Point> values() const;

  /// The values at a point, averaged over the cells that hold it. A material that is a function is
  /// interpolated from its values at the quadrature points. Throws InputError outside the mesh.
  SolutionAtPoint at(const Point& position) const;

  /// Writes a .vtu file for ParaView. Throws InputError if it cannot.
  void write(const std::filesystem::path& path, bool with_flux = true) const;

 private:
  friend class Solver;
  friend struct Internals;
  friend Solution solve(const Problem&, const Options&);
  struct Data;
  explicit Solution(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  std::shared_ptr<const Data> data_;
};

/// A solve did not reach its tolerance. The message says why.
class NotConverged : public SolverError {
 public:
  explicit NotConverged(Solution last) : SolverError(last.message()), last_(std::move(last)) {}

  /// The last iterate, with its record.
  const Solution& solution() const { return last_; }

 private:
  Solution last_;
};

/// Sets up a solver for the problem, solves once, and frees the solver. `options` are those of the
/// command, as text. Throws InputError if the problem or an option is not valid, or the memory
/// limit is too low; NotConverged; and SolverError if the method breaks down.
Solution solve(const Problem& problem, const Options& options = {});

/// The preconditioner of Poisson or elasticity with the continuous element, for a Krylov method of
/// your own, on vectors of values at the Gauss-Lobatto nodes. Entry node * components() + c is
/// component c at a node. Dirichlet nodes are included, and have rows and columns of the identity.
class LobattoSystem {
 public:
  /// Sets the preconditioner up, and throws as `solve` does.
  ///
  /// Nodes are numbered as the cells first meet them. To use your own numbers, give that of each
  /// cell's (degree + 1)^dim nodes in turn, with the cell's axis 0 running fastest.
  explicit LobattoSystem(const Problem& problem, const Options& options = {},
                         std::span<const std::int64_t> cell_nodes = {});

  /// The length of a vector.
  std::size_t size() const;
  /// 1 for Poisson, and the dimension for elasticity.
  int components() const;
  /// For each node: its position, and whether its first component has a Dirichlet condition.
  std::vector<Point> positions() const;
  std::vector<bool> on_dirichlet() const;

  /// z = M r, where M is symmetric, positive definite and near the inverse of A. For a pure Neumann
  /// problem it is semidefinite, and z has zero mean. r and z may be the same vector.
  /// This and the functions below throw InputError for a vector of another length than size().
  void precondition(std::span<const double> r, std::span<double> z) const;

  /// The system A u = b, if you have no operator of your own. The first call sets A up.
  void multiply(std::span<const double> u, std::span<double> product) const;
  /// The right-hand side b, which has the Dirichlet values in their nodes' entries.
  std::vector<double> right_side() const;

  /// Writes a vector as a .vtu file.
  void write(std::span<const double> u, const std::filesystem::path& path) const;

 private:
  struct Data;
  std::shared_ptr<Data> data_;
};

}  // namespace fdmstar
