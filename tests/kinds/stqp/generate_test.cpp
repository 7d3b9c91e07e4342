#include "kinds/stqp/generate.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include <catch2/catch.hpp>

#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Distinct = std::set<double>;

Distinct values_in(const Array& array) {
  return {array.values().begin(), array.values().end()};
}

TEST_CASE("the independent families draw from their stated sets") {
  const stqp::Problem uniform = generated("uniform", 5, 5, 40, 1);
  CHECK(uniform.sense == Sense::max);
  CHECK(values_in(uniform.A) == Distinct{0, 1});
  CHECK(values_in(uniform.stages[0].B) == Distinct{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10});
  CHECK(std::ranges::max(uniform.stages[0].C.values()) == Approx(0.0995).margin(0.0005));
  CHECK(values_in(generated("ties", 5, 5, 40, 1).stages[0].B) == Distinct{0, 10});
  const stqp::Problem two_point = generated("two-point", 5, 5, 40, 1);
  CHECK(values_in(two_point.stages[0].B) == Distinct{0, 10});
  CHECK(values_in(two_point.stages[0].C) == Distinct{0, 0.1});

  const stqp::Problem steep = generated("steep", 5, 5, 40, 1);
  CHECK(steep.sense == Sense::min);
  CHECK(values_in(steep.A).size() == 15);  // symmetric
  CHECK(std::ranges::max(steep.stages[0].B.values()) == Approx(9.95).margin(0.05));
}

TEST_CASE("an uncertain point of the distance family stays in its square") {
  const stqp::Problem problem = generated("distance", 1, 1, 500, 1);
  const auto [nearest, farthest] = std::ranges::minmax(problem.stages[0].B.values());
  CHECK(farthest - nearest <= 0.2 * std::sqrt(2));
  CHECK(farthest - nearest > 0.1);
  CHECK(values_in(problem.stages[0].C) == Distinct{0});
}

TEST_CASE("a portfolio is the covariance plus the weighted mean, over the known returns") {
  const Array returns({4, 2}, {1, NAN, 1, 2, 3, 2, 5, 8});
  const stqp::Problem problem = stqp::generate(
      {.family = "portfolio", .scenarios = 1, .returns = returns, .sigma = 0, .mean_weight = -1},
      1);
  CHECK(problem.A.values()[0] == Approx(11.0 / 3 - 2.5));
  CHECK(problem.stages[0].B.values()[0] == Approx(6 - (2.5 + 4) / 2));
  CHECK(problem.stages[0].C.values()[0] == Approx(12 - 4));
}

TEST_CASE("a scenario depends on neither the threads nor the number of scenarios") {
  const std::vector<double> few = generated("steep", 2, 2, 3, 9).stages[0].B.to_dense();
  const stqp::Problem many =
      stqp::generate({.family = "steep", .n1 = 2, .n2 = 2, .scenarios = 9000, .seed = 9}, 2);
  CHECK(std::equal(few.begin(), few.end(), many.stages[0].B.values().begin()));
  CHECK((many.stages[0].C.to_dense() == generated("steep", 2, 2, 9000, 9).stages[0].C.to_dense()));
}

TEST_CASE("an impossible recipe is refused") {
  CHECK_THAT(input_error_of([] { generated("tie", 1, 1, 1, 0); }),
             Catch::Contains("did you mean \"ties\""));
  CHECK_THAT(input_error_of([] { generated("ties", 1, 0, 1, 0); }), Catch::StartsWith("n2:"));
  CHECK_THAT(input_error_of([] { generated("portfolio", 1, 1, 1, 0); }),
             Catch::StartsWith("returns:"));
  CHECK_THROWS_AS(generated("ties", 1000, 1000, 1'000'000'000, 0), ResourceError);
}

}  // namespace
}  // namespace quadbound::test
