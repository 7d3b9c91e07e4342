#pragma once

#include "backend/halpern_batch.hpp"
#include "engine/convex/scaled_program.hpp"

namespace quadbound::convex {

/// These are programs with the same matrices, in the first one's units and in a back end's layout.
class ScaledBatch {
 public:
  /// `starts` is empty, or has an iterate for each program.
  ScaledBatch(std::span<const Program* const> programs, std::span<const Iterate> starts,
              const Deadline& deadline);
  ScaledBatch(const ScaledBatch&) = delete;
  ScaledBatch& operator=(const ScaledBatch&) = delete;

  [[nodiscard]] const HalpernProblems& problems() const { return problems_; }
  [[nodiscard]] double objective_unit() const { return first_.objective_unit; }
  /// This is the ratio of the sizes that a member's point and prices can be expected to have.
  [[nodiscard]] double natural_step(Index member) const;
  /// This is the ratio of two moves' lengths, if neither is zero. They are in the program's units.
  [[nodiscard]] std::optional<double> balanced_step(Values of_point, Values of_prices) const;

  /// These take what HalpernBatch::read gives, and return a member's own in its program's units.
  [[nodiscard]] Vector point_of(Values all, Index member) const;
  [[nodiscard]] Vector prices_of(Values all, Index member) const;

 private:
  void split_curvature();

  ScaledProgram first_;
  SparseRows coupled_;
  Vector squares_;
  Vector row_weights_;
  LinearProgram all_;  // It has the members of an entry side by side, and no rows.
  Vector x_;
  Vector y_;
  HalpernProblems problems_;
};

}  // namespace quadbound::convex
