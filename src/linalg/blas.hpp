#pragma once

// These are the calls of OpenBLAS that we use. Each runs on the calling thread and cannot be
// polled, so large jobs are cut into strips first, as in square.hpp.

#include "core/numbers.hpp"

namespace quadbound::blas {

/// This is a matrix inside an array, columns first.
template <class Number>
struct View {
  Number* data;
  Index rows;
  Index columns;
  Index stride = rows;

  [[nodiscard]] Number* column(Index j) const { return data + j * stride; }
  [[nodiscard]] View part(Index top, Index left, Index height, Index width) const {
    return {column(left) + top, height, width, stride};
  }
  operator View<const Number>() const { return {data, rows, columns, stride}; }
};
using Input = View<const double>;
using Output = View<double>;

enum class Turn { none, left, right };  ///< This factor of a product is transposed.

/// It sets sum = factor * left * right + kept * sum.
void multiply(double factor, Input left, Input right, Turn turn, double kept, Output sum);
/// It adds factor * matrix * vector to the sum. The matrix may be turned as the left factor.
void add_product(double factor, Input matrix, Turn turn, const double* vector, double* sum);
/// It reads the lower triangle of a symmetric matrix.
void multiply_symmetric(Input symmetric, const double* vector, double* product);

/// It replaces the lower triangle by its Cholesky factor, if the matrix is definite.
bool factor(Output symmetric);

/// It finds the eigenvalues in increasing order by divide and conquer, from the lower triangle, and
/// destroys the matrix. `vectors` may be null. It returns false if it fails.
bool find_spectrum(Output symmetric, double* values, double* vectors);

enum class Diagonal { stored, unit };

/// These replace B by B L'^-1, B L^-1, and L^-1 b or L'^-1 b, for a lower triangle L.
void divide_by_transpose(Input lower, Diagonal diagonal, Output sides);
void divide(Input lower, Output sides);
void solve(Input lower, Diagonal diagonal, Turn turn, double* side);

}  // namespace quadbound::blas
