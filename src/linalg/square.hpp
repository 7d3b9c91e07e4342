#pragma once

// Square matrices in the caller's memory, rows first. Small orders allocate nothing.

#include "linalg/product.hpp"

namespace quadbound {

/// left' * right
void multiply_squares(AddProduct add_product, Index order, const double* left, const double* right,
                      double* product);

void transpose_square(Index order, const double* matrix, double* turned);

/// Replaces a symmetric matrix by the upper triangular U with U'U equal to it, if it is definite.
bool factor_square(Index order, double* matrix);

/// Replaces `sides` by the X with U'X = sides.
void solve_transposed(Index order, const double* upper, double* sides);

}  // namespace quadbound
