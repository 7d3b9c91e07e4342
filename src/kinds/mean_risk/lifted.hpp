#pragma once

// This is the doubly nonnegative relaxation of c'x + slope x'Qx. A matrix Y stands for the products
// of (1, x) with itself. It is semidefinite, has no negative entry, has x on its diagonal, and lies
// in the null space of the equations. The method is the ADMM of Oliveira, Wolkowicz and Xu. It
// proves nothing itself: its multipliers become a shift.

#include "kinds/mean_risk/shift.hpp"
#include "linalg/host.hpp"

namespace quadbound::mean_risk {

class LiftedRelaxation {
 public:
  struct Iterate {
    Matrix products;     ///< This is Y. It is empty for a cold start.
    Matrix multipliers;  ///< These hold Y to the semidefinite cone.
    Vector prices;       ///< Each inequality has one.
  };

  LiftedRelaxation(const Model& model, const Host& host);

  /// Inequalities limit x alone. It passes over those that it has, and equations.
  void add_rows(std::span<const RowRef> rows);
  /// It returns the iterate's shift after so many steps, or null.
  std::shared_ptr<const Shift> improve(Iterate& iterate, double slope, Index steps);

  /// These are for so many open variables, and the work is in nominal nanoseconds.
  static double step_work(Index variables, Index equations);
  static double iterate_bytes(Index variables);

 private:
  /// It returns V'MV, for the orthonormal basis V of the null space.
  [[nodiscard]] Matrix on_face(const Matrix& matrix) const;
  /// It returns the nearest semidefinite matrix in the null space.
  [[nodiscard]] Matrix nearest_in_cone(const Matrix& matrix) const;
  /// It moves x towards its projection on the box and the inequalities, by Hildreth's method.
  void project_point(Vector& x, Vector& prices) const;
  void step(Iterate& iterate, const Matrix& cost) const;
  [[nodiscard]] std::shared_ptr<const Shift> shift_of(const Iterate& iterate, const Matrix& cost,
                                                      double unit) const;

  const Model& model_;
  Host host_;
  std::vector<Index> open_;
  Matrix variances_;  // These are Q's entries, of all the variables.
  Matrix basis_;      // Each row is a vector of V. It is empty if there is no equation.
  std::vector<RowRef> rows_;
};

}  // namespace quadbound::mean_risk
