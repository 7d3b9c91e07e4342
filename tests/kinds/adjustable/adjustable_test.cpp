#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/adjustable.hpp>

#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

adjustable::Variable late(std::string name, double lower = -infinity, double upper = infinity) {
  return {std::move(name), lower, upper, true};
}

bool finds(const adjustable::Result& result, const std::string& words) {
  return std::ranges::any_of(result.diagnosis.findings, [&](const std::string& text) {
    return text.find(words) != std::string::npos;
  });
}

TEST_CASE("Example 5.1: the static solution is optimal by Theorem 5.1") {
  const adjustable::Result result =
      adjustable::solve({Sense::min,
                         {late("y1"), late("y2")},
                         {{"log_zeta", 0, std::log(4)}},
                         "y1 + y2",
                         {"log_zeta*y1^2 + y2^2 <= 3", "y1^2 + y2^2 <= 4"}});
  check_closes(result, {}, -std::sqrt(3 + 3 / std::log(4)));
  CHECK(result.diagnosis.theorem == "5.1");
  CHECK(result.certified);
}

TEST_CASE("Example 5.3: the rule needs only the parameter that is not constraint-wise") {
  const adjustable::Result result =
      adjustable::solve({Sense::min,
                         {{"x", -infinity, 1}, late("y")},
                         {{"alpha", 0, 1}, {"zeta", -1, 0}},
                         "-x",
                         {"(1 - 2*alpha)*x + y >= zeta", "alpha*x - y >= 0"}});
  check_closes(result, {}, -1);
  CHECK(result.details.at("static")[0] == Approx(0).margin(1e-6));
  CHECK(result.details.at("coefficients")[0] == 1);
  CHECK(result.diagnosis.constraint_wise == std::vector<std::string>{"zeta"});
}

TEST_CASE("Example 5.4: an uncertain equation breaks Assumption i") {
  const adjustable::Result result = adjustable::solve({Sense::min,
                                                       {late("y1", 0, 10), late("y2", 0, 10)},
                                                       {{"zeta", 1, 2}},
                                                       "-y1",
                                                       {"zeta*y1 + y2 == 1"}});
  check_closes(result, {}, -0.5);
  CHECK(result.details.at("static")[0] == Approx(0).margin(1e-6));
  CHECK(finds(result, "Assumption i fails"));
}

TEST_CASE("Example 5.6: a shared parameter makes the static solution worse") {
  const adjustable::Problem problem{Sense::min,
                                    {{"x", 0, 1}, late("y", -2, 2)},
                                    {{"zeta", 0, 1}},
                                    "-x",
                                    {"(1 - 2*zeta)*x + y >= 0", "zeta*x - y >= 0"}};
  const adjustable::Result result = solve(problem);
  check_closes(result, {}, -1);
  CHECK(result.diagnosis.theorem.empty());
  CHECK(finds(result, "share zeta"));
  const adjustable::Result fixed = solve(problem, with_method("static"));
  CHECK(fixed.objective == Approx(0).margin(1e-6));
  check_holds(fixed, {}, -1);
  CHECK(evaluate(problem, {{1, 0}, {{2, 1}, {0, 1}}}).violation == 0);
  CHECK(evaluate(problem, {{1, 0}}).violation == 1);
  CHECK_THAT(input_error_of([&] {
               evaluate(problem, {{1, 0}, {{2, 1}, {1, 0}}});
             }),
             Catch::Contains("x may not follow"));
}

TEST_CASE("total shipping beats proportion shipping, whose bound is the same") {
  const adjustable::Result total =
      solve(adjustable::read(source_file("examples/facility-total.json")));
  check_closes(total, {}, 6 * 32 + 4 * 48 + 6 * 40 - 330);
  CHECK(total.diagnosis.theorem == "5.3");
  const adjustable::Result shares =
      solve(adjustable::read(source_file("examples/facility-proportion.json")));
  CHECK(shares.details.at("static")[0] < *total.objective - 1);
  CHECK(shares.bound == Approx(*total.objective));
}

TEST_CASE("the inventory's rules follow only past demands, and no cost") {
  const adjustable::Result result = solve(adjustable::read(source_file("examples/inventory.json")));
  CHECK(result.status == Status::optimal);
  CHECK(finds(result, "static counterpart is infeasible"));
  const Matrix rule = as_matrix(result.solution.rule);
  for (Index j = 0; j < rule.rows(); ++j) CHECK(largest_size(rule[j].subspan(j / 2)) == 0);
}

TEST_CASE("what a variable observes limits both the rule and the bound") {
  adjustable::Problem problem{Sense::min,
                              {late("y"), late("miss")},
                              {{"a", -1, 1}, {"b", -2, 2}},
                              "miss^2",
                              {"miss == y - a - b"}};
  problem.variables[0].observes = {"b"};
  check_closes(solve(problem), {}, 1);
  problem.variables[0].observes.emplace();
  check_closes(solve(problem), {}, 9);
}

TEST_CASE("Theorem 5.2 is claimed for polyhedral sets alone") {
  const auto norm = GENERATE(uncertainty::Norm::l1, uncertainty::Norm::frobenius);
  const adjustable::Result result = adjustable::solve({Sense::max,
                                                       {late("u"), late("v")},
                                                       {{"a"}, {"b"}},
                                                       "u + v",
                                                       {"(2 + a)*u + (2 + b)*v <= 6"},
                                                       {{{"a", "b"}, ball(norm, 1, 2)}}});
  const bool is_polyhedral = norm == uncertainty::Norm::l1;
  CHECK(result.objective == Approx(6 / (2 + (is_polyhedral ? 0.5 : std::sqrt(0.5)))));
  CHECK(result.diagnosis.theorem == (is_polyhedral ? "5.2" : ""));
  CHECK(finds(result, "Assumption v ") == !is_polyhedral);
}

TEST_CASE("on random linear problems, the bracket holds the optimum over all corners") {
  for_each_seed(0, 60, [](int seed) {
    Draws draw(seed);
    adjustable::Problem problem{
        Sense::min,
        {{"x", -3, 3, false, seed % 3 == 0}, late("y", -4, 4), late("z", 0, 5)},
        {{"a", -1, 1}, {"b", 0, 2}}};
    // With fixed recourse, the corners are the worst cases, and each may have its own y and z.
    adjustable::Problem corners{Sense::min, {problem.variables[0], {"t"}}, {}, "t"};
    const auto add = [&](const char* sign) {
      const Vector c = draw.vector(7, -2, 2);
      const auto text = [&](const std::string& a, const std::string& b, const std::string& copy) {
        return fmt::format("({} + {}*{})*x + {}*y{} + {}*z{} + {}*{} + {} - 2", c[0],
                           c[1] * static_cast<int>(c[6] > 0), a, c[2], copy, c[3], copy,
                           c[4] * static_cast<int>(c[5] > 0), b, c[6]);
      };
      for (int k = 0; k < 4; ++k)
        corners.constraints.push_back(
            text(k % 2 == 0 ? "-1" : "1", k < 2 ? "0" : "2", std::to_string(k)) + sign);
      return text("a", "b", "");
    };
    for (int k = 0; k < 4; ++k)
      corners.variables.insert(corners.variables.end(),
                               {{fmt::format("y{}", k), -4, 4}, {fmt::format("z{}", k), 0, 5}});
    problem.objective = add(" <= t");
    for (int i = 0; i < 3; ++i) problem.constraints.push_back(add(" <= 0") + " <= 0");

    const adjustable::Result exact = solve(corners, {.gap = 1e-8});
    const Options options{.abs_gap = 1e-6};
    const adjustable::Result result = solve(problem, options);
    if (exact.status == Status::infeasible) {
      CHECK(!result.objective);
      return;
    }
    CHECK(result.bound.value() <= exact.objective.value() + 1e-6);
    CHECK(result.objective.value_or(infinity) >= *exact.objective - 1e-5);
    CHECK(result.certified);
    if (!result.diagnosis.theorem.empty()) CHECK(result.status == Status::optimal);
    if (result.objective)
      CHECK(evaluate(problem, result.solution).objective == Approx(*result.objective));
  });
}

TEST_CASE("what does not fit an adjustable problem is named, as in Examples 5.2 and 5.5") {
  const auto [constraint, upper, message] = GENERATE(table<std::string, double, std::string>({
      {"y^3 + p <= 0", 1, "constraints[0]: has a term of more than two variables"},
      {"y <= p", infinity, "parameters[0]: needs both limits"},
      {"-y^2 <= p", 1, "constraints[0]: is not convex"},
      {"y <= p^2", 1, "constraints[0]: has a product or a power of parameters"},
      {"y^2 == p", 1, "constraints[0]: is an equation"},
      {"y <= q", 1, "constraints[0], column 6"},
  }));
  const adjustable::Problem problem{Sense::min, {late("y")}, {{"p", 0, upper}}, "y", {constraint}};
  CHECK_THAT(input_error_of([&] { solve(problem); }), Catch::StartsWith(message));
}

}  // namespace
}  // namespace quadbound::test
