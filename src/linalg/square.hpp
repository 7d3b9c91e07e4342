#pragma once

// This file has square matrices in the caller's memory, rows first. Small orders allocate nothing.

#include "core/deadline.hpp"
#include "linalg/host.hpp"

namespace quadbound {

/// Eigen cannot be polled, so it gets a whole factorisation only if that takes a few hundredths of
/// a second. A larger one is done in panels of this width, with a poll between them.
inline constexpr Index largest_unpolled_order = 320;
inline constexpr Index panel_width = 64;

/// The product is left' * right.
void multiply_squares(AddProduct add_product, Index order, const double* left, const double* right,
                      double* product, const Deadline& deadline);

void transpose_square(Index order, const double* matrix, double* turned);

/// It replaces a symmetric matrix by its Cholesky factor U, as in U'U, if it is definite.
bool factor_square(Index order, double* matrix, const Deadline& deadline);

/// It replaces `sides` by the X with U'X = sides.
void solve_transposed(Index order, const double* upper, double* sides, const Deadline& deadline);

/// These are the eigenvalues of a dense symmetric matrix in increasing order, and an eigenvector in
/// each row of `vectors` unless that is null. The values are NaN after a failure.
void find_spectrum(Index order, const double* matrix, double* values, double* vectors,
                   const Deadline& deadline);

}  // namespace quadbound
