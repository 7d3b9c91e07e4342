#pragma once

// This file has the algebra of one semidefinite cone. Its scaling is a matrix T, then T' and then
// T'T, with T S T' = T'^-1 Z T^-1 = lambda, which is diagonal.

#include "linalg/dense.hpp"
#include "linalg/host.hpp"

namespace quadbound::convex {

/// It holds working space, for one thread. Arguments are packed as in StandardForm.
class MatrixAlgebra {
 public:
  explicit MatrixAlgebra(const Host& host) : host_(host) {}

  void set_order(Index order);

  void set_identity(std::span<double> scaling, std::span<double> lambda) const;
  /// v becomes T v T'.
  void scale(Values scaling, std::span<double> v);
  /// v becomes T' v T.
  void scale_back(Values scaling, std::span<double> v);
  /// It moves on to a pair in the present scaling. Both must be definite, or it fails.
  bool rescale(Values scaled_s, Values scaled_z, std::span<double> scaling,
               std::span<double> lambda);

  void divide_product(Values lambda, std::span<double> u, Values v);
  void add_inverse(Values lambda, double factor, std::span<double> sum) const;
  double longest_step(Values lambda, Values d, double limit);

 private:
  void unpack(Values packed, Vector& matrix) const;
  /// The product is left' * right.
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
