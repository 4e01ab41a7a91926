#pragma once

#include <array>

#include "fdmstar/harness/case.hpp"
#include "fdmstar/kernels/cpu.hpp"

/// What other codes do on 3D Poisson with p + 2 Gauss points: libCEED 64e04913 with libxsmm, and
/// MFEM 4.9.1 with hypre 2.26, by its best solver on each mesh.
namespace fdmstar::cli {

/// On one core.
struct PeerSpeeds {
  double peak_gflops;
  /// Unknowns per second of one operator application.
  double libceed_rate;
  /// With set-up.
  double mfem_cartesian_seconds;
  double mfem_kershaw_seconds;
};

struct PeerSize {
  int degree;
  int cells;
  /// MFEM's b.x.
  double cartesian_energy;
  double kershaw_energy;
  PeerSpeeds zen5_avx512;
  PeerSpeeds zen3_avx2;

  Case on(const char* mesh) const {
    return {.mesh = mesh, .dim = 3, .cells = cells, .degree = degree, .quadrature = "gauss"};
  }

  /// For a core of this peak. The peers gain far less than the peak does from wider vectors, so
  /// this scales their speeds on the core whose vectors are like ours.
  PeerSpeeds scaled_to(double peak_gflops) const {
    const PeerSpeeds& known = kernels::lanes() >= 8 ? zen5_avx512 : zen3_avx2;
    const double speed = peak_gflops / known.peak_gflops;
    return {peak_gflops, known.libceed_rate * speed, known.mfem_cartesian_seconds / speed,
            known.mfem_kershaw_seconds / speed};
  }
};

inline constexpr std::array peer_sizes{
    PeerSize{
        3, 24, 0.02016849843, 0.02016848416, {114, 30.6e6, 3.0, 9.6}, {51.3, 19.7e6, 3.82, 10.4}},
    PeerSize{
        7, 12, 0.02016850028, 0.02016850020, {114, 58.8e6, 3.5, 15.0}, {51.3, 51.8e6, 4.16, 17.1}},
    PeerSize{
        15, 6, 0.02016850032, 0.02016850031, {114, 68.3e6, 6.1, 20.6}, {51.3, 46.0e6, 7.91, 25.3}}};

}  // namespace fdmstar::cli
