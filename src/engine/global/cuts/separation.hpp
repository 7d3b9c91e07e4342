#pragma once

// A separator looks for rows that the relaxation's point violates, and that no feasible point does.

#include <memory>

#include "core/deadline.hpp"
#include "engine/global/formulation/formulation.hpp"

namespace quadbound::qcqp {

using Cut = std::shared_ptr<const LiftedRow>;

struct FoundCut {
  Cut row;
  double efficacy;  ///< This is the point's distance from the row.
};

/// This is one round of separation, at one point.
struct Separation {
  /// It keeps a row that makes the relaxation exact in the limit, however little it is violated.
  void enforce(LinearRow row, bool is_local);
  /// It keeps a row that only strengthens the relaxation, if it is deep and sparse enough. It
  /// returns true if it has.
  bool offer(LinearRow row, bool is_local = false);
  /// It keeps the rows among these that are violated.
  void check(std::span<const Cut> rows);

  /// It says whether the node has narrowed the column's range.
  [[nodiscard]] bool is_narrowed(Index j) const {
    return box[j].lower > formulation.box[j].lower || box[j].upper < formulation.box[j].upper;
  }
  [[nodiscard]] bool has_time() const { return work < budget && !deadline.passed(); }

  const Formulation& formulation;
  const Box& box;
  Values x;
  RowSum& sum;
  const Deadline& deadline;
  double tolerance;  ///< A link may be missed by this much.
  /// These two are in nominal nanoseconds. A separator that can stop early stops at the budget.
  double budget = infinity;
  double work = 0;
  std::vector<FoundCut> found;
};

/// It keeps the deepest cuts that are not nearly parallel, up to a number and a total of entries.
std::vector<Cut> select_cuts(std::vector<FoundCut> found, const Formulation& formulation,
                             Index most_cuts, Index most_entries);

}  // namespace quadbound::qcqp
