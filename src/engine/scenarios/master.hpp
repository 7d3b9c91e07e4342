#pragma once

// The master problem is a linear program: the first stage, and a variable for each group's cost
// that the cuts hold up.

#include "engine/convex/simplex/simplex.hpp"
#include "engine/scenarios/cut.hpp"

namespace quadbound::scenarios {

struct Proposal {
  convex::Outcome outcome = convex::Outcome::failed;
  Point x;
  Vector group_costs;
  double objective = -infinity;  ///< It is infinite while a group has no cut.
  double bound = -infinity;      ///< It is proven for the box, and infinite if that is empty.
  bool is_doubtful = false;

  [[nodiscard]] bool has_point() const { return outcome == convex::Outcome::optimal && !x.empty(); }
  [[nodiscard]] bool is_complete() const { return has_point() && objective > -infinity; }
  /// It returns how far the cut is above what the master has assumed.
  [[nodiscard]] double shortfall(const Cut& cut) const {
    return cut.at(x) - (cut.group == Cut::no_group ? 0 : group_costs[cut.group]);
  }
};

class Master {
 public:
  /// The model and the units must outlive it.
  Master(const Model& first_stage, const Vector& units, Index groups, const Deadline& deadline)
      : first_stage_(first_stage), units_(units), groups_(groups), simplex_(deadline) {}

  /// The cuts must hold in every box that follows.
  void add(const Cuts& cuts);
  Proposal solve(const Ranges& box);
  /// It drops the cuts that have had no price for more than so many solves.
  void drop_idle_cuts(int patience);

  [[nodiscard]] const Cuts& cuts() const { return cuts_; }
  [[nodiscard]] double work() const { return simplex_.work(); }

 private:
  struct Scaled;
  [[nodiscard]] Scaled scale(const Ranges& box) const;
  [[nodiscard]] double cost_unit() const;
  void prove(const Scaled& scaled, const convex::Result& result, const Ranges& box,
             Proposal& proposal) const;

  const Model& first_stage_;
  const Vector& units_;
  Index groups_;
  lp::Simplex simplex_;
  Cuts cuts_;
  std::vector<int> idle_;
  convex::Basis basis_;
  bool is_tilted_ = true;
  double steepness_ = 1;
};

}  // namespace quadbound::scenarios
