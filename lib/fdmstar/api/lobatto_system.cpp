#include <fmt/format.h>

#include "fdmstar/api/settings.hpp"
#include "fdmstar/fdmstar.hpp"
#include "fdmstar/forms/functions.hpp"
#include "fdmstar/io/vtu.hpp"
#include "fdmstar/mesh/frames.hpp"
#include "fdmstar/parallel/threads.hpp"
#include "fdmstar/problem/right_hand_side.hpp"
#include "fdmstar/records/run.hpp"
#include "fdmstar/relax/relaxation.hpp"
#include "fdmstar/space/prolongation.hpp"

namespace fdmstar {
namespace {

const PreconditionedSystem& built_solver(Computation& computation) {
  const Case& c = computation.record().settings;
  if ((c.problem != "poisson" && c.problem != "elasticity") ||
      c.solver.element != ElementFamily::continuous)
    throw InputError("a LobattoSystem is for Poisson or elasticity, with the element q");
  computation.set_up_or_refuse();
  return computation.system();
}

}  // namespace

/// With T the change from the solver's basis to the nodal one, the preconditioner is T M T'.
struct LobattoSystem::Data {
  Data(const Problem& problem, const Options& options)
      : computation(settings_of(problem, options), problem),
        solver(built_solver(computation)),
        components(solver.space().element().component_count()),
        space(solver.space().mesh(),
              continuous_element(solver.space().dim(), solver.space().element().degree(),
                                 components, BasisKind::lobatto),
              computation.domain().dirichlet.back()),
        discretisation{space, solver.discretisation().form, solver.discretisation().rule},
        to_nodal(solver.space(), space),
        in(space.size()),
        out(space.size()) {}

  void number_nodes(std::span<const std::int64_t> given);

  ThreadCountKeeper use_threads() const {
    return ThreadCountKeeper(computation.record().settings.solver.threads);
  }
  bool constrained(std::size_t entry) const { return unknown_of[entry] >= space.free_size(); }
  void require_size(std::size_t size) const {
    if (size != unknown_of.size())
      throw InputError(
          fmt::format("a vector has {} entries, but the system has {}", size, unknown_of.size()));
  }
  const LinearOperator& matrix() {
    if (!lazy_matrix) lazy_matrix = make_operator(discretisation);
    return *lazy_matrix;
  }

  /// `action` takes `in` to `out` on the free unknowns; the others pass through.
  template <class Action>
  void apply(ConstSpan x, Span y, Action action) {
    require_size(x.size());
    require_size(y.size());
    const ThreadCountKeeper keeper = use_threads();
    parallel_ranges(std::ssize(x), 4096, [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) in[unknown_of[k]] = constrained(k) ? 0 : x[k];
    });
    action();
    parallel_ranges(std::ssize(x), 4096, [&](Index begin, Index end) {
      for (Index k = begin; k < end; ++k) y[k] = constrained(k) ? x[k] : out[unknown_of[k]];
    });
  }

  Computation computation;
  const PreconditionedSystem& solver;
  int components;
  Space space;
  Discretisation discretisation;
  Prolongation to_nodal;
  std::unique_ptr<LinearOperator> lazy_matrix;
  std::vector<std::int32_t> unknown_of;  // by entry of the user's vectors
  Vector in, out;
};

void LobattoSystem::Data::number_nodes(std::span<const std::int64_t> given) {
  const Mesh& mesh = space.mesh();
  const Component& scalar = space.element().components[0];
  const Index nodes = space.size() / components;
  if (!given.empty() && (computation.record().settings.solver.refine > 0 ||
                         std::ssize(given) != mesh.cells() * scalar.size())) {
    throw InputError(fmt::format(
        "a numbering needs {} nodes for each of {} cells, and a mesh that is not refined",
        scalar.size(), mesh.cells()));
  }
  unknown_of.assign(space.size(), -1);
  std::vector<std::int64_t> node_of(space.size(), -1);
  std::vector<int> locals(scalar.size());  // by node in the axes that the cell was given with
  for (Index cell = 0, next = 0; cell < mesh.cells(); ++cell) {
    const Frame frame = given_frame(mesh.list(), cell);
    for (int local = 0; local < scalar.size(); ++local)
      locals[flatten(frame.to_cell(unflatten(local, scalar.shape), scalar.shape[0]),
                     scalar.shape)] = local;
    for (int k = 0; k < scalar.size(); ++k) {
      std::int64_t& known = node_of[space.unknown(cell, locals[k]).index];
      const std::int64_t node =
          given.empty() ? (known < 0 ? next++ : known) : given[cell * scalar.size() + k];
      if (node < 0 || node >= nodes ||
          (known < 0 ? unknown_of[node * components] >= 0 : known != node)) {
        throw InputError(
            fmt::format("node {} of cell {} cannot have the number {}: cells must agree on the "
                        "nodes that they share, and use each number from 0 to {} for one node",
                        k, cell, node, nodes - 1));
      }
      known = node;
      for (int c = 0; c < components; ++c)
        unknown_of[node * components + c] =
            space.unknown(cell, c * scalar.size() + locals[k]).index;
    }
  }
}

LobattoSystem::LobattoSystem(const Problem& problem, const Options& options,
                             std::span<const std::int64_t> cell_nodes) {
  const ThreadCountKeeper keeper;
  with_library_words([&] { data_ = std::make_shared<Data>(problem, options); });
  data_->number_nodes(cell_nodes);
}

std::size_t LobattoSystem::size() const { return data_->unknown_of.size(); }

int LobattoSystem::components() const { return data_->components; }

std::vector<Point> LobattoSystem::positions() const {
  const ThreadCountKeeper keeper = data_->use_threads();
  const Space& space = data_->space;
  const int per_cell = space.element().components[0].size();
  const std::vector<Sample> samples =
      sample(space, data_->in, lobatto_rule(space.element().degree() + 1));
  std::vector<Point> by_unknown(space.size());
  for (Index k = 0; k < std::ssize(samples); ++k)
    by_unknown[space.unknown(k / per_cell, narrow(k % per_cell)).index] = samples[k].position;
  std::vector<Point> result;
  for (std::size_t entry = 0; entry < size(); entry += components())
    result.push_back(by_unknown[data_->unknown_of[entry]]);
  return result;
}

std::vector<bool> LobattoSystem::on_dirichlet() const {
  std::vector<bool> result;
  for (std::size_t entry = 0; entry < size(); entry += components())
    result.push_back(data_->constrained(entry));
  return result;
}

void LobattoSystem::precondition(std::span<const double> r, std::span<double> z) const {
  Data& d = *data_;
  d.apply(r, z, [&] {
    d.to_nodal.apply_transpose(d.in, d.out);
    d.solver.preconditioner().apply(d.out, d.in);
    d.to_nodal.apply(d.in, d.out);
  });
}

void LobattoSystem::multiply(std::span<const double> u, std::span<double> product) const {
  data_->apply(u, product, [&] { data_->matrix().apply(data_->in, data_->out); });
}

std::vector<double> LobattoSystem::right_side() const {
  const ThreadCountKeeper keeper = data_->use_threads();
  const Domain& domain = data_->computation.domain();
  const NullSpace null_space = make_null_space(domain, data_->discretisation);
  RightHandSide right(domain, data_->discretisation, data_->matrix(), null_space);
  right.assemble();
  Vector b = right.b();
  right.finish(b);  // adds the Dirichlet values
  std::vector<double> result;
  for (const std::int32_t unknown : data_->unknown_of) result.push_back(b[unknown]);
  return result;
}

void LobattoSystem::write(std::span<const double> u, const std::filesystem::path& path) const {
  data_->require_size(u.size());
  const ThreadCountKeeper keeper = data_->use_threads();
  Vector values(data_->space.size());
  for (std::size_t entry = 0; entry < size(); ++entry) values[data_->unknown_of[entry]] = u[entry];
  write_vtu(path, std::array{NamedFunction{"u", &data_->space, values}});
}

}  // namespace fdmstar
