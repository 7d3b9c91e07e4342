// Budget and polyhedral sets, against the linear programs of all their vertices.

#include <numeric>

#include <catch2/catch.hpp>

#include "kinds/location_transport/problem.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"
#include "support/matrices.hpp"
#include "support/worst_cases.hpp"

namespace quadbound::test {
namespace {

/// The sets are a budget, a budget on shocks that only rise, and those rises within a range.
template <class Problem>
void narrow_set(Problem& problem, Index r, int seed) {
  const double budget = 0.5 * (1 + seed / 3 % 5);
  problem.norm = infinity;
  problem.P = {};
  problem.xi = {};
  if (seed % 3 == 0) {
    problem.budget = budget;
    return;
  }
  Matrix rows(r + seed % 3, r);
  for (Index i = 0; i < r; ++i) {
    rows[i][i] = -1;
    rows[r][i] = 1;
    if (seed % 3 == 2) rows[r + 1][i] = -1;
  }
  problem.P = as_array(rows);
  problem.xi = Vector(r);
  problem.xi.push_back(budget);
  if (seed % 3 == 2) problem.xi.push_back(-0.5);
}

/// Every vertex of those sets is on the grid of halves.
template <class Problem>
std::vector<Vector> grid_points(const Problem& problem, Index r) {
  std::vector<Vector> points;
  for (int code = 0; code < std::pow(5, r); ++code) {
    Vector u;
    for (int rest = code; std::ssize(u) < r; rest /= 5) u.push_back((rest % 5 - 2) / 2.0);
    bool is_inside = sum_of_sizes(u) <= problem.budget.value_or(infinity);
    for (Index k = 0; k < std::ssize(problem.xi); ++k)
      is_inside = is_inside && dot(as_matrix(problem.P)[k], u) <= problem.xi[k];
    const auto is_half = [](double entry) { return std::abs(entry) == 0.5; };
    if (is_inside && std::ranges::count_if(u, is_half) <= 1) points.push_back(u);
  }
  return points;
}

/// It has a recourse for each point, and tries every value of the integers up to 2.
double optimum_over(const std::vector<Vector>& points, const tsaro::Problem& problem) {
  const Index l = std::ssize(problem.d);
  LinearProgram program{problem.d, 0, Vector(l), Vector(l, 1e7)};
  const Index worst = program.add_variable(-1e7, infinity, 1);
  const auto add = [&](Index first, Values row) {
    for (Index j = 0; j < std::ssize(row); ++j) program.rows.add(first + j, row[j]);
  };
  for (Index k = 0; k < std::ssize(problem.rho); ++k) {
    add(0, as_matrix(problem.B)[k]);
    program.end_row(-infinity, problem.rho[k]);
  }
  for (const Vector& u : points) {
    const Index x = program.variables();
    for (std::size_t j = 0; j < problem.c.size(); ++j) program.add_variable(0, infinity);
    for (Index i = 0; i < std::ssize(problem.b0); ++i) {
      add(0, as_matrix(problem.D)[i]);
      add(x, as_matrix(problem.A)[i]);
      program.end_row(-infinity, problem.b0[i] + dot(as_matrix(problem.Q)[i], u));
    }
    program.rows.add(worst, -1);
    add(x, problem.c);
    program.end_row(-infinity, 0);
  }
  return least_over_integers(program, problem.integer);
}

template <class Problem>
void check_plans(const Problem& problem, double optimum, const char* method) {
  const Options options{.method = method};
  const auto result = solve(problem, options);
  check_closes(result, options, optimum);
  CHECK(has_stated_value(problem, result, 1e-6));
  CHECK(result.solution.is_worst_case);
  check_holds(bound(problem), {}, optimum);
}

TEST_CASE("the worst case under a budget is that of the worst vertex") {
  for_each_seed(0, 150, [](int seed) {
    wclo::Problem problem = tiny_wclo(seed);
    const Index r = problem.Q.shape()[1];
    narrow_set(problem, r, seed);
    if (!optimum_by_enumeration(wclo::Problem{problem.c, problem.A, problem.b0, problem.Q})) return;
    double worst = -infinity;
    for (const Vector& u : grid_points(problem, r)) {
      const tsaro::Problem inner{.d = {0},
                                 .c = problem.c,
                                 .A = problem.A,
                                 .D = as_array(Matrix(std::ssize(problem.b0), 1)),
                                 .b0 = problem.b0,
                                 .Q = problem.Q};
      worst = std::max(worst, optimum_over({u}, inner));
    }
    const wclo::Result result = solve(problem);
    check_closes(result, {}, worst);
    CHECK(has_stated_value(problem, result, 1e-9));
    check_holds(solve(problem, {.node_limit = 1}), {}, worst);
  });
}

TEST_CASE("the best plan under a budget is that against all its vertices") {
  for_each_seed(0, 105, [](int seed) {
    tsaro::Problem problem = tiny_tsaro(seed);
    if (!optimum_by_enumeration(problem)) return;
    const Index r = problem.Q.shape()[1];
    narrow_set(problem, r, seed);
    check_plans(problem, optimum_over(grid_points(problem, r), problem),
                seed % 2 == 0 ? "cp" : "auto");
  });
}

TEST_CASE("facilities under a budget agree with their plain two-stage form") {
  for_each_seed(0, 45, [](int seed) {
    location_transport::Problem problem = tiny_location(seed);
    const Index r = problem.shocks.shape()[1];
    narrow_set(problem, r, seed);
    check_plans(problem, optimum_over(grid_points(problem, r), as_tsaro(problem)), "auto");
  });
}

TEST_CASE("the search on picks agrees with that on slopes where a budget has many vertices") {
  for_each_seed(0, 12, [](int seed) {
    const tsaro::Problem plans =
        as_tsaro(location_transport::generate({6, 4, 7, 2, static_cast<std::uint64_t>(seed)}));
    wclo::Problem problem{plans.c, plans.A, plans.b0, plans.Q, infinity};
    std::fill_n(problem.b0.begin(), 6, -std::accumulate(plans.b0.begin(), plans.b0.end(), 0.0) / 4);
    problem.budget = 2 + 0.7 * (seed % 3);
    const Options options{.gap = 1e-8};
    check_closes(solve(problem, options), options,
                 solve(problem, {.gap = 1e-10, .method = "fbb"}).objective.value());
  });
}

TEST_CASE("a bad budget is refused by name") {
  location_transport::Problem problem = tiny_location(1);
  problem.norm = 2;
  problem.budget = 1;
  CHECK(input_error_of([&] { solve(problem); }) == "budget: needs the norm \"inf\"");
  problem.norm = infinity;
  problem.budget = -1;
  CHECK(input_error_of([&] { solve(problem); }) == "budget: is -1, but must be at least 0");
}

TEST_CASE("a plan whose worst case is out of reach still has a proven ceiling") {
  const location_transport::Problem problem = location_transport::generate({12, 10, 40, 2, 1});
  const location_transport::Result result = solve(problem, {.time_limit = 2});
  REQUIRE(result.objective);
  CHECK_FALSE(result.solution.is_worst_case);
  CHECK(result.details.at("cost_at_u").at(0) < *result.objective);
}

}  // namespace
}  // namespace quadbound::test
