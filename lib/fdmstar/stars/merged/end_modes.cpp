#include <algorithm>
#include "fdmstar/stars/merged/long_edges.hpp"

namespace fdmstar {
namespace {

/// On the interval, function 2 t + s is 1 at the end s: a hat if t is 0, and else the FDM end mode.
Matrix hats_and_end_modes(const Basis& basis) {
  const Matrix hats = basis.expand(Basis::get(BasisKind::lobatto, 1));
  Matrix functions(basis.size(), 4);
  for (int end = 0; end < 2; ++end) {
    for (int k = 0; k < basis.size(); ++k) functions(k, end) = hats(k, end);
    functions(end * basis.degree(), 2 + end) = 1;
  }
  return functions;
}

/// F' A F.
Matrix restricted(const Matrix& a, const Matrix& f) {
  Matrix result(f.cols(), f.cols());
  for (int k = 0; k < f.cols() * f.cols(); ++k) {
    for (int i = 0; i < a.rows(); ++i) {
      for (int j = 0; j < a.cols(); ++j)
        result(k / f.cols(), k % f.cols()) += f(i, k / f.cols()) * a(i, j) * f(j, k % f.cols());
    }
  }
  return result;
}

class EndModes final : public BlockSubspace {
 public:
  EndModes(const Surrogate& surrogate, const LongEdges& edges)
      : surrogate_(surrogate),
        space_(surrogate.space()),
        topology_(space_.mesh().topology()),
        numbers_(edges.numbers),
        vertices_(edges.vertices),
        functions_(hats_and_end_modes(space_.element().components[0].basis(0))),
        mass_(restricted(space_.element().components[0].basis(0).mass(), functions_)),
        stiffness_(restricted(space_.element().components[0].basis(0).stiffness(), functions_)) {
    for (Index entity = 0; entity < topology_.entities(); ++entity) {
      if (topology_.entity_dim(entity) == 0 && numbers_[entity] >= 0)
        vertices_[numbers_[entity]] = entity;
    }
    find_planes();
  }

  int blocks() const override { return space_.element().component_count(); }
  Index block_size() const override { return std::ssize(vertices_); }

  /// Different planes are left uncoupled, so that the factor is that of a problem in 2D.
  SparseMatrix matrix(int component) const override {
    std::vector<SparseEntry> entries;
    std::vector<double> values;
    for (std::int32_t first = 0; first < block_size(); ++first) {
      for (const CellCorner& at : topology_.star(vertices_[first])) {
        for (int corner = 0; corner < reference::corners(3); ++corner) {
          const std::int32_t second = number({at.cell, corner});
          if (second < first || planes_[second] != planes_[first]) continue;
          entries.push_back({first, second});
          values.push_back((second == first ? raised_diagonal : 1) *
                           energy(at, {at.cell, corner}, component));
        }
      }
    }
    return make_matrix(block_size(), entries, values);
  }

  void for_each_coefficient(int component, const Visit& visit) const override {
    std::vector<std::int32_t> done;
    for (std::int32_t vertex = 0; vertex < block_size(); ++vertex) {
      done.clear();
      for (const CellCorner& at : topology_.star(vertices_[vertex])) {
        const Shape kinds = kinds_at(at);
        const int long_axes = kinds[0] / 2 | kinds[1] / 2 << 1 | kinds[2] / 2 << 2;
        for (int axes = 0; axes < 0b111; ++axes) {
          const std::int32_t entity =
              topology_.entity(at.cell, reference::slot_from_corner(at.corner, axes));
          if ((axes & long_axes) != 0 || std::ranges::count(done, entity) > 0) continue;
          done.push_back(entity);
          visit_entity(at, axes, component,
                       [&](std::int32_t unknown, double value) { visit(vertex, unknown, value); });
        }
      }
    }
  }

 private:
  std::int32_t number(CellCorner at) const {
    return numbers_[topology_.entity(at.cell, reference::corner_slot(at.corner))];
  }

  /// Along each axis of the cell, which of the interval's functions it is.
  Shape kinds_at(CellCorner at) const {
    Shape kinds{};
    for (int a = 0; a < 3; ++a) {
      const bool is_long =
          numbers_[topology_.entity(at.cell, reference::slot_from_corner(at.corner, 1 << a))] >= 0;
      kinds[a] = (is_long ? 2 : 0) + (at.corner >> a & 1);
    }
    return kinds;
  }

  /// A plane is what edges that are not long connect.
  void find_planes() {
    planes_.assign(vertices_.size(), -1);
    std::vector<std::int32_t> waiting;
    for (std::int32_t start = 0; start < block_size(); ++start) {
      for (waiting = {start}; !waiting.empty();) {
        const std::int32_t vertex = waiting.back();
        waiting.pop_back();
        if (vertex < 0 || planes_[vertex] >= 0) continue;
        planes_[vertex] = start;
        for (const CellCorner& at : topology_.star(vertices_[vertex])) {
          const Shape kinds = kinds_at(at);
          for (int a = 0; a < 3; ++a)
            waiting.push_back(kinds[a] < 2 ? number({at.cell, at.corner ^ 1 << a}) : -1);
        }
      }
    }
  }

  /// The coefficients of the corner's hat on the entity that runs from it along these axes.
  template <class VisitUnknown>
  void visit_entity(CellCorner at, int axes, int component, VisitUnknown visit) const {
    const Component& part = space_.element().components[component];
    const int p = space_.element().degree();
    Shape extent{};
    for (int a = 0; a < 3; ++a) extent[a] = (axes >> a & 1) != 0 ? p - 1 : 1;
    for (int k = 0; k < volume(extent); ++k) {
      Shape modes = unflatten(k, extent);
      double value = 1;
      for (int a = 0; a < 3; ++a) {
        const int end = at.corner >> a & 1;
        modes[a] = (axes >> a & 1) != 0 ? modes[a] + 1 : p * end;
        value *= functions_(modes[a], end);
      }
      const Unknown unknown = space_.unknown(at.cell, part.offset + flatten(modes, part.shape));
      visit(unknown.index, unknown.sign * value);
    }
  }

  double energy(CellCorner first, CellCorner second, int component) const {
    const Shape i = kinds_at(first);
    const Shape j = kinds_at(second);
    const auto mass = [&](int a) { return mass_(i[a % 3], j[a % 3]); };
    double sum = surrogate_.means(first.cell).mass * mass(0) * mass(1) * mass(2);
    for (int a = 0; a < 3; ++a) {
      const double robin =
          i[a] % 2 == j[a] % 2 ? surrogate_.robin(first.cell, 2 * a + i[a] % 2) : 0;
      sum += (surrogate_.mu(first.cell, component)[a] * stiffness_(i[a], j[a]) + robin) *
             mass(a + 1) * mass(a + 2);
    }
    return sum;
  }

  const Surrogate& surrogate_;
  const Space& space_;
  const Topology& topology_;
  std::span<const std::int32_t> numbers_;
  std::vector<Index> vertices_;  // their entities
  std::vector<std::int32_t> planes_;
  Matrix functions_;
  Matrix mass_;
  Matrix stiffness_;
};

}  // namespace

std::unique_ptr<BlockSubspace> make_end_modes(const Surrogate& surrogate, const LongEdges& edges) {
  return std::make_unique<EndModes>(surrogate, edges);
}

}  // namespace fdmstar
