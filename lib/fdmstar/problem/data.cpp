#include "fdmstar/problem/data.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "fdmstar/mesh/groups.hpp"

namespace fdmstar {

std::string at_position(const Point* x) {
  return x == nullptr ? "" : fmt::format(" at ({:.6g}, {:.6g}, {:.6g})", (*x)[0], (*x)[1], (*x)[2]);
}

void Datum::check(const Point& value, const Point* x) const {
  for (int c = components; c < 3; ++c) {
    if (value[c] == 0) continue;
    throw InputError(fmt::format(
        "{} is ({:.6g}){}, but it must {}", name, fmt::join(value, ", "), at_position(x),
        components > 1 ? "have only two components in 2D"
                       : (takes == Takes::tensors ? "be one number, or a Function::tensor"
                                                  : "be one number")));
  }
  for (int c = 0; c < components; ++c) {
    if (c == 0 ? accepts(value[c]) : std::isfinite(value[c])) continue;
    throw InputError(
        fmt::format("{} is {:.6g}{}; it must be {}", name, value[c], at_position(x), range));
  }
}

Function Datum::checked(const Function& f) const {
  if (f.free_components() != std::array<bool, 3>{} && takes != Takes::free_components)
    throw InputError(name + " cannot have free components; they are for Problem::dirichlet");
  if (f.off_diagonal() != nullptr) {
    if (takes == Takes::tensors) return f;
    throw InputError(name + " cannot be a tensor; that is for Problem::coefficient");
  }
  const auto& free = f.free_components();
  const bool needs_vector = (components > 1 && !free[1]) || (components > 2 && !free[2]);
  if (needs_vector && f.is_scalar() && f.constant() != Point{})
    throw InputError(
        fmt::format("{} is one number, but it must be a Point of {} components", name, components));
  if (f.constant()) {
    check(*f.constant(), nullptr);
    return *f.constant();
  }
  return [f, self = *this](const Point& x, const Point& normal) {
    const Point value = f(x, normal);
    self.check(value, &x);
    return value;
  };
}

Pieced::Pieced(const Datum& datum, const Piecewise& given, const Mesh& mesh,
               const std::optional<Function>& rest)
    : datum_(datum) {
  std::optional<Function> everywhere = rest;
  for (const OnGroup& piece : given.pieces) {
    if (piece.group.empty()) {
      datum.checked(piece.value);  // even if no cell is left for it
      everywhere = piece.value;
      continue;
    }
    piece_of_.resize(mesh.cells(), -1);
    for (const std::int32_t cell : datum.members(cell_group, mesh, piece.group))
      piece_of_[cell] = narrow(std::ssize(functions_));
    add(piece.value);
  }
  const auto left_out = std::find(piece_of_.begin(), piece_of_.end(), -1);
  if (!piece_of_.empty() && left_out == piece_of_.end()) return;
  if (!everywhere) {
    throw InputError(fmt::format(
        "{0} has no value on element {1}; add its group, or a plain {0} for all other cells",
        datum.name, cell_label(mesh.list().labels, left_out - piece_of_.begin())));
  }
  std::replace(piece_of_.begin(), piece_of_.end(), -1, narrow(std::ssize(functions_)));
  add(*everywhere);
}

void Pieced::add(const Function& given) {
  functions_.push_back(datum_.checked(given));
  given_.push_back(given);
}

void Pieced::evaluate_piece(Index piece, const PointArrays& x, Span values) const {
  const ArrayFunction* on_arrays = ArrayFunction::behind(given_[piece]);
  if (on_arrays != nullptr) on_arrays->evaluate(x, PointArrays(), values);
  parallel_each(x.size(), 4096, [&](Index k) {
    if (on_arrays != nullptr && datum_.accepts(values[k])) return;
    const Point position = x[k];
    if (on_arrays != nullptr) datum_.check({values[k]}, &position);
    values[k] = functions_[piece](position)[0];
  });
}

void Pieced::evaluate(const PointArrays& x, std::span<const std::int32_t> cells,
                      Span values) const {
  if (piece_of_.empty()) return evaluate_piece(0, x, values);
  std::vector<std::vector<Index>> by_piece(functions_.size());
  for (Index k = 0; k < x.size(); ++k) by_piece[piece_of_[cells[k]]].push_back(k);
  for (Index piece = 0; piece < std::ssize(by_piece); ++piece) {
    const std::vector<Index>& members = by_piece[piece];
    if (members.empty()) continue;
    const PointArrays own(std::ssize(members));
    Buffer found(members.size());
    for (Index k = 0; k < own.size(); ++k) own.set(k, x[members[k]]);
    evaluate_piece(piece, own, found);
    for (Index k = 0; k < own.size(); ++k) values[members[k]] = found[k];
  }
}

Coefficient::Varies Pieced::varies() const {
  using enum Coefficient::Varies;
  if (!std::ranges::all_of(functions_, [](const Function& f) { return f.constant().has_value(); }))
    return within_cells;
  const auto entries = [](const Function& f) {
    return std::pair(f.constant(),
                     f.off_diagonal() != nullptr ? f.off_diagonal()->constant() : std::nullopt);
  };
  const auto same = [&](const Function& f) { return entries(f) == entries(functions_[0]); };
  return std::ranges::all_of(functions_, same) ? nowhere : between_cells;
}

Coefficient make_coefficient(const Datum& datum, const Piecewise& given, const Mesh& mesh,
                             double fallback) {
  if (given.pieces.empty()) return fallback;
  const auto pieced = std::make_shared<const Pieced>(
      datum, given, mesh, fallback == 0 ? std::optional<Function>(0.0) : std::nullopt);
  if (pieced->varies() == Coefficient::Varies::nowhere) return (*pieced)({}, 0)[0];
  Coefficient coefficient([pieced](const Point& x, Index cell) { return (*pieced)(x, cell)[0]; },
                          pieced->varies());
  if (!pieced->has_array_functions()) return coefficient;
  return coefficient.on_arrays([pieced](const PointArrays& x, std::span<const std::int32_t> cells,
                                        Span values) { pieced->evaluate(x, cells, values); });
}

}  // namespace fdmstar
