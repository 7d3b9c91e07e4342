#include <catch2/catch.hpp>
#include <quadbound/pooling.hpp>

#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

using pooling::Formulation;

pooling::Problem stored_network(const std::string& name) {
  return pooling::read(source_file("tests/data/pooling-" + name + ".json"));
}

TEST_CASE("every formulation of a pooling problem has the reference optimum") {
  const auto [name, optimum] = GENERATE(table<std::string, double>({{"haverly1", -400},
                                                                    {"haverly2", -600},
                                                                    {"haverly3", -750},
                                                                    {"deygupte4-like", -1},
                                                                    {"random-a", -861.730324},
                                                                    {"random-b", -488.201229}}));
  const Formulation formulation = GENERATE(Formulation::p, Formulation::q, Formulation::pq);
  CAPTURE(name, formulation);
  const pooling::Problem problem = stored_network(name);
  const pooling::Result result = solve(problem, {}, formulation);
  check_answer(problem, {}, result, optimum);
  CHECK(result.status == Status::optimal);
  CHECK(result.certified);
}

TEST_CASE("the PQ-formulation has the best McCormick bound, and RLT rows recover it from Q") {
  const pooling::Problem problem = stored_network("haverly1");
  const auto bound_of = [&](const char* method, Formulation formulation) {
    return bound(problem, {.method = method}, formulation).bound.value();
  };
  CHECK(bound_of("mccormick", Formulation::pq) == Approx(-500));
  CHECK(bound_of("mccormick", Formulation::q) < -600);
  CHECK(bound_of("rlt", Formulation::q) == Approx(-500));
}

TEST_CASE("flows are judged by balances, capacities and the qualities that they mix") {
  const pooling::Problem problem = stored_network("haverly1");
  const auto violation = [&](std::vector<double> flows) {
    return evaluate(problem, {std::move(flows)}).violation;
  };
  CHECK(violation({0, 100, 0, 100, 0, 100}) == 0);
  CHECK(violation({0, 90, 0, 100, 0, 100}) == Approx(0.1));
  CHECK(violation({0, 110, 0, 110, 0, 110}) == Approx(0.1));
  CHECK(violation({15, 85, 0, 100, 0, 100}) == Approx(0.1));
}

TEST_CASE("odd networks get the answers that they deserve") {
  pooling::Problem problem = stored_network("haverly1");
  SECTION("a pool that nothing feeds") {
    problem.pools.push_back({"dry"});
    problem.arcs.push_back({"dry", "X", -100});
    CHECK(solve(problem).objective == Approx(-400));
  }
  SECTION("a demand that no blend can meet") {
    problem.outputs[1] = {"Y", 10, 200, {}, {0.5}};
    CHECK(solve(problem).status == Status::infeasible);
  }
  SECTION("a profit with no limit") {
    problem.outputs[1].capacity = pooling::unlimited;
    CHECK(solve(problem).status == Status::unbounded);
  }
}

TEST_CASE("pools may feed each other, even in a cycle") {
  using enum pooling::Formulation;
  // The clean input reaches the output only through both pools, and then carries as much dirty.
  pooling::Problem problem{{{"clean", {1}, 0, 30}, {"dirty", {3}}},
                           {{"first", 100}, {"second", 100}},
                           {{"out", 0, 100, {}, {2}}},
                           {{"clean", "first", 4},
                            {"dirty", "second", 1},
                            {"first", "second", 1},
                            {"second", "out", -5}}};
  double optimum = 30 * (4 + 1 + 1 - 10);
  const std::string_view addition = GENERATE("none", "a return that pays", "a dry cycle");
  if (addition == "a return that pays") {
    problem.arcs.push_back({"second", "first", -3});
    optimum -= 40 * (3 - 1);
  }
  if (addition == "a dry cycle") {
    problem.pools.insert(problem.pools.end(), {{"left", 7}, {"right", 9}});
    problem.arcs.insert(problem.arcs.end(),
                        {{"left", "right", -1}, {"right", "left", 0}, {"left", "first", -9}});
    optimum -= 7;
  }
  for (const pooling::Formulation formulation : {p, q, pq}) {
    const pooling::Result result = solve(problem, {}, formulation);
    check_closes(result, {}, optimum);
    CHECK(evaluate(problem, result.solution).violation < 1e-6);
    const pooling::Result again =
        solve_from(problem, result.solution, {.node_limit = 1}, formulation);
    CHECK(again.warnings.empty());
  }
  Vector too_dirty{30, 40, 30, 70};
  too_dirty.resize(problem.arcs.size());
  CHECK(evaluate(problem, {too_dirty}).violation == Approx(10.0 / 140));
}

TEST_CASE("splitting a pool in two along an arc leaves the optimum as it is") {
  pooling::Problem problem = stored_network(GENERATE("haverly1", "haverly3", "random-a"));
  const double optimum = solve(problem, {.gap = 1e-9}).objective.value();
  const std::string pool = problem.pools[0].name;
  for (pooling::Arc& arc : problem.arcs) arc.from = arc.from == pool ? "outlet" : arc.from;
  problem.pools.push_back({"outlet"});
  problem.arcs.push_back({pool, "outlet"});
  using enum pooling::Formulation;
  for (const pooling::Formulation formulation : {p, q, pq})
    check_closes(solve(problem, {}, formulation), {}, optimum);
}

TEST_CASE("a bad network is refused with its place and cause") {
  const auto error_after = [](const std::function<void(pooling::Problem&)>& spoil) {
    pooling::Problem problem = stored_network("random-a");
    spoil(problem);
    return input_error_of([&] { solve(problem); });
  };
  using Catch::Contains;
  CHECK_THAT(error_after([](auto& p) { p.arcs[1].to = "R"; }),
             Contains("arcs[1].to: unknown node \"R\""));
  CHECK_THAT(error_after([](auto& p) {
               p.arcs[0] = {"P", "P"};
             }),
             Contains("arcs[0]: goes from \"P\" to \"P\""));
  CHECK_THAT(error_after([](auto& p) { p.pools[1].name = "A"; }),
             Contains("pools[1].name: repeats"));
  CHECK_THAT(error_after([](auto& p) {
               p.inputs[2].quality = {1, 2};
             }),
             Contains("inputs[2].quality: has shape 2"));
  CHECK_THAT(error_after([](auto& p) { p.outputs[0].capacity = -1; }),
             Contains("outputs[0].capacity: is -1"));
  CHECK_THAT(error_after([](auto& p) { p.outputs[0].quality_max = {NAN}; }),
             Contains("quality_max[0]: is NaN"));
}

}  // namespace
}  // namespace quadbound::test
