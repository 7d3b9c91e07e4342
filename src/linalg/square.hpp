#pragma once

// This file has square matrices in the caller's memory. Small orders allocate nothing, and large
// ones are worked on in strips.

#include "core/deadline.hpp"
#include "linalg/host.hpp"

namespace quadbound {

/// Eigen cannot be polled, so it gets a whole factorisation only if that takes a few hundredths of
/// a second. A larger one is done in panels of this width, with a poll between them.
inline constexpr Index largest_unpolled_order = 320;
inline constexpr Index panel_width = 64;

/// It calls `visit(lower, upper)` with the places of each entry below the diagonal and its mirror
/// image, in tiles that fit the cache.
template <class Visit>
void for_each_pair(Index order, const Visit& visit) {
  constexpr Index tile = 16;
  for (Index left = 0; left < order; left += tile) {
    for (Index i = left + 1; i < order; ++i) {
      for (Index j = left; j < std::min(left + tile, i); ++j) visit(j * order + i, i * order + j);
    }
  }
}

/// It sets product = left * right, for matrices with their columns first.
void multiply_squares(Index order, const double* left, const double* right, double* product,
                      const Host& host);

/// It replaces a symmetric matrix by its Cholesky factor, if it is definite. With columns first
/// that is the L of LL', and with rows first the U of U'U.
bool factor_square(Index order, double* matrix, const Host& host);

/// It writes the whole inverse of the matrix that has this factor.
void invert_from_factor(Index order, const double* factor, double* inverse, const Host& host);

/// It returns the least eigenvalue of L^-1 M L'^-1 by Lanczos's method, to about a hundredth of
/// its size or of `enough`. It is an estimate, which errs downwards as a rule. Any value above
/// `-enough` may be given as just that.
double least_relative_eigenvalue(Index order, const double* factor, const double* symmetric,
                                 double enough);

/// These are the eigenvalues of a dense symmetric matrix in increasing order, and an eigenvector in
/// each row of `vectors` unless that is null. The values are NaN after a failure.
void find_spectrum(Index order, const double* matrix, double* values, double* vectors,
                   const Deadline& deadline);
/// It does the same more slowly, in steps between which it polls. Large orders take this way.
void find_spectrum_polled(Index order, const double* matrix, double* values, double* vectors,
                          const Deadline& deadline);

}  // namespace quadbound
