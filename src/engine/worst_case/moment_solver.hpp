#pragma once

// This minimises <C, W> over semidefinite W with W[0][0] = 1, entries from 0 to 1, and GW >= 0. It
// is ADMM with a copy of W for the box, one for the cone, and one of GW. Its linear system is a
// Lyapunov equation, which the eigenvectors of G'G solve. So a step takes a few products of order
// m, where a general method would factor a matrix of order m^2 / 2.

#include "linalg/products.hpp"

namespace quadbound::worst_case {

class MomentSolver {
 public:
  /// Each entry of G may be off by a few roundings.
  MomentSolver(Matrix rows, const Host& host);

  /// It goes on from its last iterate, until its proven bound reaches `target`, is within
  /// `tolerance` of the iterate's value, or the steps are spent. It returns that bound.
  double minimise(const Matrix& cost, double target, double tolerance, Index steps);
  [[nodiscard]] const Matrix& moments() const { return box_.copy; }

 private:
  struct Split {
    Matrix copy;
    Matrix excess;  ///< This is the multiplier over the penalty.
  };

  /// It returns the symmetric part of G'M.
  [[nodiscard]] Matrix pull_back(const Matrix& matrix) const;
  [[nodiscard]] Matrix solve_lyapunov(const Matrix& sides) const;
  /// It returns the primal residual over the dual one.
  double step(const Matrix& cost);
  [[nodiscard]] double proven_bound(const Matrix& cost) const;

  Host host_;
  Matrix rows_;
  Eigenpairs gram_;
  Split box_;
  Split cone_;
  Split products_;
  double penalty_ = 0;
};

}  // namespace quadbound::worst_case
