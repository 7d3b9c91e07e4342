// Problems whose optima were computed independently, or can be by hand.

#include <catch2/catch.hpp>

#include "core/numbers.hpp"
#include "kinds/location_transport/problem.hpp"
#include "kinds/systemic_risk/network.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"
#include "support/worst_cases.hpp"

namespace quadbound::test {
namespace {

struct Reference {
  std::string name;
  double optimum;
  std::vector<std::string> methods;
};

template <class Read>
void check_references(const Read& read, const std::vector<Reference>& references) {
  for (const Reference& reference : references) {
    const auto problem = read(source_file("tests/data") / (reference.name + ".json"));
    for (const std::string& method : reference.methods) {
      CAPTURE(reference.name, method);
      const auto result = solve(problem, with_method(method));
      check_closes(result, {}, reference.optimum);
      CHECK(has_stated_value(problem, result, 3e-7));
      CHECK(result.certified);
    }
  }
}

TEST_CASE("every method agrees with the reference worst cases") {
  check_references(
      wclo::read,
      {{"wclo-p1-a", 1.42317493428, {"auto", "vertices"}},
       {"wclo-p2-a", 3.6720999598, {"auto", "scobb", "cone-search", "nlsdr", "sco-nlsdr"}},
       {"wclo-p3-a", 1.19344710242, {"auto", "scobb", "cone-search"}},
       {"wclo-pinf-a", 31.007318964, {"auto", "fbb", "cone-search"}},
       {"wclo-polyhedral-a", 15.7366346145, {"auto", "cone-search"}},
       {"wclo-open-dual-p2-a", 0.647244501956, {"auto", "scobb"}},
       {"wclo-open-dual-pinf-a", 4.79197732022, {"auto", "fbb"}},
       {"wclo-unbounded-p2-a", infinity, {"auto", "scobb", "cone-search"}}});
  check_references(systemic_risk::read,
                   {{"systemic-bigm-p2-a", 1.84633544957, {"auto", "scobb"}},
                    {"systemic-n20-p2-a", 4.39640315247, {"default-search", "scobb", "nlsdr"}},
                    {"systemic-n20-pinf-a", 5.19564650737, {"auto", "fbb", "vertices"}},
                    {"systemic-negative-payment-pinf-a", 15.702390187, {"auto", "fbb"}},
                    {"systemic-unbounded-p2-a", infinity, {"auto", "scobb"}}});
}

TEST_CASE("every method agrees with the reference plans") {
  check_references(tsaro::read, {{"tsaro-p1-a", 1.61332213566, {"icp", "cp", "single-lp"}},
                                 {"tsaro-p2-b", 4.83783518533, {"icp", "cp"}},
                                 {"tsaro-incomplete-p2-a", 0.767635404604, {"icp", "cp"}},
                                 {"tsaro-incomplete-p2-b", 0.310373429538, {"icp", "cp"}},
                                 {"tsaro-integer-p2-a", 5.89930842348, {"icp", "cp"}},
                                 {"tsaro-integer-pinf-a", 6.70144082796, {"icp", "cp"}}});
  check_references(location_transport::read,
                   {{"location-5x5-p1-a", 599580.7121, {"icp", "cp", "single-lp"}},
                    {"location-5x5-p2-a", 320096.632887, {"icp", "cp"}},
                    {"location-5x5-pinf-a", 472486.9753, {"icp", "cp"}},
                    {"location-infeasible-p2-a", infinity, {"auto"}}});
}

Array times(const Array& array, double factor) {
  std::vector<double> values = array.to_dense();
  for (double& value : values) value *= factor;
  return {array.shape(), values};
}

TEST_CASE("systemic risk does not depend on the currency unit") {
  const double unit = GENERATE(1e-12, 1e-3, 1e9, 1e15);
  systemic_risk::Problem problem =
      systemic_risk::read(source_file("tests/data/systemic-n20-p2-a.json"));
  problem.liabilities = times(problem.liabilities, unit);
  problem.shocks = times(problem.shocks, unit);
  for (double& asset : problem.assets) asset *= unit;
  for (const Options& options :
       {Options{}, {.method = "scobb"}, {.method = "cone-search", .without = {"reduction"}}}) {
    const systemic_risk::Result result = solve(problem, options);
    check_closes(result, options, 4.39640315247);
    CHECK(has_stated_value(problem, result, 1e-9));
  }
}

TEST_CASE("a plan does not depend on the units of money and of goods") {
  const auto [money, goods] = GENERATE(table<double, double>({{1e-9, 1}, {1e9, 1e-6}, {1, 1e7}}));
  location_transport::Problem problem =
      location_transport::read(source_file("tests/data/location-5x5-p2-a.json"));
  for (double& cost : problem.fixed_cost) cost *= money;
  for (double& cost : problem.capacity_cost) cost *= money / goods;
  for (double& amount : problem.max_capacity) amount *= goods;
  for (double& amount : problem.demand) amount *= goods;
  problem.transport_cost = times(problem.transport_cost, money / goods);
  problem.shocks = times(problem.shocks, goods);
  const location_transport::Result result = solve(problem);
  CHECK(result.status == Status::optimal);
  CHECK(result.objective.value() / money == Approx(320096.632887).epsilon(1e-4));
  CHECK(result.bound.value() / money <= 320096.6329);
  CHECK(evaluate(problem, result.solution).violation <= 1e-6);
}

TEST_CASE("a huge slack side leaves the worst case as it is") {
  const double side = GENERATE(1e8, 1e20);
  // min x with x >= 2 + u and x <= side
  const wclo::Problem problem{
      {1}, Array({2, 1}, {-1, 1}), {-2, side}, Array({2, 2}, {-0.6, 0.8, 0, 0})};
  check_closes(solve(problem), {}, 3);
}

TEST_CASE("a budget with many equal worst cases is closed") {
  constexpr Index r = 6;
  std::vector<double> minus_identity(r * r);
  for (Index i = 0; i < r; ++i) minus_identity[i * r + i] = -1;
  std::vector<double> cuts = minus_identity;
  cuts.resize(r * r + r, 1);
  std::vector<double> limits(r);
  limits.push_back(2.5);
  // The sum of max(u - 0.2, 0), over u >= 0 with a sum of at most 2.5.
  const Array matrix({r, r}, minus_identity);
  const wclo::Problem problem{
      std::vector(r, 1.0),     matrix, std::vector(r, 0.2), matrix, infinity,
      Array({r + 1, r}, cuts), limits};
  check_closes(solve(problem, {.node_limit = 5000}), {}, 1.9);
}

TEST_CASE("the improved cutting-plane method keeps the plan that it has valued") {
  // The recourse costs 1000 max(0, 1 - z), and z is nearly free.
  const tsaro::Problem problem{
      {1e-5}, Array({1, 1}, {1}),  {2}, {}, {1000}, Array({1, 1}, {-1}), Array({1, 1}, {-1}),
      {-0.5}, Array({1, 1}, {0.5})};
  const tsaro::Result result = solve(problem, {.abs_gap = 4e-5, .method = GENERATE("cp", "icp")});
  CHECK(result.solution.z.at(0) >= 1 - 1e-6);
  CHECK(result.objective.value() <= 5e-5);
}

TEST_CASE("the semidefinite bound takes a hundred rows, and beats the secants there") {
  constexpr Index rows = 100;
  Draws draw(1);
  Vector matrix = draw.vector(rows * 60, -1, 1);
  for (Index i = 0; i < rows; ++i) matrix[60 * i] = -1;
  Vector costs(60, 1);
  costs[0] = 6;  // With a cheaper one the prices lie in a simplex, where the secants are exact.
  const wclo::Problem problem{costs, Array({rows, 60}, matrix), draw.vector(rows, 0, 1),
                              Array({rows, 5}, draw.vector(rows * 5, -1, 1))};
  const Options options{.iteration_limit = 300, .method = "nlsdr"};
  const wclo::Result result = bound(problem, options);
  CHECK(result.warnings.empty());
  check_holds(result, options, solve(problem, {.gap = 1e-9}).objective.value());
  CHECK(result.bound.value() < bound(problem, with_method("secant")).bound.value());
}

TEST_CASE("a route that is forbidden by a huge cost does not keep a plan open") {
  const double shock = GENERATE(0, 1);
  const location_transport::Problem problem{
      {30, 130},  {4, 4},
      {1e4, 1e4}, {{2, 2}, {3, 9, 6, 1e8}},
      {33, 39},   {{2, 2}, {3 * shock, 4 * shock, 6 * shock, 8 * shock}},
      2};
  const Options options{.time_limit = 60};
  // The first facility serves all, and the worst u is (0.6, 0.8).
  check_closes(solve(problem, options), options,
               30 + 7 * (33 + 5 * shock) + 13 * (39 + 10 * shock));
}

TEST_CASE("disjunctive cuts tighten the semidefinite bound") {
  const wclo::Problem problem = wclo::read(source_file("tests/data/wclo-loose-sdp.json"));
  const double optimum = solve(problem, {.gap = 1e-8}).objective.value();
  const wclo::Result plain = bound(problem, with_method("nlsdr"));
  const Options options{.gap = 2e-3, .method = "sco-nlsdr"};
  const wclo::Result with_cuts = bound(problem, options);
  CHECK(plain.bound.value() > 1.01 * optimum);
  check_closes(with_cuts, options, optimum);
}

TEST_CASE("the searches branch on a large network, and give one answer on any number of threads") {
  const systemic_risk::Problem banks = systemic_risk::generate({100, 100, 2, 1});
  const systemic_risk::Result alone = solve(banks, {.threads = 1});
  const systemic_risk::Result shared = solve(banks, {.threads = 3});
  CHECK(alone.status == Status::optimal);
  CHECK(alone.nodes > 1);
  CHECK(std::tie(alone.bound, alone.nodes, alone.solution.u) ==
        std::tie(shared.bound, shared.nodes, shared.solution.u));
  // Under a tight limit, nodes lose their rules and start again from the root's.
  const systemic_risk::Result tight = solve(banks, {.memory_limit = 0.1});
  CHECK(tight.objective.value() <= alone.bound.value());
  CHECK(tight.bound.value() >= alone.objective.value());

  const location_transport::Problem sites = location_transport::generate({8, 8, 3, 2, 1});
  const location_transport::Result first = solve(sites, {.threads = 1});
  const location_transport::Result second = solve(sites, {.threads = 3});
  CHECK(first.status == Status::optimal);
  CHECK(std::tie(first.bound, first.nodes, first.solution.capacity) ==
        std::tie(second.bound, second.nodes, second.solution.capacity));
}

TEST_CASE("working sets of routes and gates leave the optimum as it is") {
  const location_transport::Problem problem =
      location_transport::generate({26, 26, 2, infinity, 3});
  const location_transport::Result result = solve(problem, {.gap = 1e-6});
  const location_transport::Result by_cuts =
      solve(problem, {.gap = 1e-2, .method = "cp", .without = {"cbc"}});
  CHECK(result.status == Status::optimal);
  CHECK(result.objective.value() >= by_cuts.bound.value());
  CHECK(result.bound.value() <= by_cuts.objective.value());
  // The plain form has no gates and no prices for missing units.
  tsaro::Solution plan{result.solution.open, result.solution.u};
  plan.z.insert(plan.z.end(), result.solution.capacity.begin(), result.solution.capacity.end());
  CHECK(evaluate(as_tsaro(problem), plan).objective == Approx(*result.objective).epsilon(1e-6));
}

TEST_CASE("a stop or a limit ends a worst-case solve with an honest status") {
  const wclo::Problem hard = as_wclo(systemic_risk::generate({25, 14, 3, 1}));
  std::stop_source source;
  const wclo::Result stopped =
      solve(hard, {.stop = source.get_token(), .on_progress = [&](const Progress& progress) {
                     if (progress.nodes > 20) source.request_stop();
                   }});
  CHECK(stopped.status == Status::interrupted);
  CHECK(has_stated_value(hard, stopped, 1e-9));
  CHECK(solve(hard, {.memory_limit = 0.001}).status == Status::memory_limit);
  CHECK(solve(hard, {.time_limit = 0}).status == Status::time_limit);
  CHECK(solve(systemic_risk::generate({30, 30, 2, 1}), {.time_limit = 0}).status ==
        Status::time_limit);
  const location_transport::Problem sites = location_transport::generate({8, 8, 3, 2, 1});
  CHECK(solve(sites, {.time_limit = 0}).status == Status::time_limit);
  CHECK(solve(sites, {.memory_limit = 0}).status == Status::memory_limit);
}

}  // namespace
}  // namespace quadbound::test
