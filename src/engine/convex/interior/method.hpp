#pragma once

// This is the interior-point method: one program with no curvature, on the host, to high accuracy.

#include "engine/convex/interior/normal_matrix.hpp"
#include "engine/convex/solver.hpp"

namespace quadbound::convex {

/// It follows the central path with Mehrotra's predictor and corrector.
class Embedding {
 public:
  struct State {
    Vector x;
    Vector s;
    Vector z;
    double tau = 1;
    double kappa = 1;
    Vector primal_residual;  ///< This is ax + b tau - s.
    Vector dual_residual;    ///< This is c tau - A'z.
    double mu = 1;
  };

  /// What it is given must outlive it.
  Embedding(const StandardForm& form, NormalMatrix& matrix, const Host& host);

  [[nodiscard]] const State& state() const { return state_; }

  struct Dependence {
    Index removed = 0;
    Vector ray;  ///< This direction, if there is one, changes the cost and no row.
  };
  /// Before the first step, freezes the variables whose columns depend on others.
  Dependence remove_dependence();

  /// It returns false if no step can be taken.
  bool step();

 private:
  struct Direction {
    Vector x;
    Vector z;
    Vector scaled_z;
    Vector scaled_s;
    double tau = 0;
    double kappa = 0;
  };

  void find_residuals();
  /// It returns the x and z with A'z = p and W'^-1 A x + W z = q. On the equations, Ax = q.
  [[nodiscard]] Direction solve(Values p, Vector q, int refinements) const;
  [[nodiscard]] Direction solve_once(Values p, Vector q, Values unscaled_q) const;
  /// It removes `share` of the residuals, and has these sums of the changes in s and z.
  [[nodiscard]] Direction direction(double share, Vector centring, double kappa_centring,
                                    int refinements) const;
  [[nodiscard]] double longest_step(const Direction& direction) const;
  bool advance(Direction direction, double share, double length);

  const StandardForm& form_;
  NormalMatrix& matrix_;
  Host host_;
  Scaling scaling_;
  State state_;
  bool is_factored_ = false;
  Vector scaled_residual_;
  Direction per_tau_;
};

class InteriorMethod {
 public:
  /// The program must outlive it.
  explicit InteriorMethod(const Program& program, const Deadline& deadline);
  InteriorMethod(const InteriorMethod&) = delete;
  InteriorMethod& operator=(const InteriorMethod&) = delete;

  /// The iteration work is in nominal nanoseconds.
  [[nodiscard]] double iteration_work() const;
  [[nodiscard]] double bytes() const;

  /// It may be called only once.
  Result solve(const Limits& limits, const Host& host);

 private:
  const Program& program_;
  StandardForm form_;
  NormalMatrix matrix_;
};

}  // namespace quadbound::convex
