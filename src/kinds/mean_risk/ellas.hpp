#pragma once

// This file has Buchheim and De Santis's dual active-set method. A dual point is prices for the
// active rows, reduced costs for the variables at a bound, and w with w'Qw <= 1, such that
//
//     c + beta Qw + A'prices = reduced costs.
//
// It moves towards the optimum of the active set, dropping each constraint whose multiplier reaches
// zero on the way. At the optimum, a violated constraint joins.
//
// With a secant, the method is Goldfarb and Idnani's. Then w is any point, and the objective's
// gradient there takes the place of c + beta Qw.

#include "core/deadline.hpp"
#include "kinds/mean_risk/face.hpp"
#include "kinds/mean_risk/secant.hpp"
#include "kinds/mean_risk/separator.hpp"

namespace quadbound::mean_risk {

struct Certificate {
  double bound = -infinity;
  /// Moving x_j from the limit that it favours adds at least this much for each unit.
  Vector reduced_costs;
};

/// Prices that have the wrong sign are taken as zero, and w is shortened if it must be.
void certify(const Model& model, const Box& limits, std::span<const RowRef> rows, Values prices,
             Values w, Certificate& certificate);

/// It does the same for a secant's objective, by its tangent at w. The secant must be for a box
/// that holds this one.
void certify(const Model& model, const Secant& secant, const Box& limits,
             std::span<const RowRef> rows, Values prices, Values w, Certificate& certificate);

/// No point of the model's box has a smaller c'x.
double least_mean(const Model& model);

/// It says whether these prices prove that no point of the box meets the rows.
bool refutes(const Box& limits, std::span<const RowRef> rows, Values prices);

enum class Side : signed char { lower = -1, free = 0, upper = 1 };

/// This is a node's box and its dual point, which stays feasible when the box shrinks.
struct DualPoint {
  Box limits;
  std::vector<Side> sides;  ///< They are empty for a cold start.
  std::vector<RowRef> rows;
  Vector prices;
  Vector w;
  std::shared_ptr<const Secant> secant;  ///< Without one, the objective is the model's own.
};

struct ActiveSet : DualPoint {
  Face face;
  Vector reduced_costs;
  Vector x;  ///< This is the optimum of the active set, if it is known.
  bool is_at_optimum = false;
};

enum class EllasOutcome {
  optimal,     ///< x meets every row that the separator knows
  on_target,   ///< The dual value has reached the target.
  infeasible,  ///< That is proved.
  unfinished,  ///< This is a limit, or numerical trouble.
};

class Ellas {
 public:
  Ellas(const Model& model, const Deadline& deadline) : model_(model), deadline_(deadline) {}

  /// It factors a dual point, or starts at the box's cheapest corner.
  void resume(DualPoint point, ActiveSet& set);
  /// It goes on with another secant of the same shift, for which the factors still hold.
  void change_secant(std::shared_ptr<const Secant> secant, ActiveSet& set);
  EllasOutcome solve(ActiveSet& set, Separator& separator, double target, Index iteration_limit);

  [[nodiscard]] Index iterations() const { return iterations_; }
  /// This is in nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

 private:
  /// A row is violated, or else a variable's limit. `sign` turns it into "at most".
  struct Violated {
    RowRef row;
    Index variable = -1;
    double sign = 1;
  };
  /// This is an active constraint: a row's place, or else a variable.
  struct Blocker {
    Index row = -1;
    Index variable = -1;
    double step = infinity;
    double fall = 0;  ///< Its multiplier falls this much in a unit step.
  };

  [[nodiscard]] Curvature curvature_of(const ActiveSet& set) const {
    return {model_, set.secant ? set.secant->shift.get() : nullptr};
  }
  /// It leaves the curvature's product with w in `curved_`.
  void find_gradient(const ActiveSet& set, Values w, Vector& gradient);
  void find_reduced_costs(ActiveSet& set);

  /// It finds x and its w on the active set. It is false if x has no risk, and so any w will do.
  bool find_optimum(ActiveSet& set);
  /// It returns false if a constraint has left on the way.
  bool move_to_optimum(ActiveSet& set);
  std::optional<Violated> find_violated(ActiveSet& set, Separator& separator);
  /// It drops the constraints it depends on. It returns an outcome only if it cannot join.
  std::optional<EllasOutcome> admit(ActiveSet& set, const Violated& violated);

  /// Completes `rates_`, which holds a gradient, to a direction that keeps the dual equation.
  void price_out(const ActiveSet& set);
  /// There is none if the full step is possible.
  Blocker find_blocker(const ActiveSet& set, double least_rate, double full_step);
  void advance(ActiveSet& set, double step) const;
  void drop(ActiveSet& set, const Blocker& blocker);
  [[nodiscard]] double dual_value(const ActiveSet& set) const;

  const Model& model_;
  const Deadline& deadline_;
  Index iterations_ = 0;
  double work_ = 0;

  std::vector<Blocker> falling_;
  Vector price_rates_;
  Vector rates_;  // These are the rates of the reduced costs.
  Vector best_w_;
  Vector drift_;
  Vector curved_;
  Vector activities_;
};

}  // namespace quadbound::mean_risk
