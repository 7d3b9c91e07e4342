#pragma once

// Eigenvalues of matrices and of quadratic forms.

#include <optional>

#include "engine/robust/program/affine.hpp"

namespace quadbound::robust {

inline double length(Values values) {
  return std::sqrt(dot(values, values));
}

struct Spectrum {
  explicit Spectrum(const Matrix& square, const Deadline& deadline);

  /// This is the matrix with the same eigenvectors, and each eigenvalue changed.
  [[nodiscard]] Matrix with(const std::function<double(double)>& change) const;
  /// An eigenvalue of this size may be zero.
  [[nodiscard]] double noise() const;
  [[nodiscard]] bool is_semidefinite() const { return values[0] >= -noise(); }

  Vector values;   ///< They are in increasing order.
  Matrix vectors;  ///< Each row is one.

 private:
  const Deadline& deadline_;
};

/// At least the largest singular value, and close to it unless both sides are long.
double spectral_norm(const Matrix& matrix);

/// It returns those in products, in increasing order.
std::vector<Index> curved_variables(const Quadratic& function);
/// It returns the symmetric M that gives the products as y'My, where y is these variables.
Matrix form_of(const Quadratic& function, const std::vector<Index>& variables);

/// Their squares sum to the products, less their rounding. There are none unless it is convex.
std::optional<Affines> square_roots_of(const Quadratic& function, const Deadline& deadline);

}  // namespace quadbound::robust
