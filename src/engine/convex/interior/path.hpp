#pragma once

#include "engine/convex/interior/newton_system.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

/// It follows the central path of a standard form, by Mehrotra's predictor and corrector and by
/// Gondzio's further correctors. The path is that of the homogeneous self-dual embedding
///
///     Px + cost tau = G'z,   s = Gx + offset tau,   kappa = -cost'x - offset'z - x'Px / tau.
///
/// In its limit either tau is positive and the rest over it is optimal, or there is a ray.
class CentralPath {
 public:
  /// With tau held at 1 a step is cheaper, and its primal and dual lengths may differ. But the
  /// iterates of a program with no solution may then stall short of a ray.
  enum class Tau { held, free };

  struct State {
    Vector x;
    Vector s;
    Vector z;
    double tau = 1;
    double kappa = 0;
    /// These are Gx + offset tau - s, and Px + cost tau - G'z.
    NewtonSystem::Residuals residuals;
    Vector curvature;  ///< This is Px.
    double mu = 1;
  };

  /// What it is given must outlive it.
  CentralPath(const StandardForm& form, NewtonPattern& pattern, const Host& host);

  [[nodiscard]] const State& state() const { return state_; }

  /// These return false if they cannot go on.
  bool start(Tau tau);
  /// It holds tau, and starts a little inside the cones from the solution of a like program.
  bool start_near(const Iterate& solution);
  bool step();

 private:
  void start_by_least_squares();
  void start_far_inside();
  void find_residuals();
  void find_direction(double share, double kappa_centring, int refinements, Direction& direction);
  void find_response_to_tau();
  [[nodiscard]] StepLengths longest_steps(const Direction& direction);
  [[nodiscard]] double mu_after(const Direction& direction, StepLengths lengths) const;
  void recentre(double target, StepLengths& lengths);
  bool advance(StepLengths lengths);

  const StandardForm& form_;
  Cones cones_;
  NewtonSystem system_;
  int correctors_ = 0;
  bool is_homogeneous_ = false;
  State state_;
  NewtonSystem::Accuracy accuracy_{};
  Vector centring_;
  Direction direction_;
  Direction trial_;
  Direction per_tau_;
};

}  // namespace quadbound::convex
