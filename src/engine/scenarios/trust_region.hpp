#pragma once

// This stabilises the master problem, after Linderoth and Wright (2003). Its proposals stay near
// the best point so far, which saves the passes that plain cutting planes spend on far corners.

#include "engine/scenarios/master.hpp"

namespace quadbound::scenarios {

class TrustRegion {
 public:
  /// The box and the units must outlive it.
  TrustRegion(const Ranges& box, const Vector& units, Point centre);

  /// It widens the region until the master promises to gain more than `least_gain` in it, or until
  /// the region no longer matters. `plain` is the master's proposal for the whole box.
  Proposal propose(Master& master, const Proposal& plain, double least_gain);
  /// `value` is the true cost at the proposal, and infinite if it is not feasible.
  void update(const Proposal& proposal, double value);
  /// It goes on from the same centre with another function, whose optimum is about `radius` away.
  void restart(double radius);

  [[nodiscard]] const Point& centre() const { return centre_; }
  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] double radius() const { return radius_; }
  /// Like the radius, it is the largest difference in the variables' units.
  [[nodiscard]] double distance(const Point& from, const Point& to) const;
  /// The region has grown so large that the problem seems unbounded.
  [[nodiscard]] bool has_run_away() const;

 private:
  [[nodiscard]] Ranges region(double radius) const;

  const Ranges& box_;
  const Vector& units_;
  Point centre_;
  double value_ = infinity;
  double radius_;
  bool has_tried_centre_ = false;
};

}  // namespace quadbound::scenarios
