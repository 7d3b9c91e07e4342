#pragma once

#include "engine/convex/interior/standard_form.hpp"

namespace quadbound::convex {

/// This is a second-order cone at a pair (s, z) inside it, with Nesterov and Todd's scaling W, for
/// which W^-1 s = W z = lambda. Its Newton equation is ds + W² dz = centring.
class SecondOrderCone {
 public:
  explicit SecondOrderCone(const Section& its_section)
      : section(its_section), point_(section.order), lambda_(section.order) {}

  /// It returns false unless both are inside. All these take the vectors of every slot.
  bool move_to(Values s, Values z);

  /// It writes the centring that takes the product of s and z to `target`, less that of two steps.
  void centre(double target, Values ds, Values dz, std::span<double> centring) const;
  /// It says how far a point can move along a direction, up to `limit`.
  [[nodiscard]] double longest_step(Values point, Values direction, double limit) const;

  /// W² is `weight` on all but two unit vectors, (1, axis) and (1, -axis) over the root of 2. On
  /// those it is `stretch` times more, and less.
  [[nodiscard]] double weight() const { return eta_ * eta_; }
  [[nodiscard]] double stretch() const { return std::pow(point_[0] + radius_, 2); }
  [[nodiscard]] double axis(Index k) const { return radius_ > 0 ? point_[k] / radius_ : 0; }

  Section section;

 private:
  /// The vector becomes W v for a sign of 1, and W^-1 v for -1.
  void scale(double sign, std::span<double> v) const;

  Vector point_;  // W is eta times the hyperbolic rotation that takes (1, 0) here.
  double radius_ = 0;
  double eta_ = 1;
  Vector lambda_;
};

}  // namespace quadbound::convex
