#include "linalg/sparse_ldl.hpp"

#include <numeric>

#include <catch2/catch.hpp>

#include "core/parallel.hpp"
#include "core/random.hpp"
#include "linalg/dense.hpp"
#include "linalg/gram_factor.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("a quasi-definite system is solved whether its factor is sparse or full") {
  const Index one_in = GENERATE(1, 3, 10, 100);
  constexpr Index order = 90;
  constexpr Index negative = 30;
  Random random(one_in, 0);
  std::vector<Position> positions;
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j <= i; ++j) {
      if (i == j || (j < order - negative && random.below(one_in) == 0))
        positions.push_back({i, j});
    }
  }
  const LdlPattern pattern(order, positions, no_deadline);
  SparseLdl ldl(pattern, no_deadline);
  CHECK_FALSE(ldl.factor(Vector(positions.size())));
  CHECK_FALSE(ldl.factor(Vector(positions.size(), NAN)));

  for (int use = 0; use < 2; ++use) {
    Vector values;
    Vector sides(order);  // of the solution 0, 1, 2, ...
    for (const auto& [i, j] : positions) {
      values.push_back(i != j ? random.normal() : i < order - negative ? 50 : -0.5);
      sides[i] += values.back() * static_cast<double>(j);
      if (i != j) sides[j] += values.back() * static_cast<double>(i);
    }
    REQUIRE(ldl.factor(values));
    CHECK(ldl.negative_pivots() == negative);
    ldl.solve(sides);
    for (Index i = 0; i < order; ++i) CHECK(sides[i] == Approx(i).margin(1e-9).epsilon(0));
  }
}

TEST_CASE("long rows with the same entries share a panel") {
  constexpr int rows = 12;
  constexpr int order = rows + 60;
  std::vector<Position> positions;
  Vector values;
  Vector sides(order);  // These are for the solution of all ones.
  Random random(1);
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) {
      // The first four rows meet the even columns, and the others every third.
      if (i != j && (i < rows || (j < rows && i % (j < 4 ? 2 : 3) != 0))) continue;
      positions.push_back({i, j});
      sides[i] += values.emplace_back(i != j ? random.normal() : i < rows ? -1 : order);
      if (i != j) sides[j] += values.back();
    }
  }
  std::vector<int> in_turn(order);
  std::iota(in_turn.begin(), in_turn.end(), 0);
  const Graph graph(order, positions, no_deadline);
  const LdlPattern pattern(positions, graph, {graph, in_turn, no_deadline});
  // One of the longest is moved next to their parent.
  CHECK(pattern.layout(no_deadline).panels[0].width == 3);
  CHECK(pattern.layout(no_deadline).panels[1].width == 8);
  SparseLdl ldl(pattern, no_deadline);
  REQUIRE(ldl.factor(values));
  ldl.solve(sides);
  CHECK_THAT(sides, Catch::Approx(Vector(order, 1)).margin(1e-10));
}

/// This is the five-point stencil on a square grid, with `shift` added to its diagonal.
struct Grid {
  Grid(Index side, double shift) : order(side * side) {
    for (Index k = 0; k < order; ++k) {
      add(k, k, 4 + shift);
      if (k % side > 0) add(k, k - 1, -1);
      if (k >= side) add(k, k - side, -1);
    }
  }
  void add(Index row, Index column, double value) {
    positions.push_back({row, column});
    values.push_back(value);
  }

  Index order;
  std::vector<Position> positions;
  Vector values;
};

TEST_CASE("a factor has equal bits on any number of threads, and in either order") {
  const Grid grid(thinning() > 1 ? 40 : 150, 0.5);
  const Graph graph(grid.order, grid.positions, no_deadline);
  const auto order_of = GENERATE(&minimum_degree_order, &nested_dissection_order);
  const LdlPattern pattern(grid.positions, graph,
                           EliminationTree(graph, order_of(graph, no_deadline), no_deadline));
  CHECK(pattern.factor_entries() < 30 * grid.order);
  const Vector solution = Draws(1).vector(grid.order, -1, 1);
  const auto solution_on = [&](int threads) {
    Vector x(grid.order);
    for (std::size_t e = 0; e < grid.values.size(); ++e) {
      const auto [i, j] = grid.positions[e];
      x[i] += grid.values[e] * solution[j];
      if (i != j) x[j] += grid.values[e] * solution[i];
    }
    SparseLdl ldl(pattern, no_deadline, threads);
    REQUIRE(ldl.factor(grid.values));
    ldl.solve(x);
    return x;
  };
  const Vector x = solution_on(1);
  CHECK_THAT(x, Catch::Approx(solution).margin(1e-12));
  CHECK(x == solution_on(3));
}

TEST_CASE("factors on several threads at once do not disturb each other") {
  constexpr Index order = 200;
  std::vector<Position> positions;
  Vector values;
  Random random(1);
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j <= i; ++j) {
      positions.push_back({i, j});
      values.push_back(i == j ? order : random.uniform());
    }
  }
  const LdlPattern pattern(order, positions, no_deadline);
  std::vector<Vector> pivots(400 / thinning() + 8);
  parallel_for(4, std::ssize(pivots), [&](Index k) {
    SparseLdl ldl(pattern, no_deadline);
    if (ldl.factor(values)) pivots[k].assign(ldl.pivots().begin(), ldl.pivots().end());
  });
  CHECK(std::ssize(pivots[0]) == order);
  CHECK(std::ranges::count(pivots, pivots[0]) == std::ssize(pivots));
}

TEST_CASE("a Gram factor finds the dependent vector, and how far the others must reach") {
  SparseRows vectors;
  for (const auto& [first, second] : {std::pair(1, 2), std::pair(3, 6), std::pair(1, -1)}) {
    vectors.add(0, first);
    vectors.add(1, second);
    vectors.end_row();
  }
  const GramFactor gram(vectors, 2, infinity, no_deadline);
  REQUIRE(gram.dependent().size() == 1);
  CHECK(gram.dependent()[0] < 2);
  const Vector products{3, 9, 0};
  CHECK_THAT(gram.point_with(products), Catch::Approx(Vector{1, 1}));
  const Vector reach = gram.reach_for(products).value();
  CHECK(std::ranges::min(reach) >= 1);
  // It is crude, but serves for residuals with twice the digits.
  CHECK(std::ranges::max(gram.reach_for(Vector(3, 1e-24)).value()) < 1e-16);
}

}  // namespace
}  // namespace quadbound::test
