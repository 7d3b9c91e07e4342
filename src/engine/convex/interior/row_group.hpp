#pragma once

#include "engine/convex/interior/scaling.hpp"
#include "linalg/dense_ldl.hpp"

namespace quadbound::convex {

/// Long rows before the cones that have one pattern. They add to a dense normal matrix as one
/// product.
struct RowGroup {
  std::vector<Index> rows;
  std::vector<int> variables;
  Matrix values;

  /// To the columns from `begin` to before `end`.
  void add_to(DenseLdl& matrix, Index begin, Index end, const Scaling& scaling, const Host& host,
              Vector& scratch) const;
};

std::vector<RowGroup> group_rows(const StandardForm& form);

}  // namespace quadbound::convex
