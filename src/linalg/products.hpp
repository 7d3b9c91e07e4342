#pragma once

// These are the dense steps of splitting methods for semidefinite programs.

#include "linalg/blas.hpp"
#include "linalg/dense.hpp"
#include "linalg/host.hpp"

namespace quadbound {

/// It returns left * right, or with that one of them transposed.
Matrix product_of(const Matrix& left, const Matrix& right, blas::Turn turn, const Host& host);

struct Eigenpairs {
  Eigenpairs(const Matrix& symmetric, const Deadline& deadline);

  /// It returns the rows R for which R'R is the matrix's positive part.
  [[nodiscard]] Matrix positive_root() const;

  Vector values;   ///< They increase, and are NaN after a failure.
  Matrix vectors;  ///< Each is a row.
};

}  // namespace quadbound
