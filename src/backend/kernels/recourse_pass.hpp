#pragma once

// This is what a pass over the scenarios is asked, and what it sends back.

#include "backend/kernels/recourse_program.hpp"

namespace quadbound::kernels {

struct SearchLimits {
  double tolerance;  ///< The search ends when its bound is so near to its value.
  double budget;     ///< This is in nominal nanoseconds.
};

/// A linear scenario is settled if its basis stays optimal near the point. Its cut is then the same
/// all over that neighbourhood, and later passes need not solve it again.
enum class Settling {
  none,
  find,  ///< The pass marks the settled scenarios, and keeps the sums of their cuts.
  skip,  ///< It takes those sums instead. They hold anywhere, but it gives no plan.
};

enum class RecourseMode {
  relaxed,     ///< Integers are relaxed, and the cut is Benders's. No product has a column.
  exact,       ///< Each scenario is solved globally. The cut is flat, and holds only at the point.
  lagrangian,  ///< The same, and a search over the box proves a cut with the point's slope.
};

/// A cut says that the weighted cost is at least constant + slopes'x in the box. These are sums
/// over scenarios. Three vectors follow them: the slopes, their errors, and the spread.
enum RecourseTally {
  recourse_constant,
  recourse_magnitude,  ///< This is the sum of the sizes of the constant's terms.
  recourse_value,      ///< This is the weighted cost of the points that were found.
  recourse_weight,
  recourse_unsolved,   ///< So many scenarios have no point.
  recourse_uncut,      ///< So many have no bound.
  recourse_doubtful,   ///< So many have a bound only to a tolerance.
  recourse_empty,      ///< So many are proven infeasible in the whole box.
  recourse_unbounded,  ///< So many seem to be unbounded.
  recourse_looseness,  ///< This is what the searches have left between their values and bounds.
  recourse_work,
  recourse_worst_miss,      ///< This is no sum, but the largest infeasibility of a scenario,
  recourse_worst_scenario,  ///< and this is that scenario.
  recourse_tallies,
};

QUADBOUND_KERNEL Index recourse_width(Index first_stage) {
  return recourse_tallies + 3 * first_stage;
}

/// It adds an entry of `part` to the tallies of a group.
QUADBOUND_KERNEL void add_recourse_tally(double* total, const double* part, Index entry) {
  if (entry == recourse_worst_scenario) return;
  if (entry != recourse_worst_miss) {
    total[entry] += part[entry];
  } else if (part[entry] > total[entry]) {
    total[entry] = part[entry];
    total[recourse_worst_scenario] = part[recourse_worst_scenario];
  }
}

/// Everything that it points to lies on the device.
struct RecoursePass {
  RecourseProgram program;
  Index scenarios;
  Index run_length;  ///< An item is so many scenarios in a row.
  const int* change_start;
  const int* change_place;
  const double* change_value;
  const double* probabilities;
  double* decisions;  ///< Each scenario's own variables go here, in the user's units.

  RecourseMode mode;
  SearchLimits limits;
  const double* query;  ///< This is the first stage, and then the box's lower and upper bounds.
  Settling settling;
  double reach;  ///< The neighbourhood goes so far in each variable of the first stage.
  /// These start as zeros. Each scenario has a mark, and each item a row of tallies.
  unsigned char* is_settled;
  double* settled_tallies;
};

}  // namespace quadbound::kernels
