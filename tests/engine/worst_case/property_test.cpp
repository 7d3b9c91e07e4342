// Every method against enumeration, on random tiny problems.

#include <catch2/catch.hpp>

#include "core/numbers.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/worst_cases.hpp"

namespace quadbound::test {
namespace {

std::vector<std::string> exact_methods(double norm, bool has_cuts) {
  if (norm == 1) return {"auto", "vertices"};
  if (norm < infinity) return {"auto", "scobb", "cone-search"};
  if (has_cuts) return {"auto", "fbb", "cone-search"};
  return {"auto", "fbb", "cone-search", "vertices"};
}

template <class Problem>
void check_solves(const Problem& problem, const Options& options, double optimum,
                  double tolerance = 1e-9) {
  CAPTURE(options.method, options.without);
  const auto result = solve(problem, options);
  check_closes(result, options, optimum);
  CHECK(has_stated_value(problem, result, tolerance));
}

TEST_CASE("every exact method finds the worst case") {
  for_each_seed(0, 140, [](int seed) {
    const wclo::Problem problem = tiny_wclo(seed);
    const std::optional<double> optimum = optimum_by_enumeration(problem);
    if (!optimum) {
      // If no u is feasible either, the value is plus infinity after all.
      const auto run = [&] {
        const Status status = solve(problem).status;
        CHECK(status == Status::unbounded);
      };
      CHECK_THAT(input_error_of(run), Catch::Matches("(c: .*-infinity|xi: .*empty|no error)"));
      return;
    }
    for (const std::string& method : exact_methods(problem.norm, !problem.xi.empty())) {
      check_solves(problem, with_method(method), *optimum);
    }
    Options options = with_method(exact_methods(problem.norm, true)[1]);
    options.without = {std::array{"obbt", "reduced-costs", "simplex"}[seed % 3]};
    options.starts = 1;
    check_solves(problem, options, *optimum);
    check_solves(in_other_units(problem, seed), {}, *optimum);
  });
}

TEST_CASE("a bound on the worst case holds however early the work ends") {
  for_each_seed(1000, 70, [](int seed) {
    const wclo::Problem problem = tiny_wclo(seed);
    const std::optional<double> optimum = optimum_by_enumeration(problem);
    if (!optimum) return;
    std::vector<Options> all{{.node_limit = 1, .starts = 1},
                             {.iteration_limit = 1 + seed % 3},
                             with_method("sco"),
                             {.iteration_limit = 5 + seed % 30, .without = {"simplex"}}};
    if (problem.norm > 1) all.push_back({.method = "secant", .starts = 1});
    if (problem.norm == 2)
      all.push_back({.gap = 1e-9, .iteration_limit = 20 * (1 + seed % 10), .method = "sco-nlsdr"});
    for (const Options& options : all) {
      CAPTURE(options.method);
      check_holds(solve(problem, options), options, *optimum);
    }
    check_holds(bound(problem), {}, *optimum);
  });
}

TEST_CASE("every method finds the worst shock to a tiny network") {
  for_each_seed(0, 105, [](int seed) {
    const systemic_risk::Problem problem = tiny_network(seed, 2 + seed % 4, 1 + seed % 3);
    const double optimum = optimum_by_enumeration(as_wclo(problem)).value();
    for (const std::string& method : exact_methods(problem.norm, false))
      check_solves(problem, with_method(method), optimum);
    check_solves(problem, {.without = {"reduction"}}, optimum);
    check_holds(bound(problem), {}, optimum);
    check_holds(solve(problem, {.iteration_limit = 1}), {}, optimum);
    if (problem.norm == 2) check_holds(bound(problem, with_method("nlsdr")), {}, optimum);
  });
}

TEST_CASE("the search on defaults agrees with the linear programs on larger networks") {
  for_each_seed(0, 42, [](int seed) {
    const systemic_risk::Problem problem = tiny_network(seed, 12, 4);
    const wclo::Result general = solve(as_wclo(problem), {.gap = 1e-7});
    REQUIRE((general.status == Status::optimal || general.status == Status::unbounded));
    const Options options{.gap = 1e-7};
    const systemic_risk::Result result = solve(problem, options);
    CHECK(result.status == general.status);
    if (!general.objective) return;
    CHECK(result.bound.value() >= *general.objective - 1e-9);
    CHECK(result.objective.value() <= *general.bound + 1e-9);
  });
}

TEST_CASE("every method finds the best robust plan") {
  for_each_seed(0, 105, [](int seed) {
    const tsaro::Problem problem = tiny_tsaro(seed);
    const std::optional<double> optimum = optimum_by_enumeration(problem);
    if (!optimum) {
      const auto run = [&] {
        const Status status = solve(problem).status;
        CHECK(status == Status::infeasible);
      };
      CHECK_THAT(input_error_of(run), Catch::Matches("(c: .*-infinity|no error)"));
      return;
    }
    constexpr double accuracy = 3e-7;
    check_solves(problem, {}, *optimum, accuracy);
    check_solves(problem, {.method = "cp", .without = {seed % 2 == 0 ? "cbc" : "reduced-costs"}},
                 *optimum, accuracy);
    if (problem.norm == 1) check_solves(problem, with_method("single-lp"), *optimum, accuracy);
    check_solves(in_other_units(problem, seed), {}, *optimum, accuracy);
    check_holds(bound(problem), {}, *optimum);
    check_holds(solve(problem, {.node_limit = 1}), {}, *optimum);
    check_holds(solve(problem, {.iteration_limit = 1 + seed % 4}), {}, *optimum);
  });
}

TEST_CASE(
    "location and transport agrees with its plain two-stage form, also for negative demands") {
  for_each_seed(0, 49, [](int seed) {
    const location_transport::Problem problem = tiny_location(seed);
    const double optimum = optimum_by_enumeration(as_tsaro(problem)).value();
    check_solves(problem, with_method(seed % 3 == 0 ? "cp" : "icp"), optimum, 1e-6);
    check_solves(as_tsaro(problem), {}, optimum, 1e-6);
  });
}

}  // namespace
}  // namespace quadbound::test
