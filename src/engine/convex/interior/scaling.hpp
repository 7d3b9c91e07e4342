#pragma once

#include "engine/convex/interior/standard_form.hpp"
#include "linalg/host.hpp"

namespace quadbound::convex {

/// This is Nesterov and Todd's scaling W of a pair (s, z) inside the cones: W'^-1 s = W z = lambda.
/// It is 1 on the equations, where lambda is 0. It starts at the cones' identity.
class Scaling {
 public:
  /// The form must outlive it.
  Scaling(const StandardForm& form, const Host& host);

  [[nodiscard]] const Vector& lambda() const { return lambda_; }
  /// It returns lambda'lambda at the identity.
  [[nodiscard]] double degree() const { return degree_; }
  /// It returns W^-1, of a row before the cones.
  [[nodiscard]] double weight(Index row) const { return weights_[row]; }
  /// As its algebra keeps it.
  [[nodiscard]] Values of_cone(Index cone) const {
    return Values(of_cones_).subspan(starts_[cone], starts_[cone + 1] - starts_[cone]);
  }

  /// It returns W'^-1 v, for a slack.
  [[nodiscard]] Vector scaled(Vector v) const;
  /// It returns W^-1 v, for a scaled multiplier.
  [[nodiscard]] Vector unscaled(Vector v) const;

  /// It returns the d with lambda o (lambda + d) = target - u o v.
  [[nodiscard]] Vector correction(double target, Vector u, Values v) const;
  /// How far lambda can move along either direction, up to `limit`.
  [[nodiscard]] double longest_step(Values u, Values v, double limit) const;

  /// It moves on to a pair that is given plainly, and in the present scaling. It returns false
  /// unless it is inside.
  bool move_to(Values s, Values z, Values scaled_s, Values scaled_z);

 private:
  /// This is the least of `visit(cone's number, algebra, least so far)`, starting from `limit`.
  template <class Visit>
  double least_over_cones(double limit, const Visit& visit) const;
  template <class Visit>
  void for_each_cone(const Visit& visit) const;
  std::span<double> scaling_to_write(Index cone) {
    return std::span(of_cones_).subspan(starts_[cone], starts_[cone + 1] - starts_[cone]);
  }

  const StandardForm& form_;
  Host host_;
  Index chunk_ = 1;
  Vector lambda_;
  Vector weights_;
  Vector of_cones_;
  std::vector<Index> starts_{0};
  double degree_ = 0;
};

}  // namespace quadbound::convex
