#include <catch2/catch.hpp>

#include "front/answer.hpp"
#include "support/any_kind.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

TEST_CASE("for every kind, a start is in hand before any search") {
  for (const std::string& file : one_of_each_kind()) {
    CAPTURE(file);
    const front::Problem problem = problem_in(file);
    const front::Answer best = front::answer(problem, {});
    const double optimum = best.summary().objective.value();
    std::optional<double> first;
    front::Request request{.start = front::result_document(problem, best).view()};
    request.options.on_progress = [&](const Progress& now) {
      first = first ? first : now.objective;
    };
    const front::Answer found = front::answer(problem, request);
    CHECK(first.value() == Approx(optimum).epsilon(1e-6));
    CHECK(found.summary().status == Status::optimal);
    CHECK(found.summary().objective.value() == Approx(optimum).epsilon(2e-4));
    CHECK(found.summary().warnings == best.summary().warnings);
    check_solution(problem, found);
  }
}

TEST_CASE("a pooling start serves every formulation") {
  const front::Problem problem = problem_in("tests/data/pooling-haverly3.json");
  const front::Answer best = front::answer(problem, {});
  const front::Answer found =
      front::answer(problem, {.options = {.time_limit = 0},
                              .own = {{"formulation", GENERATE("p", "q", "pq")}},
                              .start = front::result_document(problem, best).view()});
  CHECK(found.summary().objective.value() == Approx(best.summary().objective.value()));
}

TEST_CASE("a start that is not feasible is left out with a warning") {
  const auto [file, key] =
      GENERATE(table<std::string, std::string>({{"examples/three-stage.json", "x"},
                                                {"tests/data/qcqp-quadratic-b.json", "x"},
                                                {"tests/data/deleveraging-3-a.json", "y1"},
                                                {"examples/blending.json", "flows"},
                                                {"examples/overtime.json", "u"},
                                                {"tests/data/systemic-n20-p2-a.json", "u"},
                                                {"examples/hiring.json", "z"},
                                                {"examples/depots.json", "capacity"},
                                                {"tests/data/meanrisk-mixed-a.json", "x"},
                                                {"examples/can.json", "x"},
                                                {"examples/pentagon.dat-s", "x"},
                                                {"examples/investor.json", "weights"},
                                                {"examples/facility-total.json", "x"}}));
  CAPTURE(file);
  const front::Problem problem = problem_in(file);
  const front::Answer best = front::answer(problem, {});
  formats::JsonBuilder start = front::result_document(problem, best);
  start.set_number("solution." + key + "[0]", -1e6);
  const Summary found = front::answer(problem, {.start = start.view()}).summary();
  CHECK(found.objective == best.summary().objective);
  CHECK_THAT(found.warnings.at(0), Contains("the start was left out"));

  start.set_json("solution." + key, "[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]");
  CHECK_THAT(input_error_of([&] { front::answer(problem, {.start = start.view()}); }),
             Contains("17"));
}

TEST_CASE("the option --start takes a result file, and names what is wrong with another") {
  const Scratch scratch;
  const std::string problem = source_file("examples/points.lp");
  run_program({"solve", problem, "--output", scratch / "best.json"});
  const auto from = [&](const Path& start) {
    return run_program({"solve", problem, "--time-limit=0", "--quiet", "--start", start});
  };
  CHECK_THAT(from(scratch / "best.json").out, Contains("solution    "));
  CHECK_THAT(from(scratch.write("none.json", R"({"solution": null})")).out,
             Contains("the start has no solution"));
  CHECK_THAT(from(scratch.write("short.json", R"({"solution": {"x": [1]}})")).err,
             Contains("--start: has shape 1"));
  CHECK_THAT(from(source_file("tests/samples/v1/inline.result.json")).err,
             Contains("--start: problem: is \"stqp\""));
  CHECK(from(scratch / "absent.json").status == 2);
}

}  // namespace
}  // namespace quadbound::test
