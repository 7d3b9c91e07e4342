#pragma once

#include <optional>

#include "linalg/dense.hpp"

namespace quadbound {

/// X with `square` X = `sides`, by BiCGSTAB. Nothing unless `steps` for each column make it exact
/// for data that differ by about 1e-14 of each entry.
std::optional<Matrix> solve_iteratively(const Matrix& square, const Matrix& sides, Index steps,
                                        const Deadline& deadline);

}  // namespace quadbound
