#pragma once

// Buchheim and De Santis's dual active-set method. A dual point is prices for the active rows,
// reduced costs for the variables at a bound, and w with w'Qw <= 1, such that
//
//     c + beta Qw + A'prices = reduced costs.
//
// It moves towards the optimum of the active set, dropping each constraint whose multiplier reaches
// zero on the way. At the optimum, a violated constraint joins.

#include "core/deadline.hpp"
#include "kinds/mean_risk/certificate.hpp"
#include "kinds/mean_risk/face.hpp"
#include "kinds/mean_risk/separator.hpp"

namespace quadbound::mean_risk {

enum class Side : signed char { lower = -1, free = 0, upper = 1 };

/// A node's box and its dual point, which stays feasible when the box shrinks.
struct DualPoint {
  Box limits;
  std::vector<Side> sides;  ///< empty for a cold start
  std::vector<RowRef> rows;
  Vector prices;
  Vector w;
};

struct ActiveSet : DualPoint {
  Face face;
  Vector reduced_costs;
  Vector x;  ///< the optimum of the active set, if it is known
  bool is_at_optimum = false;
};

enum class EllasOutcome {
  optimal,     ///< x meets every row that the separator knows
  on_target,   ///< the dual value has reached the target
  infeasible,  ///< proved
  unfinished,  ///< a limit, or numerical trouble
};

/// For one thread.
class Ellas {
 public:
  Ellas(const Model& model, const Deadline& deadline);

  /// Factors a dual point, or starts at the box's cheapest corner.
  void resume(DualPoint point, ActiveSet& set);
  EllasOutcome solve(ActiveSet& set, Separator& separator, double target, Index iteration_limit);

  [[nodiscard]] Index iterations() const { return iterations_; }

 private:
  /// A violated constraint: a row, or else a variable's limit. `sign` turns it into "at most".
  struct Violated {
    RowRef row;
    Index variable = -1;
    double sign = 1;
  };
  /// An active constraint: a row's place, or else a variable.
  struct Blocker {
    Index row = -1;
    Index variable = -1;
    double step = infinity;
    double fall = 0;  ///< of its multiplier, in a unit step
  };

  /// Finds x and its w on the active set. False if x has no risk, for then every dual point is
  /// optimal.
  bool find_optimum(ActiveSet& set);
  /// False if a constraint has left on the way.
  bool move_to_optimum(ActiveSet& set);
  std::optional<Violated> find_violated(ActiveSet& set, Separator& separator);
  /// Drops the constraints that it depends on, if it must. Returns an ending if it cannot join.
  std::optional<EllasOutcome> admit(ActiveSet& set, const Violated& violated);

  /// Completes `rates_`, which holds a gradient, to a direction that keeps the dual equation.
  void price_out(const ActiveSet& set);
  /// None, if the full step is possible.
  Blocker find_blocker(const ActiveSet& set, double least_rate, double full_step);
  void advance(ActiveSet& set, double step) const;
  void drop(ActiveSet& set, const Blocker& blocker);
  [[nodiscard]] static double dual_value(const ActiveSet& set);

  const Model& model_;
  const Deadline& deadline_;
  Vector cost_;  // perturbed, so that ties do not make it cycle
  Index iterations_ = 0;

  std::vector<Blocker> falling_;
  Vector price_rates_;
  Vector rates_;  // of the reduced costs
  Vector best_w_;
  Vector drift_;
  Vector curved_;
  Vector activities_;
};

}  // namespace quadbound::mean_risk
