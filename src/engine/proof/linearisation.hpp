#pragma once

// A solver's point meets its constraints only nearly. These say how much that matters, for any kind
// of problem that can give its gradients at the point. All figures are in the user's units.

#include <vector>

#include "engine/model/model.hpp"
#include "engine/proof/gap.hpp"
#include "linalg/dense.hpp"

namespace quadbound::proof {

/// This is a constraint near a point: a step keeps it if slopes'step is within `room`.
struct Tangent {
  std::vector<quadratic::Term> slopes;
  quadratic::Interval room;
  double data_rounding = 0;  ///< Rounding the user's decimals has moved the constraint this far.
  bool is_violated = false;  ///< The point is not well within the user's tolerance.

  [[nodiscard]] double excess() const { return std::abs(room.clamp(0)); }
};

struct Linearisation {
  Vector x;
  std::vector<Tangent> tangents;
  // These describe the objective. They may be left out if there are no tangents.
  double value = 0;
  std::vector<quadratic::Term> costs;
  double data_rounding = 0;
};

/// Which tangents a linearisation must have.
enum class Tangents { missed, all };

enum class Feasibility {
  far,
  doubtful,  ///< A tiny share of the solver's units would mend each constraint on its own.
  near,      ///< So would such a share of the user's units, if those are smaller.
  harmless,  ///< The objective also gains only a small share of the gap from what is missed.
};

/// What a point is held to. No unit of a row changes it, and an integer, which cannot move, buys
/// nothing with its big M.
class PointStandard {
 public:
  /// The solver has worked to `share` of these units. The box must outlive the standard.
  PointStandard(const quadratic::Box& box, std::vector<bool> is_integer, Values units, double share,
                GapTolerance gap);

  [[nodiscard]] Feasibility feasibility_of(const Linearisation& point) const;
  /// It finds the longest step that a constraint needs, as a share of its variables' lengths.
  [[nodiscard]] double distance_of(const Linearisation& point) const;
  /// How far rounding, of the data and of the point, can move the optimum. It needs all tangents.
  [[nodiscard]] double noise_of(const Linearisation& point) const;

  /// It says how much of an excess that rounding explains.
  [[nodiscard]] double rounding_of(const Tangent& tangent, Values x) const;
  /// It returns the excess that is left to mend.
  [[nodiscard]] double miss_of(const Tangent& tangent, Values x) const;

  [[nodiscard]] const quadratic::Box& box() const { return box_; }
  [[nodiscard]] bool can_move(Index variable) const { return lengths_[variable] > 0; }

 private:
  /// It returns the sum of the slopes' sizes times those of the continuous variables.
  [[nodiscard]] double terms_of(const std::vector<quadratic::Term>& slopes, Values x) const;
  [[nodiscard]] double least_reach_of(const Tangent& tangent) const;
  /// It returns the size of each variable's cost, or 0 if it rests on a bound.
  [[nodiscard]] Vector free_costs_of(const Linearisation& point) const;

  const quadratic::Box& box_;
  std::vector<bool> is_integer_;
  Vector units_;    // These are the solver's, within the ranges. An integer has 0.
  Vector lengths_;  // These are also within the user's units.
  double share_;
  GapTolerance gap_;
};

}  // namespace quadbound::proof
