#pragma once

#include "core/deadline.hpp"

namespace quadbound {

/// The eigenvalues of a dense symmetric matrix in increasing order, and an eigenvector in each row
/// of `vectors` unless that is null. The values are NaN after a failure.
void find_spectrum(Index order, const double* matrix, double* values, double* vectors,
                   const Deadline& deadline);

}  // namespace quadbound
