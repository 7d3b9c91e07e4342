#include <catch2/catch.hpp>
#include <quadbound/robust_portfolio.hpp>

#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

using robust_portfolio::Model;

/// Some have fewer periods than moments, a riskless asset, a copy of an asset, or a crash.
robust_portfolio::Problem draw_history(int seed) {
  Draws draw(seed);
  const Index n = draw.size(1, 6);
  const Index periods = seed % 4 == 0 ? draw.size(2, 8) : draw.size(20, 60);
  Matrix returns = draw.matrix(periods, n, -4, 5);
  const Vector market = draw.vector(periods, -3, 3);
  for (Index t = 0; t < periods; ++t) {
    for (Index j = 0; j < n; ++j) returns[t][j] += market[t] * static_cast<double>(j) / 3;
    if (seed % 5 == 1) returns[t][0] = 0.1;
    if (seed % 7 == 2) returns[t][0] = returns[t][n - 1];
  }
  if (seed % 11 == 3) returns[0][0] = -60;
  return {as_array(returns), std::array{0.0, 0.01, 0.3, 3.0}[draw.size(0, 3)],
          std::array{0.5, 0.95, 0.999}[draw.size(0, 2)], static_cast<Model>(seed % 3)};
}

TEST_CASE("the weights alone, and the semidefinite program, give the same portfolio value") {
  for_each_seed(0, 90, [](int seed) {
    const robust_portfolio::Problem problem = draw_history(seed);
    const Options options{.abs_gap = 1e-5};
    const robust_portfolio::Result result = solve(problem, options);
    REQUIRE(result.status == Status::optimal);
    const Evaluation found = evaluate(problem, result.solution);
    CHECK(found.objective == Approx(*result.objective).margin(1e-10));
    CHECK(found.violation < 1e-9);
    const robust_portfolio::Result relaxed = solve(problem, {.abs_gap = 1e-5, .method = "sdp"});
    CHECK(relaxed.status == Status::optimal);
    CHECK(*relaxed.objective <= *result.bound + (result.certified ? 1e-9 : 1e-6));
    CHECK(*result.objective <= *relaxed.bound + (relaxed.certified ? 1e-9 : 1e-6));
  });
}

TEST_CASE("one asset's value has the closed form of the thesis' confidence region") {
  // The mean is 1 and the variance 5. The losses 3 d^2 - r are 29, 3, 1 and 23, of variance 149.
  robust_portfolio::Problem problem{{{4, 1}, {-2, 0, 2, 4}}, 3, 0.95, Model::nominal, {}, 4};
  CHECK(solve(problem).objective == Approx(-14));
  problem.model = Model::robust;
  const robust_portfolio::Result result = solve(problem);
  CHECK(result.objective == Approx(-14 - std::sqrt(-2 * std::log(0.05) / 4 * 149)));
  CHECK(result.comparison[0].estimated.risk == Approx(std::sqrt(20)));
  CHECK(result.comparison[0].estimated.mean_return == Approx(4));
  const robust_portfolio::Figures worst = result.comparison[0].worst;
  CHECK((worst.mean_return - 3 * worst.risk * worst.risk) / 4 == Approx(*result.objective));
  problem.model = Model::chance;
  CHECK(evaluate(problem, {{1}}).objective == Approx(-14 - 1.6448536 * std::sqrt(149.0 / 4)));
}

TEST_CASE("a W that is not the weights' outer product is reported") {
  // A larger W cancels the skewed returns in the losses.
  const robust_portfolio::Problem problem{{{4, 1}, {0, 0, 0, 4}}, 0.1, 0.95, Model::chance};
  const robust_portfolio::Result result = solve(problem);
  check_closes(result, {}, 0.7);
  CHECK(result.solution.W.values()[0] == Approx(5));
  CHECK_THAT(result.warnings.at(0), Catch::Contains("overstates"));
  CHECK(evaluate(problem, {{1}, {{1, 1}, {0.5}}}).violation == Approx(0.5));
}

TEST_CASE("descents alone close a chance model whose W is not an outer product") {
  const Index periods = GENERATE(12, 150);  // with few, W can make all losses alike
  const robust_portfolio::Problem problem{as_array(Draws(1).matrix(periods, 8, -4, 5)), 0.5, 0.95,
                                          Model::chance};
  const robust_portfolio::Result result = solve(problem);
  const robust_portfolio::Result exact = solve(problem, {.gap = 1e-7, .method = "sdp"});
  check_closes(result, {}, exact.objective.value());
  CHECK(result.nodes == 0);
  CHECK(result.certified);
  CHECK_THAT(result.warnings.at(0), Catch::Contains("overstates"));
  CHECK(evaluate(problem, result.solution).violation < 1e-12);
}

TEST_CASE("a portfolio does not depend on the unit of the returns") {
  robust_portfolio::Problem problem = robust_portfolio::read(source_file("examples/investor.json"));
  problem.model = GENERATE(Model::nominal, Model::robust, Model::chance);
  const robust_portfolio::Result result = solve(problem);
  CHECK(result.comparison.size() == 3);
  problem.returns =
      rescaled(problem.returns, Vector(problem.returns.shape()[0], 1e-4), Vector(10, 1));
  problem.risk_aversion *= 1e4;
  check_closes(solve(problem), {}, 1e-4 * result.objective.value());
}

TEST_CASE("a bad portfolio names its field") {
  const Array returns({2, 1}, {1, 2});
  const auto error_of = [](const robust_portfolio::Problem& problem) {
    return input_error_of([&] { solve(problem); });
  };
  CHECK_THAT(error_of({{{1, 2}, {1, 2}}}), Catch::StartsWith("returns: has shape 1 x 2"));
  CHECK_THAT(error_of({returns, -1}), Catch::StartsWith("risk_aversion: is -1"));
  CHECK_THAT(error_of({returns, 1, 95}), Catch::StartsWith("confidence: is 95"));
  CHECK_THAT(error_of({returns, 1, 0.2, Model::chance}), Catch::Contains("at least 0.5"));
}

}  // namespace
}  // namespace quadbound::test
