#pragma once

#include <optional>

#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

#include "core/deadline.hpp"
#include "core/numbers.hpp"
#include "engine/proof/gap.hpp"

namespace quadbound::search {
class Checkpoint;
}  // namespace quadbound::search

namespace quadbound::proof {

class Ray;

/// No reported point has a larger violation.
inline constexpr double feasibility_tolerance = 1e-6;

/// How a minimised, scaled objective relates to the user's.
struct Units {
  double factor = 1;  ///< internal = factor * user's; a power of two, negative when maximising
  /// In the user's units: the least that the objective changes as one variable crosses its range.
  double scale = 1;
  /// What rounding margins are relative to, in the user's units.
  double size = scale;
};

/// The best value and the best bound of one solve, and everything that is judged from them: the
/// cutoff, progress reports and the final status. All values are internal ones. Not thread-safe.
class Bracket {
 public:
  Bracket(const Options& options, Units units, const Deadline& deadline);

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double bound() const { return bound_; }
  [[nodiscard]] Index nodes() const { return nodes_; }
  [[nodiscard]] bool is_unbounded() const { return is_unbounded_; }
  [[nodiscard]] const Units& units() const { return units_; }
  /// In the user's units.
  [[nodiscard]] const GapTolerance& tolerance() const { return tolerance_; }

  /// How far below `value` a bound may stay. Never less than double precision can prove.
  [[nodiscard]] double allowed_gap(double value) const;
  /// The same as the user has asked, however fine that is.
  [[nodiscard]] double requested_gap(double value) const;
  /// A region with at least this bound needs no further work.
  [[nodiscard]] double cutoff() const;
  [[nodiscard]] bool is_closed() const { return is_unbounded_ || bound_ >= cutoff(); }
  /// Whether the gap is closed as the user has asked, and not only as far as rounding allows.
  [[nodiscard]] bool is_settled() const;

  /// True if the value is the best so far.
  bool offer_value(double value);
  /// `bound` must hold for the whole problem. NaN is ignored, and infinity means infeasible.
  void offer_bound(double bound);
  /// For a bound that held only to a tolerance, and has since come into doubt.
  void withdraw_bound() { bound_ = -infinity; }
  void count_nodes(Index count);

  /// Records that work was left out or given up, for the status of a gap that stays open.
  void note_obstacle(Status status) {
    obstacle_ = status;
    if (status == Status::memory_limit) ++shortages_;
  }
  /// How often memory has been the obstacle.
  [[nodiscard]] Index shortages() const { return shortages_; }
  [[nodiscard]] bool was_stopped() const { return deadline_.reason().has_value(); }

  /// Null for a solve inside another, and if the options ask for none.
  [[nodiscard]] search::Checkpoint* checkpoint() const { return checkpoint_; }
  void attach(search::Checkpoint* checkpoint) { checkpoint_ = checkpoint; }

  /// A feasible point must be known. A value of minus infinity ends a search as well, but without
  /// a ray its result is an open one.
  void note_unbounded(const Ray& /*ray*/) { is_unbounded_ = true; }
  /// Takes an earlier run's word for its figures, which are in the first units.
  void resume(double value, double bound, bool is_unbounded);

  /// Keeps the default absolute gap above what rounding does to the optimum, in the user's units.
  void allow_for_noise(double noise);
  /// Goes on with the same value and bound in other units.
  void change_units(Units units);
  /// What an internal value is multiplied by to be in the units that the bracket was made with.
  [[nodiscard]] double to_first_units() const { return first_factor_ / units_.factor; }

  /// Fills in the figures and the status. `point` judges the solution on the user's own numbers,
  /// and `summary.certified` says whether every step to the bound was proven. The caller reports
  /// its solution only if the summary then has an objective.
  void conclude(std::optional<Evaluation> point, Summary& summary) const;

 private:
  [[nodiscard]] Progress progress() const;
  void report() const;
  [[nodiscard]] std::optional<Status> verdict_without_figures(bool has_point,
                                                              Summary& summary) const;
  [[nodiscard]] bool closes_gap(Summary& summary) const;

  const Options& options_;
  const Deadline& deadline_;
  Units units_;
  double first_factor_;
  GapTolerance tolerance_;  // in the user's units
  double value_ = infinity;
  double bound_ = -infinity;
  Index nodes_ = 0;
  bool is_unbounded_ = false;
  std::optional<Status> obstacle_;
  Index shortages_ = 0;
  search::Checkpoint* checkpoint_ = nullptr;
};

/// For a concluded result whose point has been replaced by one that is no worse. `scale` is as in
/// Units.
void restate(const Evaluation& point, const Options& options, double scale, Summary& summary);

}  // namespace quadbound::proof
