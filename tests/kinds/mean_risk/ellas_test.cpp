#include <atomic>

#include <catch2/catch.hpp>

#include "kinds/mean_risk/files.hpp"
#include "kinds/mean_risk/graph/structure.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"
#include "support/matrices.hpp"
#include "support/mean_risks.hpp"

namespace quadbound::test {
namespace {

void check_against_enumeration(const mean_risk::Problem& problem, int seed) {
  const double optimum = optimum_by_enumeration(problem);
  // Where a singular Q's risk vanishes, its root is known only to about 1e-7.
  Options options{.abs_gap = 1e-5};
  for (const char* step : {"", "reduced-costs", "pseudo-costs", "rounding"}) {
    CAPTURE(step);
    if (*step != 0) options.without = {step};
    const mean_risk::Result result = solve(problem, options);
    check_closes(result, options, optimum);
    CHECK(has_stated_figures(problem, result));
  }
  check_holds(bound(problem), {}, optimum);
  check_holds(solve(problem, {.node_limit = 1 + seed % 3}), {}, optimum);
  check_holds(solve(problem, {.iteration_limit = 1 + seed % 6}), {}, optimum);
}

TEST_CASE("mean-risk over rows agrees with enumeration") {
  for_each_seed(0, 420, [](int seed) { check_against_enumeration(tiny_rows(seed), seed); });
}

TEST_CASE("mean-risk over a graph agrees with enumeration") {
  for_each_seed(0, 320, [](int seed) { check_against_enumeration(tiny_graph(seed), seed); });
}

// A feasible point and a proven bound that meet need no reference.
TEST_CASE("the active-set method closes every continuous and mixed problem, in any units") {
  for_each_seed(0, 420, [](int seed) {
    mean_risk::Problem problem = tiny_rows(seed);
    const double whole_optimum = optimum_by_enumeration(problem);
    const Index n = std::ssize(problem.c);
    problem.integer = seed % 5 == 0 ? std::vector<Index>{0} : std::vector<Index>();
    const Options options{.gap = 1e-6, .abs_gap = 1e-5};
    const mean_risk::Result result = solve(problem, options);
    REQUIRE((result.status == Status::optimal ||
             (result.status == Status::infeasible && whole_optimum == infinity)));
    CHECK(has_stated_figures(problem, result));
    if (!result.objective) return;
    CHECK(*result.bound <= whole_optimum + 1e-12);

    Draws draw(seed);
    Vector units = draw.units(n);
    if (!problem.integer->empty()) units[0] = 1;
    const Vector row_units = draw.units(std::ssize(problem.b));
    problem.lower.resize(n, 0);
    problem.upper.resize(n, 1);
    for (Index j = 0; j < n; ++j) {
      problem.c[j] *= units[j];
      problem.lower[j] /= units[j];
      problem.upper[j] /= units[j];
    }
    for (std::size_t i = 0; i < problem.b.size(); ++i) problem.b[i] *= row_units[i];
    problem.A = rescaled(problem.A, row_units, units);
    if (!problem.Q.empty()) problem.Q = rescaled(problem.Q, units, units);
    if (!problem.Aeq.empty()) problem.Aeq = rescaled(problem.Aeq, {1, 1}, units);
    const mean_risk::Result other = solve(problem, options);
    CHECK(to_string(other.status) == "optimal");
    CHECK(other.objective.value_or(NAN) == Approx(*result.objective).margin(3e-5));
    CHECK(has_stated_figures(problem, other));
  });
}

TEST_CASE("mean-risk agrees with the reference optima") {
  const auto [name, optimum] =
      GENERATE(table<std::string, double>({{"assignment-a", 8.21470832214},
                                           {"continuous-a", -4.05774661572},
                                           {"infeasible-a", infinity},
                                           {"mixed-a", -2.17273180258},
                                           {"path-cycle-a", 11.0798765837},
                                           {"singular-a", -2.3352756697},
                                           {"tour-a", 10.2612385916},
                                           {"tree-a", 8.63244851536}}));
  check_closes(solve(mean_risk::read(source_file("tests/data/meanrisk-" + name + ".json"))), {},
               optimum);
}

TEST_CASE("an optimum of the active set that is not attained does not stop the method") {
  // -x0 + |x| with x1 = 1 falls towards 0 until x0 meets its bound.
  const mean_risk::Problem problem{{-1, 0},   Array({2, 2}, {1, 0, 0, 1}), 1, {0, 1},
                                   {1000, 1}, std::vector<Index>()};
  check_closes(solve(problem), {}, std::sqrt(1e6 + 1) - 1000);
}

TEST_CASE("a huge box leaves the optimum and its proof as they are") {
  // Half of each is best.
  const double reach = GENERATE(1.0, 1e8, 1e14);
  mean_risk::Problem problem{
      {1, 1}, Array({2, 2}, {2, 0.3, 0.3, 2}), 7, {-reach}, {reach}, std::vector<Index>()};
  problem.Aeq = Array({1, 2}, {1, 1});
  problem.beq = {1};
  check_closes(solve(problem), {}, 1 + 7 * std::sqrt(1.15));
}

TEST_CASE("a portfolio that hedges all of a singular risk is proved optimal") {
  Draws draw(1);
  const Matrix factors = draw.matrix(120, GENERATE(3, 25), -0.2, 0.2);
  mean_risk::Problem problem{draw.vector(120, -0.1, 0), as_array(factors * factors.transposed()),
                             2};
  problem.integer.emplace();
  problem.Aeq = Array({1, 120}, Vector(120, 1));
  problem.beq = {1};
  const mean_risk::Result result = solve(problem);
  CHECK(result.status == Status::optimal);
  CHECK(result.standard_deviation < 1e-6);
}

TEST_CASE("the paper's continuous instances are solved at every risk level") {
  for (const double level : {0.5, 0.2, 0.1, 0.05, 0.02, 0.01}) {
    const mean_risk::Problem problem = mean_risk::generate({"continuous", 50, 2000, 0.5, level, 1});
    const mean_risk::Result result = solve(problem, {.gap = 1e-7});
    CHECK(result.status == Status::optimal);
    CHECK(has_stated_figures(problem, result));
  }
}

TEST_CASE(
    "dives give one answer on any number of threads and instruction set, and under a tight memory "
    "limit") {
  const mean_risk::Problem problem = mean_risk::generate({"binary", 22, 3000, 0.5, 0.2, 2});
  const mean_risk::Result alone = solve(problem, {.threads = 1});
  const mean_risk::Result shared = solve(problem, {.threads = 3});
  CHECK(alone.status == Status::optimal);
  CHECK(alone.nodes > 1000);
  CHECK(has_stated_figures(problem, alone));
  CHECK(std::tie(alone.bound, alone.nodes, alone.solution.x) ==
        std::tie(shared.bound, shared.nodes, shared.solution.x));
  check_closes(solve(problem, {.simd = "portable"}), {}, *alone.objective);
  check_holds(solve(problem, {.memory_limit = 0.05}), {}, *alone.objective);
  CHECK(solve(problem, {.memory_limit = 0}).status == Status::memory_limit);
  CHECK(solve(problem, {.time_limit = 0}).status == Status::time_limit);
}

TEST_CASE("an oracle stands for rows, is never entered twice, and may throw") {
  const mean_risk::Problem with_rows = mean_risk::generate({"binary", 20, 400, 0.5, 0.2, 2});
  const Matrix A(400, 20, with_rows.A.to_dense());
  mean_risk::Problem problem{with_rows.c, with_rows.Q, with_rows.beta};
  std::atomic<int> inside = 0;
  std::atomic<int> overlaps = 0;
  problem.oracle = [&](Values x) {
    overlaps += inside++;
    std::vector<mean_risk::Cut> cuts;
    for (Index i = 0; i < A.rows(); ++i) {
      if (dot(A[i], x) <= with_rows.b[i]) continue;
      mean_risk::Cut& cut =
          cuts.emplace_back(mean_risk::Cut{{}, {A[i].begin(), A[i].end()}, with_rows.b[i]});
      for (Index j = 0; j < 20; ++j) cut.indices.push_back(j);
    }
    --inside;
    return cuts;
  };
  problem.heuristic = [](Values costs) {
    return Vector(costs.size(), 1);
  };  // infeasible, and cheap
  const mean_risk::Result result = solve(problem, {.threads = 3});
  check_closes(result, {}, solve(with_rows, {.gap = 1e-9}).objective.value());
  CHECK(evaluate(with_rows, result.solution).violation == 0);
  CHECK(evaluate(problem, {Vector(20, 1)}).violation > 0.5);
  CHECK(overlaps == 0);

  problem.oracle = [](Values) { return std::vector<mean_risk::Cut>{{{20}, {1}, 0}}; };
  CHECK(input_error_of([&] { solve(problem); }) == "oracle: indices: has 20, but x has 20 entries");
  problem.oracle = [](Values) -> std::vector<mean_risk::Cut> { throw std::logic_error("mine"); };
  CHECK_THROWS_AS(solve(problem), std::logic_error);
}

TEST_CASE("minimum cuts find a violated set of nodes whenever there is one") {
  for_each_seed(0, 200, [](int seed) {
    Draws draw(2 * seed + 1);
    std::vector<mean_risk::Edge> edges;
    Vector x = draw.vector(10, 0, seed % 2 == 0 ? 0.9 : 1.2);
    for (double& value : x) {
      value = std::min(value, 1.0);
      const Index from = draw.size(0, 6);
      edges.push_back({from, (from + draw.size(1, 6)) % 7});
    }
    const auto excess_of = [&](const mean_risk::NodeSet& set) {
      double excess = 1 - static_cast<double>(std::count(set.begin(), set.end(), true));
      for (std::size_t e = 0; e < x.size(); ++e)
        excess += set[edges[e][0]] && set[edges[e][1]] ? x[e] : 0;
      return excess;
    };
    double most = 0;
    for (unsigned bits = 1; bits < 128; ++bits) {
      mean_risk::NodeSet set;
      for (int node = 0; node < 7; ++node) set.push_back(((bits >> node) & 1U) != 0);
      most = std::max(most, excess_of(set));
    }
    const std::vector<mean_risk::NodeSet> sets = mean_risk::exact_subtours(7, edges, x, -1);
    CHECK((most < 1e-3 || !sets.empty()));
    for (const mean_risk::NodeSet& set : sets) CHECK(excess_of(set) > 0);
  });
}

}  // namespace
}  // namespace quadbound::test
