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

  Case on(const char* mesh) const {
    return {.mesh = mesh, .dim = 3, .cells = cells, .degree = degree, .quadrature = "gauss"};
  }
};

inline constexpr std::array peer_sizes{PeerSize{3, 24, 30.6e6}, PeerSize{7, 12, 58.8e6},
                                       PeerSize{15, 6, 68.3e6}};

}  // namespace fdmstar::cli
