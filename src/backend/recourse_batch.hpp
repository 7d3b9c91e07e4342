#pragma once

// This file describes the scenarios of a two-stage problem to a back end. They go to the device
// once, and a pass brings back one cut for each group of them.

#include <span>
#include <vector>

#include "backend/kernels/recourse_pass.hpp"
#include "core/deadline.hpp"
#include "linalg/linear_program.hpp"

namespace quadbound {

using kernels::RecourseMode, kernels::Settling;

/// It must outlive its batch, and so must what it refers to.
struct RecourseProblems {
  kernels::RecourseShape shape;
  std::vector<int> indices;  ///< These two are as in kernels::RecourseProgram.
  Vector reals;
  const SparseRows* changes = nullptr;  ///< Each scenario has a row, whose columns are places.
  Values probabilities;
  Index run_length = 1;
  Index groups = 1;

  [[nodiscard]] Index scenarios() const { return std::ssize(probabilities); }
  [[nodiscard]] Index items() const { return divide_up(scenarios(), run_length); }
  [[nodiscard]] Index width() const { return kernels::recourse_width(shape.first_stage); }
  /// This is a rough figure for one linear program, in nominal nanoseconds.
  [[nodiscard]] double scenario_work() const {
    return 100 + (2 + shape.rows / 8.0) * (20.0 * shape.rows + shape.entries) +
           shape.curved * (4.0 * shape.bends + (8.0 + shape.curved) * shape.variables());
  }
};

struct RecourseQuery {
  RecourseMode mode;
  Vector first_stage;  ///< This is the point, and then the box's lower and upper bounds.
  kernels::SearchLimits limits{0, 0};
  Index stride = 1;  ///< Only one item in so many is solved, for an estimate.
  Settling settling = Settling::none;
  double reach = 0;
};

/// The items that a pass solves are split evenly and in order. It returns a group's first.
QUADBOUND_KERNEL Index first_item_of(Index group, Index groups, Index items) {
  return group * items / groups;
}

class RecourseBatch {
 public:
  virtual ~RecourseBatch() = default;

  /// It writes each group's tallies. It returns false if the deadline cut it short.
  virtual bool solve(const RecourseQuery& query, std::span<double> tallies,
                     const Deadline& deadline) = 0;
  /// It hands over the decisions of the last pass, and may keep the vector's memory in exchange.
  virtual void take_decisions(Vector& decisions) = 0;
};

}  // namespace quadbound
