#pragma once

#include <optional>

#include <quadbound/options.hpp>
#include <quadbound/result.hpp>

#include "core/deadline.hpp"
#include "core/gap.hpp"
#include "core/numbers.hpp"

namespace quadbound::tree {

class Checkpoint;

/// How a minimised, scaled objective relates to the user's.
struct Units {
  double factor = 1;  ///< internal = factor * user's; a power of two, negative when maximising
  double largest_coefficient = 1;  ///< in the user's units
  /// What rounding margins are relative to, in the user's units.
  double size = largest_coefficient;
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
  /// In the user's units.
  [[nodiscard]] const GapTolerance& tolerance() const { return tolerance_; }

  /// How far below `value` a bound may stay. Never less than double precision can prove.
  [[nodiscard]] double slack(double value) const;
  /// A region with at least this bound needs no further work.
  [[nodiscard]] double cutoff() const;
  [[nodiscard]] bool is_closed() const { return is_unbounded_ || bound_ >= cutoff(); }

  /// True if the value is the best so far.
  bool offer_value(double value);
  /// `bound` must hold for the whole problem. NaN is ignored, and infinity means infeasible.
  void offer_bound(double bound);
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
  [[nodiscard]] Checkpoint* checkpoint() const { return checkpoint_; }
  void attach(Checkpoint* checkpoint) { checkpoint_ = checkpoint; }

  /// Records a proof that the objective has no bound.
  void note_unbounded() { is_unbounded_ = true; }

  /// Fills in the figures and the status, from the objective in the user's units.
  void conclude(std::optional<double> objective, Summary& summary) const;

 private:
  [[nodiscard]] Progress progress() const;
  void report() const;

  const Options& options_;
  const Deadline& deadline_;
  Units units_;
  GapTolerance tolerance_;  // in the user's units
  double value_ = infinity;
  double bound_ = -infinity;
  Index nodes_ = 0;
  bool is_unbounded_ = false;
  std::optional<Status> obstacle_;
  Index shortages_ = 0;
  Checkpoint* checkpoint_ = nullptr;
};

}  // namespace quadbound::tree
