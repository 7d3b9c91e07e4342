#pragma once

#include "linalg/dense.hpp"

namespace quadbound {

inline Matrix operator*(const Matrix& left, const Matrix& right) {
  return multiply(left, right, no_deadline);
}

}  // namespace quadbound
