// This file is all that a new kind needs. It finds the point of a box that is nearest to a target.

#include <catch2/catch.hpp>
#include <quadbound/quadbound.h>

#include "engine/solve/scaffold.hpp"
#include "front/answer.hpp"
#include "kinds/typed_kind.hpp"
#include "linalg/fields.hpp"
#include "support/files.hpp"

namespace quadbound::nearest {
namespace {

/// It minimises the largest |x - target| over |x| <= radius.
struct Problem {
  Vector target;
  double radius;
};

struct Result : Summary {
  Vector solution;
};

Outline outline() {
  return {Sense::min, {"auto", "clamp"}};
}

Evaluation evaluate(const Problem& problem, const Vector& x) {
  require_values("solution.x", x, std::ssize(problem.target), "one for each of target");
  Evaluation found{0, 0};
  for (std::size_t j = 0; j < x.size(); ++j) {
    found.objective = std::max(found.objective, std::abs(x[j] - problem.target[j]));
    found.violation = std::max(found.violation, std::abs(x[j]) - problem.radius);
  }
  return found;
}

Result run(const Problem& problem, const Call& call) {
  return Scaffold::solve<Result>(call, outline(), [&](Scaffold& scaffold, Result& result) {
    const SolveContext context = scaffold.context({});
    Vector& x = result.solution;
    const auto clamp = [&] {
      x = problem.target;
      for (double& entry : x) entry = std::clamp(entry, -problem.radius, problem.radius);
      const double distance = evaluate(problem, x).objective;
      context.bracket.offer_value(distance);
      context.bracket.offer_bound(distance * (1 - epsilon));
    };
    scaffold.run(context, {.method = clamp, .judge = [&] { return evaluate(problem, x); }});
  });
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve_from(const Problem& problem, const Vector& /*start*/, const Options& options) {
  return run(problem, {options});
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, {options, Command::bound});
}

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("nearest", outline().methods) {}

 private:
  Problem from_json(const formats::Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys({"problem", "version", "target", "radius"});
    return {read_numbers(root.at("target")), root.at("radius").number()};
  }
  Vector read_solution(const Problem& /*problem*/, const formats::Json& value) const override {
    return read_numbers(value.at("x"));
  }
  std::string solution_json(const Problem& /*problem*/, const Result& result,
                            int /*threads*/) const override {
    return fmt::format(R"({{"x": {}}})", formats::json_list(result.solution));
  }
  kinds::LabelledLines solution_lines(const Problem& /*problem*/,
                                      const Result& result) const override {
    return {{"point", kinds::show_nonzeros(result.solution, kinds::indexed("x"))}};
  }
  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} coordinates", problem.target.size());
  }
  kinds::CheckTolerance check_tolerance(const Problem& /*problem*/) const override {
    return {Sense::min, 0};
  }
};

void register_once() {
  static const Registration only;
  if (std::ranges::count(kinds::all(), &only) == 0) kinds::add(only);
}

TEST_CASE("a kind that one file registers is solved as the command line solves it") {
  register_once();
  const test::Scratch scratch;
  const auto file =
      scratch.write("toy.json", R"({"problem": "nearest", "target": [5, -1], "radius": 2})");
  const front::Problem problem = kinds::read_problem(file, 1);
  CHECK(problem.kind->describe(problem) == "nearest: 2 coordinates");
  const front::Answer found = front::answer(problem, {.options = {.method = "clamp"}});
  CHECK(found.summary().status == Status::optimal);
  CHECK(found.summary().objective == 3);
  CHECK_THAT(front::result_json(problem, found, 1),
             Catch::Contains(R"("problem": "nearest")") && Catch::Contains(R"("x": [2, -1])"));
  CHECK_THROWS_WITH(front::answer(problem, {.options = {.method = "clam"}}),
                    Catch::Contains("clamp"));
  CHECK_THROWS_WITH(kinds::kind_named("neerest"), Catch::Contains("nearest"));
}

TEST_CASE("a kind that one file registers is solved from C") {
  register_once();
  quadbound_problem* problem = nullptr;
  quadbound_result* result = nullptr;
  REQUIRE(quadbound_problem_new("nearest", &problem) == QUADBOUND_OK);
  CHECK(quadbound_problem_set_json(problem, "target", "[0.5, -7]") == QUADBOUND_OK);
  CHECK(quadbound_problem_set_number(problem, "radius", 1) == QUADBOUND_OK);
  REQUIRE(quadbound_solve(problem, nullptr, &result) == QUADBOUND_OK);
  double objective = 0;
  double violation = 1;
  CHECK(quadbound_evaluate(problem, nullptr, result, &objective, &violation) == QUADBOUND_OK);
  CHECK(objective == 6);
  CHECK(violation == 0);
  quadbound_result_free(result);
  quadbound_problem_free(problem);
}

}  // namespace
}  // namespace quadbound::nearest
