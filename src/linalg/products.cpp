#include "linalg/products.hpp"

#include "linalg/square.hpp"

namespace quadbound {

Matrix product_of(const Matrix& left, const Matrix& right, blas::Turn turn, const Host& host) {
  constexpr Index strip = 128;
  Matrix product(turn == blas::Turn::left ? left.columns() : left.rows(),
                 turn == blas::Turn::right ? right.rows() : right.columns());
  if (left.rows() == 0) return product;
  // With columns first, each matrix is its own transpose, and the factors change places.
  const blas::Input first{right.values().data(), right.columns(), right.rows()};
  const blas::Input second{left.values().data(), left.columns(), left.rows()};
  host.for_each_strip(product.rows(), strip, [&](Index begin, Index end) {
    const blas::Output part{product[begin].data(), product.columns(), end - begin};
    if (turn == blas::Turn::left) {
      blas::multiply(1, first, second.part(begin, 0, end - begin, second.columns),
                     blas::Turn::right, 0, part);
    } else {
      blas::multiply(1, first, second.part(0, begin, second.rows, end - begin),
                     turn == blas::Turn::none ? turn : blas::Turn::left, 0, part);
    }
  });
  return product;
}

Eigenpairs::Eigenpairs(const Matrix& symmetric, const Deadline& deadline)
    : values(symmetric.rows()), vectors(symmetric.rows(), symmetric.rows()) {
  find_spectrum(symmetric.rows(), symmetric.values().data(), values.data(), vectors.data(),
                deadline);
}

Matrix Eigenpairs::positive_root() const {
  const Index rank = std::ranges::count_if(values, [](double value) { return value > 0; });
  const Index first = vectors.rows() - rank;
  Matrix root(rank, vectors.columns());
  for (Index k = 0; k < rank; ++k)
    add_multiple(root[k], std::sqrt(values[first + k]), vectors[first + k]);
  return root;
}

}  // namespace quadbound
