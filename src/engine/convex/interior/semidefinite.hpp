#pragma once

// The algebra of one semidefinite cone. Its scaling is a matrix T, then T' and then T'T, with
// T S T' = T'^-1 Z T^-1 = lambda, which is diagonal.

#include "linalg/dense.hpp"
#include "linalg/host.hpp"

namespace quadbound::convex {

/// Holds working space, for one thread. Arguments are packed as in StandardForm.
class MatrixAlgebra {
 public:
  explicit MatrixAlgebra(const Host& host) : host_(host) {}

  void set_order(Index order);

  void set_identity(std::span<double> scaling, std::span<double> lambda) const;
  /// v becomes T v T'.
  void scale(Values scaling, std::span<double> v);
  /// v becomes T' v T.
  void scale_back(Values scaling, std::span<double> v);
  /// Moves on to a pair that is given in the present scaling. False unless both are definite.
  bool rescale(Values scaled_s, Values scaled_z, std::span<double> scaling,
               std::span<double> lambda);

  // As for second-order cones.
  void divide_product(Values lambda, std::span<double> u, Values v);
  void add_inverse(Values lambda, double factor, std::span<double> sum) const;
  double longest_step(Values lambda, Values d, double limit);

 private:
  void unpack(Values packed, Vector& matrix) const;
  /// left' * right
  void multiply(const double* left, const double* right, double* product) const;
  /// v becomes outer' v outer.
  void enclose(const double* outer, std::span<double> v);

  const Host& host_;
  Index order_ = 0;
  Vector first_;
  Vector second_;
  Vector third_;
  Vector fourth_;
  Vector values_;
};

}  // namespace quadbound::convex
