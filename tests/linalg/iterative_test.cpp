#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "linalg/dense.hpp"
#include "support/matrices.hpp"

namespace quadbound::test {
namespace {

/// Each row has a scale of its own, and the others' entries sum to `share` of its diagonal one.
Matrix dominant_matrix(Index order, Index neighbours, double share, Random& random) {
  Matrix square(order, order);
  for (Index i = 0; i < order; ++i) {
    const double scale = std::pow(10, random.between(-6, 6));
    for (Index k = 1; k <= neighbours; ++k) square[i][(i + k) % order] = -scale * random.uniform();
    square[i][i] = sum_of_sizes(square[i]) / share;
  }
  return square;
}

TEST_CASE("an iterative solution is exact to rounding, or there is none") {
  constexpr Index order = 200;
  Random random(1);
  Matrix wanted(order, 2);
  for (double& entry : wanted.entries()) entry = random.between(0.5, 1);

  const Matrix spread = dominant_matrix(order, order - 1, 0.99, random);
  const Matrix sides = spread * wanted;
  Matrix errors = solve_iteratively(spread, sides, 30, no_deadline).value_or(Matrix(order, 2));
  add_multiple(errors.entries(), -1, wanted.values());
  CHECK(largest_size(errors.values()) < 1e-12);
  CHECK_FALSE(solve_iteratively(spread, sides, 2, no_deadline));

  const Matrix ring = dominant_matrix(order, 1, 0.99, random);
  CHECK_FALSE(solve_iteratively(ring, ring * wanted, 30, no_deadline));
  CHECK_FALSE(solve_iteratively(Matrix(order, order), sides, 30, no_deadline));
}

}  // namespace
}  // namespace quadbound::test
