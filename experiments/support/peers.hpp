#pragma once

#include <array>

#include "fdmstar/harness/case.hpp"

namespace fdmstar::cli {

/// The core on which the peers were measured: an AMD Zen 5 with AVX-512.
constexpr double peer_peak_gflops = 114;

/// A size of 3D Poisson with p + 2 Gauss points, and what other codes do on it on that core.
struct PeerSize {
  int degree;
  int cells;
  /// libCEED 64e04913 with libxsmm: unknowns a second of one operator application.
  double libceed_rate;

  /// MFEM 4.9.1 with hypre 2.26, by its best solver there: the time with set-up, and b.x.
  struct Solve {
    double seconds;
    double energy;
  };
  Solve mfem_cartesian;
  Solve mfem_kershaw;

  Case on(const char* mesh) const {
    return {.mesh = mesh, .dim = 3, .cells = cells, .degree = degree, .quadrature = "gauss"};
  }
};

inline constexpr std::array peer_sizes{
    PeerSize{3, 24, 30.6e6, {1.2 + 1.8, 0.02016849843}, {3.4 + 6.2, 0.02016848416}},
    PeerSize{7, 12, 58.8e6, {1.1 + 2.4, 0.02016850028}, {3.8 + 11.2, 0.02016850020}},
    PeerSize{15, 6, 68.3e6, {1.3 + 4.8, 0.02016850032}, {4.1 + 16.5, 0.02016850031}}};

}  // namespace fdmstar::cli
