#include "fdmstar/stars/merged/long_edges.hpp"

namespace fdmstar {
namespace {

/// An edge as one of its cells sees it: along `axis`, from a corner at -1 on that axis.
struct CellEdge {
  Index cell;
  int axis;
  int corner;

  int slot() const { return reference::slot_from_corner(corner, 1 << axis); }
};

/// The ghosts' too.
template <class Visit>
void for_each_cell_edge(const Mesh& mesh, Visit visit) {
  for (Index cell = 0; cell < mesh.list().cells(); ++cell) {
    for (int axis = 0; axis < 3; ++axis) {
      for (int corner = 0; corner < reference::corners(3); ++corner) {
        if ((corner >> axis & 1) == 0) visit(CellEdge{cell, axis, corner});
      }
    }
  }
}

class EdgeModes final : public BlockSubspace {
 public:
  EdgeModes(const Surrogate& surrogate, std::span<const std::int32_t> numbers, Index edges)
      : surrogate_(surrogate),
        space_(surrogate.space()),
        topology_(space_.mesh().topology()),
        numbers_(numbers),
        edges_(edges),
        p_(space_.element().degree()),
        stiffness_(space_.element().components[0].basis(0).stiffness()),
        hats_(space_.element().components[0].basis(0).expand(Basis::get(BasisKind::lobatto, 1))) {
    for_each_cell_edge(space_.mesh(), [&](CellEdge edge) {
      if (number(edge) >= 0) seen_.push_back(edge);
    });
  }

  Index block_size() const override { return edges_; }
  int blocks() const override { return space_.element().component_count() * (p_ - 1); }

  /// Edges along different axes of a cell are left uncoupled.
  SparseMatrix matrix(int block) const override {
    std::vector<SparseEntry> entries;
    std::vector<double> values;
    for (const CellEdge& first : seen_) {
      for (int corner = 0; corner < reference::corners(3); ++corner) {
        const CellEdge second{first.cell, first.axis, corner};
        if ((corner >> first.axis & 1) != 0 || number(second) < number(first)) continue;
        entries.push_back({number(first), number(second)});
        values.push_back((corner == first.corner ? raised_diagonal : 1) *
                         unknown(first, block).sign * unknown(second, block).sign *
                         energy(first, second, block));
      }
    }
    return make_matrix(edges_, entries, values);
  }

  void for_each_coefficient(int block, const Visit& visit) const override {
    std::vector<bool> done(edges_);
    for (const CellEdge& edge : seen_) {
      const Unknown own = unknown(edge, block);
      if (!done[number(edge)]) visit(number(edge), own.index, 1);
      done[number(edge)] = true;
      for (const int across : {(edge.axis + 1) % 3, (edge.axis + 2) % 3}) {
        for (int k = 1; k < p_ && is_first_at_face(edge, across); ++k) {
          const Unknown to = unknown(edge, block, across, k);
          visit(number(edge), to.index, own.sign * to.sign * hats_(k, edge.corner >> across & 1));
        }
      }
    }
  }

 private:
  std::int32_t number(CellEdge edge) const {
    return numbers_[topology_.entity(edge.cell, edge.slot())];
  }
  int component(int block) const { return block / (p_ - 1); }
  int mode(int block) const { return 1 + block % (p_ - 1); }

  /// On the edge; or, with mode k along the axis `across`, on the face next to it.
  Unknown unknown(CellEdge edge, int block, int across = -1, int k = 0) const {
    Shape modes{};
    for (int a = 0; a < 3; ++a) modes[a] = a == across ? k : p_ * (edge.corner >> a & 1);
    modes[edge.axis] = mode(block);
    const Component& part = space_.element().components[component(block)];
    return space_.unknown(edge.cell, part.offset + flatten(modes, part.shape));
  }

  bool is_first_at_face(CellEdge edge, int across) const {
    const int normal = 3 - edge.axis - across;
    const CellFacet other =
        topology_.neighbour(edge.cell, 2 * normal + (edge.corner >> normal & 1));
    return !other.exists() || other.cell > edge.cell;
  }

  /// The mode has a mass of 1. On [-1, 1] two hats have a mass of 2/3 or 1/3, and a stiffness of
  /// 1/2 or -1/2.
  double energy(CellEdge first, CellEdge second, int block) const {
    const Point& mu = surrogate_.mu(first.cell, component(block));
    double mass = 1;
    double over_mass =
        mu[first.axis] * stiffness_(mode(block), mode(block)) + surrogate_.means(first.cell).mass;
    for (const int across : {(first.axis + 1) % 3, (first.axis + 2) % 3}) {
      const bool same = ((first.corner ^ second.corner) >> across & 1) == 0;
      mass *= same ? 2.0 / 3 : 1.0 / 3;
      over_mass += mu[across] * (same ? 0.75 : -1.5);
      if (same)
        over_mass += 1.5 * surrogate_.robin(first.cell, 2 * across + (first.corner >> across & 1));
    }
    return mass * over_mass;
  }

  const Surrogate& surrogate_;
  const Space& space_;
  const Topology& topology_;
  std::span<const std::int32_t> numbers_;
  Index edges_;
  int p_;
  Matrix stiffness_;
  Matrix hats_;
  std::vector<CellEdge> seen_;  // each long edge, from each of its cells
};

}  // namespace

LongEdges::LongEdges(const Surrogate& surrogate, const MergedVertices& merged) {
  const Space& space = surrogate.space();
  const Topology& topology = space.mesh().topology();
  numbers.assign(topology.entities(), -1);
  for_each_cell_edge(space.mesh(), [&](CellEdge edge) {
    if (short_axes(surrogate, edge.cell) != (0b111U ^ 1U << edge.axis) ||
        space.on_dirichlet(edge.cell, edge.slot()))
      return;
    for (const int corner : {edge.corner, edge.corner | 1 << edge.axis}) {
      const int slot = reference::corner_slot(corner);
      const Index vertex = topology.entity(edge.cell, slot);
      if (!merged.contains(vertex)) continue;
      std::int32_t& number = numbers[topology.entity(edge.cell, edge.slot())];
      if (number < 0) number = edges++;
      if (numbers[vertex] < 0 && !space.on_dirichlet(edge.cell, slot)) numbers[vertex] = vertices++;
    }
  });
}

std::unique_ptr<BlockSubspace> make_edge_modes(const Surrogate& surrogate, const LongEdges& edges) {
  return std::make_unique<EdgeModes>(surrogate, edges.numbers, edges.edges);
}

}  // namespace fdmstar
