#pragma once

#include "engine/convex/simplex/warm_simplex.hpp"
#include "engine/global/tree/groundwork.hpp"

namespace quadbound::qcqp {

/// These are the rows beyond the steady ones, and the basis, at which a relaxation has ended.
struct WarmRows {
  std::vector<Cut> cuts;
  convex::Basis basis;

  [[nodiscard]] double bytes() const;
};

enum class Verdict {
  solved,
  pruned,      ///< It is proven that no point in the box is below the ceiling.
  unbounded,   ///< The point is far out on a ray.
  unfinished,  ///< The limit on pivots was reached, or the simplex method failed.
};

/// This is the linear program of a search. It serves one thread, and is changed in place.
class Relaxation {
 public:
  Relaxation(const Groundwork& groundwork, const Deadline& deadline);

  void add(Cut cut);
  void add(std::vector<LinearRow> rows);
  /// Rows that have been slack in so many solves leave, once they are enough to repay a new factor.
  void drop_idle_rows(int age, bool is_urgent = false);
  [[nodiscard]] std::shared_ptr<const WarmRows> warm_rows() const;
  void load(const WarmRows& start);

  /// After a trial, `restore` takes back the pivots and the rows since `save`.
  void save() { saved_ = simplex_.state(); }
  void restore();

  /// With `is_trial`, a failure is not followed up.
  Verdict solve(const Box& box, double ceiling, lp::PivotLimits limits, bool is_trial = false);
  /// It proves a bound from the last prices, whatever the verdict was.
  const proof::DualBound& bound();
  /// It says whether `pruned` rests on a contradiction, which no objective has a part in.
  [[nodiscard]] bool is_infeasible() const { return is_infeasible_; }
  /// It removes the residual of such a contradiction, if exact multipliers are near.
  void verify(double budget);

  [[nodiscard]] Values x() const { return x_; }
  [[nodiscard]] Values prices() const { return prices_; }
  [[nodiscard]] double objective() const { return objective_; }
  [[nodiscard]] std::span<const Cut> rows() const { return rows_; }
  [[nodiscard]] lp::WarmSimplex& simplex() { return simplex_; }
  [[nodiscard]] double work() const { return simplex_.work() + further_work_; }

 private:
  convex::Outcome run(const lp::PivotLimits& limits);
  [[nodiscard]] bool is_refuted();
  Verdict fall_back(double ceiling, Index pivots);

  const Groundwork& groundwork_;
  const Deadline& deadline_;
  lp::WarmSimplex simplex_;
  lp::WarmSimplex::State saved_;
  std::vector<Cut> rows_;
  std::vector<int> ages_;
  Vector x_;
  Vector prices_;
  double objective_ = -infinity;
  std::optional<proof::DualBound> bound_;
  bool is_infeasible_ = false;
  double further_work_ = 0;
};

/// It returns the formulation's columns and these rows as a program.
LinearProgram program_of(const Formulation& formulation, std::span<const Cut> rows);

}  // namespace quadbound::qcqp
