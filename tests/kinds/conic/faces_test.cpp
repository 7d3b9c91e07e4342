// These programs, or their duals, have no interior until they are cut down to a face.

#include <numbers>

#include <catch2/catch.hpp>
#include <quadbound/semidefinite.hpp>

#include "engine/convex/facial_reduction.hpp"
#include "kinds/conic/model.hpp"

namespace quadbound::test {
namespace {

std::vector<Index> orders_on_face(const semidefinite::Problem& problem) {
  const convex::Program program = program_of(problem);
  const convex::FacialReduction step(program, no_deadline);
  std::vector<Index> orders;
  for (const convex::Cone& cone : step.program().cones) orders.push_back(cone.order);
  return orders;
}

void check_proven(const semidefinite::Problem& problem, double optimum) {
  const semidefinite::Result result = solve(problem, {.gap = 1e-6});
  REQUIRE(result.status == Status::optimal);
  CHECK(result.certified);
  CHECK(result.bound <= optimum + 1e-12);
  CHECK(result.objective == Approx(optimum).epsilon(2e-6));
  CHECK(evaluate(problem, result.solution).violation <= 1e-6);
}

TEST_CASE("the bisection of a cycle is solved on the face of balanced cuts") {
  // The dual maximises -<L, Y> with a unit diagonal and e'Ye = 0. The optimum is -n times the
  // Laplacian's second eigenvalue.
  const Index n = GENERATE(6, 21);
  semidefinite::Problem problem{Vector(n + 1, 1), {n}};
  problem.c[n] = 0;
  for (Index i = 0; i < n; ++i) {
    problem.entries.push_back({0, 0, i, i, -2});
    problem.entries.push_back({0, 0, i, (i + 1) % n, 1});
    problem.entries.push_back({i + 1, 0, i, i, 1});
    for (Index j = 0; j <= i; ++j) problem.entries.push_back({n + 1, 0, i, j, 1});
  }
  CHECK(orders_on_face(problem) == std::vector{n - 1});
  const auto size = static_cast<double>(n);
  check_proven(problem, -size * (2 - 2 * std::cos(2 * std::numbers::pi / size)));
}

TEST_CASE("a zero on the diagonal turns its row into equations") {
  // The matrix is [0 x-2 0; x-2 y x; 0 x 1], and so y is at least 4.
  const semidefinite::Problem problem{
      {0, 1},
      {3},
      {{0, 0, 0, 1, 2}, {0, 0, 2, 2, -1}, {1, 0, 0, 1, 1}, {1, 0, 1, 2, 1}, {2, 0, 1, 1, 1}}};
  CHECK(orders_on_face(problem) == std::vector<Index>{2});
  check_proven(problem, 4);
}

TEST_CASE("a matrix falls into the blocks that share no entry") {
  // They are [x 1; 1 x] and [x 3; 3 x], interleaved.
  semidefinite::Problem problem{{1}, {4}, {{0, 0, 0, 2, -1}, {0, 0, 1, 3, -3}}};
  for (Index i = 0; i < 4; ++i) problem.entries.push_back({1, 0, i, i, 1});
  CHECK(orders_on_face(problem) == std::vector<Index>{2, 2});
  check_proven(problem, 3);
}

}  // namespace
}  // namespace quadbound::test
