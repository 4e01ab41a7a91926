#include "fdmstar/stars/patches/star_source.hpp"

#include <algorithm>

namespace fdmstar {
namespace {

/// Calls visit(row, column, value) for the lower triangle of a star's block, by columns.
template <class Visit>
void for_each_entry(const Space& space, const SparseMatrix& global, const StarUnknowns& unknowns,
                    const Star& star, Visit visit) {
  thread_local std::vector<Unknown> in_star;  // by global unknown; the sign is 0 outside the star
  in_star.resize(std::max<Index>(std::ssize(in_star), space.size()), {0, 0});
  std::vector<Unknown> members;
  for (const StarMode& mode : unknowns.modes()) {
    const Unknown member = star.unknown(space, mode);
    in_star[member.index] = {static_cast<std::int32_t>(members.size()), member.sign};
    members.push_back(member);
  }
  for (std::int32_t column = 0; column < unknowns.size(); ++column) {
    const auto [line, sign] = members[column];
    for (Index k = global.pattern.offsets[line]; k < global.pattern.offsets[line + 1]; ++k) {
      const Unknown row = in_star[global.pattern.indices[k]];
      if (row.sign != 0 && row.index >= column)
        visit(row.index, column, row.sign * sign * global.values[k]);
    }
  }
  for (const Unknown& member : members) in_star[member.index].sign = 0;
}

}  // namespace

StarSource surrogate_source(const Surrogate& surrogate, const Star& example) {
  const auto matrix = std::make_shared<const StarMatrix>(surrogate, example);
  return {{matrix, &matrix->unknowns()}, matrix->pattern(), [matrix, &surrogate](const Star& star) {
            const Vector values = matrix->values(star_coefficients(surrogate, star));
            return std::vector<double>(values.begin(), values.end());
          }};
}

StarSource submatrix_source(const Space& space, const SparseMatrix& global, const Star& example) {
  const auto unknowns = std::make_shared<const StarUnknowns>(space, example);
  std::vector<SparseEntry> entries;
  for_each_entry(space, global, *unknowns, example,
                 [&](std::int32_t row, std::int32_t column, double) {
                   entries.push_back({column, row});
                 });
  const auto lower = std::make_shared<const SparsePattern>(make_pattern(unknowns->size(), entries));
  const auto values = [&space, &global, unknowns, lower](const Star& star) {
    std::vector<double> result(lower->entries());
    std::vector<Index> position_of_row(unknowns->size());
    std::int32_t current = -1;
    for_each_entry(space, global, *unknowns, star,
                   [&](std::int32_t row, std::int32_t column, double value) {
                     for (Index k = lower->offsets[column];
                          column != current && k < lower->offsets[column + 1]; ++k)
                       position_of_row[lower->indices[k]] = k;
                     current = column;
                     result[position_of_row[row]] = value;
                   });
    return result;
  };
  return {unknowns, *lower, values};
}

}  // namespace fdmstar
