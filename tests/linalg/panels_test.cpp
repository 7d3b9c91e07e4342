// Above a certain order, the dense factorisations are our own, so that they can be polled.

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "linalg/sparse_ldl.hpp"
#include "linalg/square.hpp"
#include "support/matrices.hpp"

namespace quadbound::test {
namespace {

constexpr Index panelled_order = largest_unpolled_order + 37;

Matrix normal_entries(Index rows, Index columns) {
  Random random(3);
  Matrix matrix(rows, columns);
  for (double& entry : matrix.entries()) entry = random.normal();
  return matrix;
}

Matrix gram_of_rank(Index rank) {
  const Matrix root = normal_entries(rank, panelled_order);
  return root.transposed() * root;
}

double largest_difference(const Matrix& left, const Matrix& right) {
  Vector difference = left.values();
  add_multiple(difference, -1, right.values());
  return std::isfinite(sum_of_sizes(difference)) ? largest_size(difference) : infinity;
}

TEST_CASE("a Cholesky factor by panels reproduces its matrix, and refuses an indefinite one") {
  const Matrix gram = gram_of_rank(2 * panelled_order);
  Matrix upper = gram;
  REQUIRE(factor_square(panelled_order, upper.data(), {1, no_deadline}));
  CHECK(largest_difference(upper.transposed() * upper, gram) < 1e-10);
  CHECK(upper[panelled_order - 1][0] == 0);
  CHECK_FALSE(has_cholesky_factor(gram_of_rank(panelled_order - 1), -1e-6, no_deadline));
}

TEST_CASE("an LU factor by panels pivots, and solves its system") {
  Matrix square = normal_entries(panelled_order, panelled_order);
  for (Index i = 0; i < panelled_order; ++i) square[i][i] = 0;
  const Matrix sides = normal_entries(panelled_order, GENERATE(1, 70));
  CHECK(largest_difference(square * solve_linear(square, sides, no_deadline), sides) < 1e-9);
}

TEST_CASE("both eigensolvers decompose a matrix, also with repeated eigenvalues") {
  const bool is_polled = GENERATE(false, true);
  const auto decompose = is_polled ? find_spectrum_polled : find_spectrum;
  const Matrix gram = gram_of_rank(GENERATE(0, 5, 2 * panelled_order));
  Vector values(panelled_order);
  Matrix vectors = gram;
  decompose(panelled_order, vectors.data(), values.data(), vectors.data(), no_deadline);
  CHECK(std::ranges::is_sorted(values));
  Matrix scaled(panelled_order, panelled_order);
  Matrix identity = scaled;
  for (Index k = 0; k < panelled_order; ++k) {
    add_multiple(scaled[k], values[k], vectors[k]);
    identity[k][k] = 1;
  }
  CHECK(largest_difference(vectors.transposed() * scaled, gram) < 1e-9);
  CHECK(largest_difference(vectors.transposed() * vectors, identity) < 1e-12);

  Vector alone(panelled_order);
  decompose(panelled_order, gram.values().data(), alone.data(), nullptr, no_deadline);
  add_multiple(alone, -1, values);
  CHECK(largest_size(alone) <=
        (is_polled ? 0 : 1e-9));  // LAPACK has another method for values alone.
  vectors[1][1] = NAN;
  decompose(panelled_order, vectors.data(), alone.data(), nullptr, no_deadline);
  CHECK(std::isnan(alone[0]));
}

TEST_CASE("every factorisation ends when its deadline is overdue") {
  Matrix gram = gram_of_rank(2 * panelled_order);
  const std::vector<Position> diagonal{{0, 0}, {1, 1}};
  const LdlPattern pattern(2, diagonal, no_deadline);
  const std::stop_source source;
  Deadline deadline(std::nullopt, source.get_token());
  deadline.enforce(0);
  SparseLdl ldl(pattern, deadline);
  source.request_stop();

  Vector values(panelled_order);
  CHECK_THROWS_AS(ldl.factor(Vector{1, 1}), Overdue);
  CHECK_THROWS_AS(LdlPattern(2, diagonal, deadline), Overdue);
  CHECK_THROWS_AS(multiply(gram, gram, deadline), Overdue);
  CHECK_THROWS_AS(solve_linear(gram, gram, deadline), Overdue);
  CHECK_THROWS_AS(find_spectrum(panelled_order, gram.data(), values.data(), nullptr, deadline),
                  Overdue);
  CHECK_THROWS_AS(factor_square(panelled_order, gram.data(), {1, deadline}), Overdue);
}

}  // namespace
}  // namespace quadbound::test
