#pragma once

#include <quadbound/array.hpp>

#include "core/random.hpp"
#include "linalg/dense.hpp"

namespace quadbound::test {

inline Matrix as_matrix(const Array& array) {
  return {array.shape()[0], array.shape()[1], array.to_dense()};
}

inline Array as_array(const Matrix& matrix) {
  return {{matrix.rows(), matrix.columns()}, matrix.values()};
}

/// Random data for a tiny problem. Even seeds give whole numbers.
class Draws {
 public:
  explicit Draws(int seed) : random_(seed, 5), is_whole_(seed % 2 == 0) {}

  Index size(Index least, Index most) { return least + random_.below(most - least + 1); }
  Vector vector(Index count, double least, double most) {
    Vector values(count);
    for (double& value : values) {
      value = random_.between(least, most);
      if (is_whole_) value = std::round(value);
    }
    return values;
  }
  Matrix matrix(Index rows, Index columns, double least, double most) {
    return {rows, columns, vector(rows * columns, least, most)};
  }
  Vector units(Index count) {
    Vector values(count);
    for (double& value : values) value = std::pow(10, random_.between(-6, 6));
    return values;
  }

 private:
  Random random_;
  bool is_whole_;
};

inline Array rescaled(const Array& array, const Vector& rows, const Vector& columns) {
  Matrix matrix = as_matrix(array);
  for (Index i = 0; i < matrix.rows(); ++i) {
    for (Index j = 0; j < matrix.columns(); ++j) matrix[i][j] *= rows[i] * columns[j];
  }
  return as_array(matrix);
}

}  // namespace quadbound::test
