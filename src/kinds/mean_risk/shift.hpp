#pragma once

// Take any matrix W with no entry above Q's. A point of zeros and ones that meets the equations
// Ax = b then has at least the variance
//
//     V(x) = x'Wx + sum of diagonal_j x_j (1 - x_j) + penalty |Ax - b|^2,
//
// whatever the diagonal and the penalty are. A shift is a choice of the three for which V is
// convex. The larger its diagonal, the less variance a fractional point saves by spreading out.

#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {

struct Shift {
  Shift(const Model& model, Matrix its_minorant, Vector its_diagonal, double its_penalty);

  [[nodiscard]] bool has_minorant() const { return minorant.rows() > 0; }

  Matrix minorant;  ///< This is W, unless that is Q itself.
  Vector diagonal;
  double penalty;
  /// V(x) is x'Hx + linear'x + constant. No term of H or Q is above the product of two sizes.
  Vector linear;
  double constant = 0;
  Vector sizes;
};

/// This is Q, or the matrix H of a shift.
struct Curvature {
  const Model& model;
  const Shift* shift = nullptr;

  [[nodiscard]] bool is_zero() const { return model.risk.is_zero(); }
  [[nodiscard]] const Vector& deviations() const { return model.risk.deviations(); }
  void multiply(Values x, Vector& product) const;
};

/// It takes what Q's own diagonal can spare, as `spare_diagonal` gives it.
std::shared_ptr<const Shift> diagonal_shift(const Model& model, Vector spare);

/// It lowers the diagonal and chooses a penalty, until it has proven that V is convex in the open
/// variables. It returns null if it cannot.
std::shared_ptr<const Shift> convex_shift(const Model& model, const Matrix& minorant,
                                          const Vector& diagonal, const Deadline& deadline);

/// It returns the entries of Q, or of H, among these variables.
Matrix matrix_on(const std::vector<Index>& variables, const Curvature& curvature);

}  // namespace quadbound::mean_risk
