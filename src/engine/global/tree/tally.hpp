#pragma once

#include <map>

#include "engine/global/context.hpp"
#include "engine/global/formulation/lattice.hpp"

namespace quadbound::qcqp {

/// One thread keeps here what it finds. It sees the solve as it was when the tally began, so that
/// other threads cannot change what it does.
class Tally {
 public:
  explicit Tally(const Context& context);

  /// It returns true if the point is the best so far.
  bool offer(Candidate candidate);
  /// It takes the point and the work of a heuristic, which proves nothing.
  bool take_point_of(Tally& other);
  /// It passes its findings on, and goes on from the context's best point.
  void hand_over(Context& context);

  /// From now on, it allows only this share of the solve's gap.
  void narrow_gap(double share);
  /// Points that cost this much may be dropped, which `settled` then covers. With `keeps_gap`, it
  /// keeps those that are better than the best point by less than the gap.
  double ceiling(const ObjectiveLattice& lattice, bool keeps_gap = false);

  /// An audit notes each step that it checks, and whether that has kept the known optimum.
  void note_audit(const char* step, bool has_kept_optimum);

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double cutoff() const { return cutoff_; }
  [[nodiscard]] const Point& incumbent() const {
    return incumbent_ ? *incumbent_ : context_->incumbent;
  }

  double settled = infinity;  ///< This is a bound on all points that have been dropped.
  double work = 0;            ///< It is in nominal nanoseconds.
  double polishing_work = 0;  ///< This is the part of it in local solves.
  double dual_residual = 0;
  double pruning_residual = 0;
  Point attempt;  ///< A local solve has ended here without a feasible point.

 private:
  struct Checks {
    Index made = 0;
    Index failed = 0;
  };

  const Context* context_;
  Candidate best_;
  std::optional<Point> incumbent_;
  double value_;
  double cutoff_;
  double gap_share_ = 1;
  std::map<std::string, Checks> audits_;

  friend Tally heuristic_tally(const Tally& parent, double cutoff);
};

/// It starts from the parent's best point, and wants only points below the cutoff.
Tally heuristic_tally(const Tally& parent, double cutoff = infinity);

}  // namespace quadbound::qcqp
