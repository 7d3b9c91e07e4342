#include <catch2/catch.hpp>
#include <fmt/format.h>
#include <quadbound/polynomial.hpp>

#include "kinds/polynomial/model.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("polynomial problems have their reference optima") {
  const auto [name, optimum] = GENERATE(table<std::string, double>(
      {{"camel", -1.0316284534}, {"cubic-a", -3.9922533}, {"haverly1", -400}, {"motzkin", 0}}));
  const polynomial::Problem problem =
      polynomial::read(source_file("tests/data/polynomial-" + name + ".json"));
  const Options options{.abs_gap = 1e-6, .engine = GENERATE("auto", "admm")};
  CAPTURE(name, options.engine);
  const polynomial::Result result = solve(problem, options);
  check_closes(result, options, optimum);
  CHECK(result.certified);
  CHECK(evaluate(problem, result.solution).objective == result.objective);
  CHECK(evaluate(problem, result.solution).violation <= 1e-7);
}

TEST_CASE("optimal control closes at the root, with any number of threads") {
  const polynomial::Problem problem = polynomial::optimal_control(250);
  const polynomial::Result result = solve(problem, {.threads = 1});
  check_closes(result, {}, 1.656937831);
  CHECK(result.nodes == 1);
  CHECK(solve(problem, {.threads = 3}).bound == result.bound);
}

std::string random_function(Draws& draw, Index variables, Index degree) {
  std::string text = "0";
  for (Index term = draw.size(2, 7); term > 0; --term) {
    text += fmt::format(" + {}", draw.vector(1, -3, 3)[0]);
    for (Index k = draw.size(1, degree); k > 0; --k)
      text += fmt::format("*X{}", draw.size(0, variables - 1));
  }
  return text;
}

/// A problem with a known feasible point, in variables that are shifted and stretched or not.
struct RandomPolynomial {
  RandomPolynomial(int seed, bool is_disguised) {
    Draws draw(seed);
    const Index n = draw.size(1, 4);
    const Vector lower = draw.vector(n, -2, 0);
    const Vector upper = draw.vector(n, 0.2, 2);
    point = Draws(2 * seed + 1).vector(n, 0, 1);
    problem = {seed % 3 == 0 ? Sense::max : Sense::min, {}, random_function(draw, n, 6)};
    for (Index j = 0; j < n; ++j) {
      point[j] = lower[j] + point[j] * (upper[j] - lower[j]);
      problem.variables.push_back({fmt::format("X{}", j), lower[j], upper[j]});
    }
    for (Index k = draw.size(0, 3); k > 0; --k) {
      const std::string function = random_function(draw, n, 3);
      const double side =
          evaluate({Sense::min, problem.variables, function}, polynomial::Solution{point})
              .objective;
      problem.constraints.push_back(k == 3 && n > 1
                                        ? fmt::format("{} == {}", function, side)
                                        : fmt::format("{} <= {} + 0.2", function, side));
    }
    if (is_disguised) disguise(draw.units(n + 4));
  }

  void disguise(const Vector& units) {
    const auto rewrite = [&](std::string text) {
      for (std::size_t at = text.find('X'); at != std::string::npos; at = text.find('X')) {
        text.replace(at, 2, fmt::format("(x{}/{} - 7)", text[at + 1], units[text[at + 1] - '0']));
      }
      return text;
    };
    for (std::size_t j = 0; j < point.size(); ++j) {
      auto& [name, lower, upper] = problem.variables[j];
      problem.variables[j] = {fmt::format("x{}", j), (lower + 7) * units[j],
                              (upper + 7) * units[j]};
    }
    problem.objective = rewrite(problem.objective);
    std::ranges::transform(problem.constraints, problem.constraints.begin(), rewrite);
    std::ranges::reverse(problem.variables);
  }

  polynomial::Problem problem;
  Vector point;
};

/// The best feasible value among the planted point and many random ones.
double best_sample(const RandomPolynomial& random) {
  const polynomial::Model model(random.problem);
  double best = model.units.factor * model.evaluate(random.point).objective;
  Random numbers(1);
  for (int k = 0; k < 2000; ++k) {
    Vector x;
    for (const sos::Interval bounds : model.box)
      x.push_back(bounds.clamp(bounds.lower + numbers.between(-0.2, 1.2) * bounds.width()));
    if (const Evaluation found = model.evaluate(x); found.violation == 0)
      best = std::min(best, model.units.factor * found.objective);
  }
  return best;
}

TEST_CASE("random polynomial problems close, beat all samples, and do not depend on units") {
  for_each_seed(0, 40, [](int seed) {
    const RandomPolynomial random(seed, false);
    const double sign = random.problem.sense == Sense::min ? 1 : -1;
    const double sample = best_sample(random);
    const Options options{.abs_gap = 1e-6, .node_limit = 5000};
    const polynomial::Result result = solve(random.problem, options);
    REQUIRE(result.status == Status::optimal);
    CHECK(sign * *result.bound <= sample + 1e-9);

    const polynomial::Result disguised = solve(RandomPolynomial(seed, true).problem, options);
    REQUIRE(disguised.status == Status::optimal);
    CHECK(*disguised.objective == Approx(*result.objective).epsilon(2e-4).margin(1e-4));

    for (const Options& partial :
         {Options{.node_limit = 9, .iteration_limit = seed % 5, .starts = 1},
          Options{.method = "sparse-bsos", .hierarchy = {1 + seed % 2, seed % 3}}}) {
      const polynomial::Result rough = solve(random.problem, partial);
      CHECK(sign * rough.bound.value() <= std::min(sample, sign * *result.objective + 1e-4) + 1e-9);
    }
  });
}

TEST_CASE("awkward polynomial problems get the right verdict") {
  const auto [objective, constraint, optimum] = GENERATE(table<std::string, std::string, double>({
      {"x + y", "x^2 + y^2 <= -0.001", infinity},
      {"x + y", "(x^2 + y^2 - 1)^2 + (x*y - 0.6)^2 <= 0.0001", infinity},
      {"x + y", "1 == 2", infinity},
      {"7", "x^3 == y + 2", 7},
      {"c*x", "0.1*c + 0.2*c == 0.3*c", -6},
      {"x + y", "1e-12*x^2 + 1e-12*y^2 <= 2e-12", -2},
      {"(1000*x - 999.5)^6 + (y - 1)^2 + 1", "x <= 5", 1},
      {"(x^2 + y^2 - 1)^2 + 1", "x*y >= 0.1", 1},
  }));
  CAPTURE(objective, constraint);
  const Options options{.abs_gap = 1e-6, .node_limit = 20'000};
  check_closes(polynomial::solve(
                   {Sense::min, {{"x", -2, 2}, {"y", -2, 2}, {"c", 3, 3}}, objective, {constraint}},
                   options),
               options, optimum);
}

TEST_CASE("a stop leaves a polynomial problem's bracket valid") {
  const std::stop_source stop;
  Options options{.gap = 0, .abs_gap = 0, .stop = stop.get_token()};
  options.on_progress = [&](const Progress& progress) {
    if (progress.nodes > 0) stop.request_stop();
  };
  const polynomial::Result result =
      solve(polynomial::read(source_file("tests/data/polynomial-haverly1.json")), options);
  CHECK(result.status == Status::interrupted);
  CHECK(result.bound <= -400);
}

double value_of(const std::string& text) {
  return evaluate({Sense::min, {{"x", 0, 9}, {"y_1", 0, 9}, {"\u03b1[2]", 0, 9}}, text},
                  polynomial::Solution{{2, 3, 5}})
      .objective;
}

TEST_CASE("expressions follow the usual rules") {
  const auto [text, value] =
      GENERATE(table<std::string, double>({{"-x^2", -4},
                                           {"x^2*y_1 - 3*(x + 1)/2", 7.5},
                                           {"x - -y_1 - +1", 4},
                                           {"x/2/4*y_1", 0.75},
                                           {"2*-x**3", -16},
                                           {"x/(1 + 3)^2 + x^0", 1.125},
                                           {" 1.5e1\n\u2212 .5*\u03b1[2]\t", 12.5}}));
  CHECK(value_of(text) == value);
}

TEST_CASE("an error in an expression names its column") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"x + 2y_1", "column 6: expected an operator, but found \"y_1\"; a product needs *"},
      {"\u03b1[2] + y_2", "column 8: unknown variable \"y_2\"; did you mean \"y_1\"?"},
      {"x*(x + 1", "column 3: this bracket is never closed"},
      {"x +", "column 4: expected a number, a name or (, but the text ends"},
      {"x^-1", "column 3: an exponent must be a whole number"},
      {"x^1.5", "column 3: an exponent must be a whole number"},
      {"x^2^3", "column 4: a power of a power needs brackets"},
      {"1/x", "column 3: a divisor must be a number"},
      {"x/(2 - 2)", "column 3: division by zero"},
      {"sin(x)", "column 1: sin is no variable"},
      {"1,5*x", "column 2: expected an operator"},
      {"x + 1e999", "column 5: this is not a number"},
      {"x <= 1", "column 3: a constraint has one comparison"},
      {"1 + (x^64)^64", "column 3: the degree of this term is above 64"},
      {std::string(5000, '('), "column 201: brackets are nested"},
  }));
  const std::string written = text;
  CHECK_THAT(input_error_of([&] { value_of(written); }),
             Catch::StartsWith("objective, " + message));
}

TEST_CASE("a bad polynomial problem names its field") {
  const auto error_of = [](const polynomial::Problem& problem) {
    return input_error_of([&] { solve(problem); });
  };
  using Catch::StartsWith;
  CHECK_THAT(error_of({Sense::min, {{"x", 0, 1}}, "x", {"x >= 0", "x < 1"}}),
             StartsWith("constraints[1], column 3"));
  CHECK_THAT(error_of({Sense::min, {{"x", 0, infinity}}, "x"}), StartsWith("variables[0].upper"));
  CHECK_THAT(error_of({Sense::min, {{"x", 2, 1}}, "x"}), StartsWith("variables[0].lower"));
  CHECK_THAT(error_of({Sense::min, {{"x", 0, 1}, {"x", 0, 1}}, "x"}),
             StartsWith("variables[1].name"));
  CHECK_THAT(error_of({Sense::min, {{"2x", 0, 1}}, "1"}), StartsWith("variables[0].name"));
  CHECK_THAT(error_of({Sense::min, {{"x", 0, 1e19}}, "x^9"}), StartsWith("objective: its terms"));
}

}  // namespace
}  // namespace quadbound::test
