#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "fdmstar/errors.hpp"
#include "fdmstar/problem.hpp"

/// The library's interface; see docs/library.md. Call it from one thread at a time.
/// Bad input throws InputError, and a breakdown SolverError.
namespace fdmstar {

/// Reads a Gmsh file.
std::shared_ptr<const Mesh> read_mesh(const std::filesystem::path& path);

/// The unit square or cube, with that many cells along each side.
std::shared_ptr<const Mesh> box_mesh(int dim, int cells);

/// Straight-sided cells, each with 2^dim indices into `vertices`. Bit a of a corner's number is
/// set if it lies at the far end of the cell's axis a: the corners do not go round.
std::shared_ptr<const Mesh> make_mesh(int dim, std::span<const Point> vertices,
                                      std::span<const std::int32_t> cells);

/// A function on the mesh, with the record of what made it. Copies share their data.
class Solution {
 public:
  bool converged() const;
  int iterations() const;
  /// The work of the source and the Neumann data on the solution.
  double energy() const;
  /// The estimated error of the iteration in the energy norm, relative to the solution's norm.
  double error_estimate() const;
  /// Empty unless the problem has an exact solution.
  std::optional<double> l2_error() const;
  std::optional<double> h1_error() const;
  /// Warnings, or why it did not converge.
  std::string message() const;
  /// The whole record, as `fdmstar solve --format json` prints it.
  std::string json() const;

  /// The positions of each cell's (degree + 1)^dim Gauss-Lobatto nodes, and the values there.
  std::vector<Point> positions() const;
  std::vector<Point> values() const;

  /// Writes a .vtu file for ParaView.
  void write(const std::filesystem::path& path) const;

 private:
  friend Solution solve(const Problem&, const Options&);
  struct Data;
  explicit Solution(std::shared_ptr<const Data> data) : data_(std::move(data)) {}
  std::shared_ptr<const Data> data_;
};

/// One that does not converge is returned too.
Solution solve(const Problem& problem, const Options& options = {});

/// The preconditioner of Poisson or elasticity with the continuous element, for a Krylov method of
/// your own, on vectors of values at the Gauss-Lobatto nodes. Entry node * components() + c is
/// component c at a node. Dirichlet nodes are included, and have rows and columns of the identity.
class LobattoSystem {
 public:
  /// Nodes are numbered as the cells first meet them. To use your own numbers, give that of each
  /// cell's (degree + 1)^dim nodes in turn, with the cell's axis 0 running fastest.
  explicit LobattoSystem(const Problem& problem, const Options& options = {},
                         std::span<const std::int64_t> cell_nodes = {});

  /// The length of a vector.
  std::size_t size() const;
  int components() const;
  /// By node.
  std::vector<Point> positions() const;
  std::vector<bool> on_dirichlet() const;

  /// z = M r, where M is symmetric, positive definite and near the inverse of A. For a pure Neumann
  /// problem it is semidefinite, and z has zero mean. r and z may be the same vector.
  void precondition(std::span<const double> r, std::span<double> z) const;

  /// The system A u = b, if you have no operator of your own. The first call sets A up.
  void multiply(std::span<const double> u, std::span<double> product) const;
  std::vector<double> right_side() const;

  /// Writes a vector as a .vtu file.
  void write(std::span<const double> u, const std::filesystem::path& path) const;

 private:
  struct Data;
  std::shared_ptr<Data> data_;
};

}  // namespace fdmstar
