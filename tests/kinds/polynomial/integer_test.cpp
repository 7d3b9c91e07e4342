#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/polynomial.hpp>

#include "core/random.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("a polynomial in integers and one continuous variable has its enumerated optimum") {
  for_each_seed(0, 30, [](int seed) {
    Random random(seed);
    std::array<double, 5> c{};
    for (double& coefficient : c) coefficient = static_cast<double>(random.below(13) - 6);
    // For given integers, the best t is (i + b) / 4, within its range.
    const polynomial::Problem problem{
        Sense::min,
        {{"i", -3, 3.5}, {"j", -2, 2}, {"b", 0, 1}, {"t", -0.5, 0.5}},
        fmt::format("({})*i^3 + ({})*i*j*b + ({})*j^2*i + ({})*j + i^4/2 + 3*(t - (i + b)/4)^2",
                    c[0], c[1], c[2], c[3]),
        {fmt::format("i*j + b <= {}", c[4])},
        {0, 1, 2}};
    double optimum = infinity;
    for (int code = 0; code < 70; ++code) {
      const int code_of_rest = code / 7;
      const double i = code % 7 - 3;
      const double j = code_of_rest % 5 - 2;
      const double b = code_of_rest >= 5 ? 1 : 0;
      const double miss = std::max(std::abs(i + b) / 4 - 0.5, 0.0);
      if (i * j + b <= c[4])
        optimum = std::min(optimum, c[0] * i * i * i + c[1] * i * j * b + c[2] * j * j * i +
                                        c[3] * j + i * i * i * i / 2 + 3 * miss * miss);
    }
    const Options options{.abs_gap = 1e-5, .threads = 1};
    const polynomial::Result result = solve(problem, options);
    check_answer(problem, options, result, optimum);
    CHECK(result.status == Status::optimal);
  });
}

TEST_CASE("a polynomial's integer must have a whole value") {
  polynomial::Problem problem{Sense::min, {{"i", 0, 3}}, "i^3", {}, {0}};
  CHECK(evaluate(problem, {{1.25}}).violation == 0.25);
  problem.variables[0] = {"i", 0.2, 0.8};
  CHECK_THAT(input_error_of([&] { solve(problem); }),
             Catch::Contains("variables[0]: is an integer, but no whole number"));
  problem.integer = {1};
  CHECK_THAT(input_error_of([&] { solve(problem); }), Catch::Contains("integer: has the index 1"));
}

}  // namespace
}  // namespace quadbound::test
