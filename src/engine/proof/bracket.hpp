#pragma once

#include <optional>

#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

#include "core/deadline.hpp"
#include "core/numbers.hpp"
#include "engine/proof/gap.hpp"
#include "engine/proof/trace.hpp"

namespace quadbound::search {
class Checkpoint;
}  // namespace quadbound::search

namespace quadbound::proof {

class Ray;

/// No reported point has a larger violation.
inline constexpr double feasibility_tolerance = 1e-6;

/// This says how a minimised, scaled objective relates to the user's.
struct Units {
  /// The internal value is this power of two times the user's. It is negative when maximising.
  double factor = 1;
  /// The objective changes at least this much, in user units, as a variable crosses its range.
  double scale = 1;
  double size = scale;  ///< What rounding margins are relative to, in the user's units.
};

/// A bracket holds a solve's best value and best bound, in internal units. The cutoff, the progress
/// reports and the final status follow from them. It is not thread-safe.
class Bracket {
 public:
  Bracket(const Options& options, Units units, const Deadline& deadline);

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] Index nodes() const { return nodes_; }
  [[nodiscard]] bool is_unbounded() const { return is_unbounded_; }
  [[nodiscard]] const Units& units() const { return units_; }
  [[nodiscard]] const GapTolerance& tolerance() const { return tolerance_; }

  /// How far below `value` a bound may stay. Never less than double precision can prove.
  [[nodiscard]] double allowed_gap(double value) const;
  /// This is the gap that the user has asked for, however fine that is.
  [[nodiscard]] double requested_gap(double value) const;
  /// A region with at least this bound needs no further work.
  [[nodiscard]] double cutoff() const;
  [[nodiscard]] bool is_closed() const { return is_unbounded_ || bound_ >= cutoff(); }
  /// It tells if the gap is closed as the user has asked, and not only as far as rounding allows.
  [[nodiscard]] bool is_settled() const;

  /// It returns true if the value is the best so far.
  bool offer_value(double value);
  /// `bound` must hold for the whole problem. NaN is ignored, and infinity means infeasible.
  void offer_bound(double bound);
  /// For a bound that held only to a tolerance, and has since come into doubt.
  void withdraw_bound() {
    bound_ = -infinity;
    trace_.withdraw_bounds();
  }
  void count_nodes(Index count);

  /// Records that work was left out or given up, for the status of a gap that stays open.
  void note_obstacle(Status status) {
    obstacle_ = status;
    if (status == Status::memory_limit) ++shortages_;
  }
  /// How often memory has been the obstacle.
  [[nodiscard]] Index shortages() const { return shortages_; }
  [[nodiscard]] bool was_stopped() const { return deadline_.reason().has_value(); }

  /// It returns null for a solve inside another, and if the options ask for none.
  [[nodiscard]] search::Checkpoint* checkpoint() const { return checkpoint_; }
  void attach(search::Checkpoint* checkpoint) { checkpoint_ = checkpoint; }

  /// A feasible point must be known. A value of minus infinity ends a search as well, but without
  /// a ray its result is an open one.
  void note_unbounded(const Ray& /*ray*/) { is_unbounded_ = true; }
  /// It takes an earlier run's word for its figures, which are in the first units.
  void resume(double value, double bound, bool is_unbounded);

  /// It keeps the default absolute gap above the optimum's rounding error, in the user's units.
  void allow_for_noise(double noise);
  /// It goes on with the same value and bound in other units.
  void change_units(Units units);
  /// What an internal value is multiplied by to be in the units that the bracket was made with.
  [[nodiscard]] double to_first_units() const { return first_factor_ / units_.factor; }

  /// Fills in the figures and the status. `point` judges the solution on the user's own numbers,
  /// and `summary.certified` says whether every step to the bound was proven. The caller reports
  /// its solution only if the summary then has an objective.
  void conclude(std::optional<Evaluation> point, Summary& summary) const;

 private:
  [[nodiscard]] Progress progress() const;
  void report();
  void fill_in(std::optional<Evaluation> point, Summary& summary) const;
  [[nodiscard]] std::optional<Status> verdict_without_figures(bool has_point,
                                                              Summary& summary) const;
  [[nodiscard]] bool closes_gap(Summary& summary) const;

  const Options& options_;
  const Deadline& deadline_;
  Units units_;
  double first_factor_;
  GapTolerance tolerance_;  // It is in the user's units.
  double value_ = infinity;
  double bound_ = -infinity;
  Index nodes_ = 0;
  bool is_unbounded_ = false;
  std::optional<Status> obstacle_;
  Index shortages_ = 0;
  Trace trace_;
  search::Checkpoint* checkpoint_ = nullptr;
};

/// It restates a concluded result for a point that is no worse. `scale` is as in Units.
void restate(const Evaluation& point, const Options& options, double scale, Summary& summary);

}  // namespace quadbound::proof
