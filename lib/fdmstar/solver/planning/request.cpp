#include <cmath>
#include <cstdlib>
#include "fdmstar/errors.hpp"
#include "fdmstar/parallel/control_group.hpp"
#include "fdmstar/parallel/placement.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/settings/options.hpp"
#include "fdmstar/solver/planning/plan.hpp"

namespace fdmstar {
namespace {

void require(bool holds, std::string_view message) {
  if (!holds) throw InputError(std::string(message));
}

void check_forms(const SolverOptions& options) {
  require(options.element == ElementFamily::continuous,
          "Problem::equation = \"hcurl\" and hdiv have their own elements, Nedelec's and "
          "Raviart-Thomas; leave SolverOptions::element out");
  require(options.coarse_degree.value_or(1) == 1,
          "Problem::equation = \"hcurl\" and hdiv have their coarse level at degree 1; leave "
          "SolverOptions::coarse_degree out");
  require(options.coarse != CoarseSolver::geometric && options.coarse != CoarseSolver::aggregation,
          "Problem::equation = \"hcurl\" and hdiv need SolverOptions::coarse = "
          "CoarseSolver::direct or CoarseSolver::amg");
}

void check_element(const Request& request, const Communicator& communicator) {
  if (Statement{request.equation}.is_de_rham()) return check_forms(request.options);
  const bool scalar = request.equation == Equation::poisson;
  switch (request.options.element) {
    case ElementFamily::continuous:
      require(
          request.equation != Equation::mixed || request.degree >= 2,
          "Problem::equation = \"mixed\" with SolverOptions::element = ElementFamily::continuous "
          "has pressures of degree p - 2; use Problem::degree = 2 or more");
      return;
    case ElementFamily::discontinuous:
      require(scalar,
              "SolverOptions::element = ElementFamily::discontinuous is for Problem::equation = "
              "\"poisson\"; for elasticity use SolverOptions::element = ElementFamily::continuous "
              "or ElementFamily::raviart_thomas");
      break;
    case ElementFamily::raviart_thomas:
      require(!scalar,
              "SolverOptions::element = ElementFamily::raviart_thomas is for Problem::equation = "
              "\"mixed\" or elasticity; for Poisson use SolverOptions::element = "
              "ElementFamily::continuous or ElementFamily::discontinuous");
      require(request.degree >= 2,
              "SolverOptions::element = ElementFamily::raviart_thomas at degree 1 holds no linear "
              "shear, so it does not converge; use Problem::degree = 2 or more");
      require(request.options.quadrature != Quadrature::collocated,
              "SolverOptions::element = ElementFamily::raviart_thomas is integrated exactly; use "
              "SolverOptions::quadrature = Quadrature::gauss or Quadrature::paper");
      break;
  }
  require(communicator.alone(),
          "SolverOptions::element = ElementFamily::discontinuous and ElementFamily::raviart_thomas "
          "do not run in parallel; use one process, or SolverOptions::element = "
          "ElementFamily::continuous");
}

void check_method(const Request& request) {
  const SolverOptions& options = request.options;
  const bool has_boxes =
      request.equation == Equation::poisson && options.element == ElementFamily::continuous;
  require(has_boxes || (options.surrogate != SurrogateKind::fischer &&
                        options.surrogate != SurrogateKind::witte),
          "the box surrogates are for Problem::equation = \"poisson\" with SolverOptions::element "
          "= ElementFamily::continuous; use SolverOptions::surrogate = SurrogateKind::mean");
  const bool only_for_q1 =
      options.coarse == CoarseSolver::geometric || options.coarse == CoarseSolver::aggregation;
  require(options.coarse_degree.value_or(1) == 1 || !only_for_q1,
          "SolverOptions::coarse = CoarseSolver::geometric and CoarseSolver::aggregation are for "
          "SolverOptions::coarse_degree = 1; use SolverOptions::coarse = CoarseSolver::direct or "
          "CoarseSolver::amg");
  require(
      options.coarse_degree.value_or(1) == 1 || options.element == ElementFamily::continuous,
      "SolverOptions::coarse_degree = 2 needs SolverOptions::element = ElementFamily::continuous");
  require(options.smoothing.value_or(1) == 1 ||
              (options.cycle != Cycle::additive && options.cycle != Cycle::none),
          "SolverOptions::smoothing needs SolverOptions::cycle = Cycle::hybrid or Cycle::halving");
  require(
      request.equation != Equation::mixed || options.krylov != Krylov::cg,
      "SolverOptions::krylov = Krylov::cg needs a positive definite system, and Problem::equation "
      "= \"mixed\" is a saddle point; use SolverOptions::krylov = Krylov::minres or Krylov::gmres");
}

/// Several processes take one thread each, unless OMP_NUM_THREADS says otherwise.
int default_threads(const Communicator& communicator) {
  return communicator.alone() || std::getenv("OMP_NUM_THREADS") != nullptr ? default_thread_count()
                                                                           : 1;
}

double default_memory_limit(const Communicator& communicator) {
  constexpr double share_of_memory = 0.7;  // the estimate is rough, and others need some too
  return std::floor(share_of_memory * usable_memory_bytes() / communicator.on_host());
}

}  // namespace

Request with_defaults(Request request, const Communicator& communicator) {
  check_members(request.degree, request.options);
  if (request.options.relaxation) find_relaxation(*request.options.relaxation);
  check_element(request, communicator);
  check_method(request);
  SolverOptions& options = request.options;
  if (!options.quadrature)
    options.quadrature = options.preset == Preset::paper ? Quadrature::paper : Quadrature::gauss;
  if (!options.krylov)
    options.krylov = request.equation == Equation::mixed ? Krylov::minres : Krylov::cg;
  if (!options.threads) options.threads = default_threads(communicator);
  if (!options.memory_limit) options.memory_limit = default_memory_limit(communicator);
  return request;
}

}  // namespace fdmstar
