#pragma once

#include "engine/convex/interior/second_order.hpp"
#include "engine/convex/interior/semidefinite.hpp"

namespace quadbound::convex {

/// A direction has the change of x, and those of s and z by slot.
struct Direction {
  Vector x;
  Vector s;
  Vector z;
  double tau = 0;
  double kappa = 0;
};

struct StepLengths {
  double primal;
  double dual;

  [[nodiscard]] double least() const { return std::min(primal, dual); }
};

/// These are all the cones of a form, at one pair (s, z). Each has its Newton equation in the
/// shape that is accurate for it, and a centring is that equation's right side. A nonnegative
/// slot has z ds + s dz = centring.
class Cones {
 public:
  /// The form must outlive it.
  Cones(const StandardForm& form, const Host& host);

  /// It returns false unless both are inside. They must stay as they are until the next call.
  bool move_to(Values s, Values z);
  [[nodiscard]] Values s() const { return s_; }
  [[nodiscard]] Values z() const { return z_; }

  /// It writes the centring that takes each product to zero, times a factor.
  void head_for_zero(double factor, Vector& centring) const;
  /// It writes the centring that takes each product to `target`, less that of a predicted step.
  void centre(double target, const Direction& predicted, Vector& centring);
  /// It subtracts from the matrices' slots what these changes of S ask of Z.
  void subtract_responses(Values ds, Vector& sum);

  [[nodiscard]] StepLengths longest_steps(const Direction& direction, double limit);

  std::vector<SecondOrderCone> second_order;
  std::vector<SemidefiniteCone> semidefinite;

 private:
  template <class Visit>
  void for_each_matrix(const Visit& visit);

  const StandardForm& form_;
  int threads_;  // These share the matrices, unless one is large enough to be shared itself.
  Index chunk_ = 1;
  const Deadline& deadline_;
  Values s_;
  Values z_;
};

/// It returns the identity of every cone, with zeros for the equations.
Vector identity_of(const StandardForm& form);

}  // namespace quadbound::convex
