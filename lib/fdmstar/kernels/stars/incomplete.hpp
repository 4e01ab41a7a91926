#pragma once

#include <cstdint>
#include <vector>

#include "fdmstar/base/precisions.hpp"

/// An incomplete factorisation (P + L) P^-1 (P + L') of the surrogate's Schur complement on the
/// interface of a star, in single precision, with one star in each lane. L is the matrix's own
/// strict lower triangle, and only the diagonal pivots P are computed (Axelsson and Lindskog,
/// 1986). They make up for half of the fill that is dropped, as it would act on the vertex's hat
/// function.
///
/// L is never stored. With D = mu_a e_i + mu_b e_j + mu_c e_k + m, the entry between mode (j, k) of
/// a cell's face normal to a and mode (i, k) of that normal to b is -mu_a c_i mu_b c_j / D. Those
/// with edges and the vertex are multiples of c_i. So a factor takes O(p^(d-1)) memory.
namespace fdmstar::kernels {

/// The entries of the 1D matrices in the FDM basis. Interior modes count from 0.
struct StarModes {
  /// e_i and c_i: the stiffness of mode i with itself and with the first end mode.
  Numbers eigenvalues, couplings;
  float end_mass;
  float end_stiffness;
};

/// How the free faces and edges of a star are joined. Modes run away from the vertex. The unknowns
/// are those of the faces, then of the edges, then of the vertex.
///
/// A star in 2D is one layer of a star in 3D: its edges are faces of depth 1 along the third axis,
/// and its vertex is an edge along that axis.
struct StarPattern {
  struct Member {
    /// The face normal to each axis and the edge along it, or -1 if that is not free.
    Shape faces;
    Shape edges;
    /// Entry (n, a) says which of the two indices of face n runs along axis a.
    std::array<Shape, 3> sides;
  };
  /// A face as a member sees it along two of its axes: its first unknown, and the two strides.
  struct View {
    std::int32_t first, step, other_step;
  };
  /// The faces normal to the axes a and b of a member, of which the first is eliminated first.
  struct Pair {
    int member;
    int a;
    int b;

    /// Along b, and along a.
    View earlier, later;
  };
  struct Face {
    /// The edge along each of its indices, or -1.
    std::array<int, 2> edges;
    /// Those in which it is the later face.
    std::vector<Pair> pairs;
  };

  int dim;
  /// The interior modes along an axis.
  int m;
  std::vector<Member> members = {};
  std::vector<Face> faces = {};
  int edges = 0;
  bool has_vertex = false;

  Index depth() const { return dim == 3 ? m : 1; }
  Index face_size() const { return m * depth(); }
  Index first_edge() const { return std::ssize(faces) * face_size(); }
  Index vertex() const { return first_edge() + edges * depth(); }
  Index unknowns() const { return vertex() + (has_vertex ? 1 : 0); }
  Index runs() const { return std::ssize(faces) + edges + (has_vertex ? 1 : 0); }

  /// The face normal to axis n, along `axis` and then the remaining one.
  View view(const Member& member, int n, int axis) const {
    const bool second = member.sides[n][axis] == 1;
    return {narrow(member.faces[n] * face_size()), second ? m : 1, second ? 1 : m};
  }

  /// In vectors. A factor has mu_x, mu_y, mu_z and m of each member; the multiples of c in the
  /// entries of each face with its two edges, and of each edge with the vertex; and 1 / P.
  Index first_link() const { return 4 * std::ssize(members); }
  Index first_pivot() const { return first_link() + 2 * std::ssize(faces) + edges; }
  Index factor_size() const { return first_pivot() + unknowns(); }
  Index workspace_size() const { return 2 * unknowns() + 6 * std::ssize(members) * (m + 1); }

  /// For one star.
  double solve_flops() const;
  double factor_flops() const;
};

/// Where the faces, edges and vertices of a batch of stars lie in a vector, by run and lane.
struct StarRuns {
  /// The bits of an orientation: whether each index is reversed, and whether they are exchanged.
  enum : std::uint8_t { first_reversed = 1, second_reversed = 2, exchanged = 4 };

  const std::int32_t* offsets;
  const std::uint8_t* orientations;
  /// The other lanes repeat the last of these.
  int stars;
};

/// Both directions weigh an unknown by the number of stars that hold it to the power -1/2.
/// `profile` has one number per unknown of a star.
struct StarKernels {
  /// Completes a factor whose coefficients are set, for a diagonal that is raised by the shares in
  /// `shifts`. Writes the least ratio of a pivot to its diagonal entry. `robin` is null, or has for
  /// each member the weights of the mass matrices on its three faces.
  void (*factorise)(const StarPattern& pattern, const StarModes& modes, const float* robin,
                    const float* shifts, float* factor, float* least_ratios, float* workspace);
  /// Solves for x, where the right-hand side is the start of the workspace.
  void (*solve)(const StarPattern& pattern, const StarModes& modes, const float* factor, float* x,
                float* workspace);
  /// Also sets `moments` to the products of r with the profile.
  void (*gather)(const StarPattern& pattern, const StarRuns& runs, const float* from,
                 const float* profile, float* r, float* moments);
  /// Its transpose: adds x + profile * amounts to a vector. It overwrites x.
  void (*add)(const StarPattern& pattern, const StarRuns& runs, float* x, const float* profile,
              const float* amounts, float* to);
};

StarKernels star_kernels(int dim, int m);

}  // namespace fdmstar::kernels
