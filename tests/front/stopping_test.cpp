#include <catch2/catch.hpp>

#include "front/answer.hpp"
#include "support/any_kind.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/program.hpp"

namespace quadbound::test {
namespace {

/// Small problems are then ended as large ones do.
struct NoGrace {
  NoGrace() { Deadline::set_grace_factor(0); }
  NoGrace(const NoGrace&) = delete;
  NoGrace& operator=(const NoGrace&) = delete;
  ~NoGrace() { Deadline::set_grace_factor(1); }
};

void check_beside(const front::Problem& problem, const front::Answer& cut, const Summary& whole) {
  const Summary& found = cut.summary();
  CAPTURE(to_string(found.status), found.objective.value_or(NAN), found.bound.value_or(NAN));
  check_solution(problem, cut);
  CHECK(found.sense == whole.sense);
  CHECK((found.status == Status::time_limit || found.status == whole.status));
  const double sign = whole.sense == Sense::min ? 1 : -1;
  const double slack = 1e-6 * (1 + std::abs(whole.objective.value()));
  if (found.bound) CHECK(sign * (*found.bound - *whole.objective) <= slack);
  if (found.objective) CHECK(sign * (whole.bound.value() - *found.objective) <= slack);
}

TEST_CASE("for every kind, a solve that is ended at any moment is valid, and resumes") {
  const std::string file = GENERATE(from_range(one_of_each_kind()));
  CAPTURE(file);
  const front::Problem problem = problem_in(file);
  const Summary whole = front::answer(problem, {}).summary();
  const Scratch scratch;
  const NoGrace strict;
  for_each_seed(0, 28, [&](int seed) {
    if (seed % thinning() != 0) return;
    const double share = std::fmod(0.618034 * seed, 1);
    check_beside(problem,
                 front::answer(problem, {.options = {.time_limit = share * share * whole.seconds}}),
                 whole);
    if (seed % 7 != 0) return;
    Options options{.time_limit = share * whole.seconds,
                    .checkpoint = scratch / std::to_string(seed)};
    check_beside(problem, front::answer(problem, {.options = options}), whole);
    options.resume = options.checkpoint;
    options.time_limit.reset();
    const front::Answer resumed = front::answer(problem, {.options = options});
    check_beside(problem, resumed, whole);
    CHECK(resumed.summary().status == whole.status);
  });
}

TEST_CASE("a solve that is overdue while it is prepared says so, and claims nothing") {
  const front::Problem problem = problem_in(
      GENERATE("examples/points.lp", "examples/blending.json", "tests/data/deleveraging-3-a.json",
               "examples/overtime.json", "examples/hiring.json", "tests/data/meanrisk-mixed-a.json",
               "examples/can.json", "examples/inventory.json"));
  const NoGrace strict;
  const Summary found = front::answer(problem, {.options = {.time_limit = 0}}).summary();
  CHECK(found.status == Status::time_limit);
  CHECK((!found.objective && !found.bound));
  CHECK_THAT(found.warnings.at(0), Catch::Contains("still being prepared"));
}

TEST_CASE("for every kind, a solve that is stopped leaves no thread behind") {
  const auto threads = [] {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  };
  const front::Problem problem = problem_in(GENERATE(from_range(one_of_each_kind())));
  const auto before = threads();
  // One thread starts no idle pool.
  const double whole = front::answer(problem, {.options = {.threads = 1}}).summary().seconds;
  const NoGrace strict;
  for (const double share : {0.1, 0.3, 0.6}) {
    front::answer(problem, {.options = {.time_limit = share * whole, .threads = 1}});
    CHECK(threads() <= before);
  }
}

TEST_CASE("a time limit ends the reading of a file that has no end") {
  const Scratch scratch;
  const Path file = scratch / "endless.lp";
  const std::string feed =
      R"(mkfifo "$0"; while printf '%65536s\n'; do sleep 0.002; done >"$0" & exec "$@")";
  const Outcome outcome = Program({"solve", file, "--time-limit=0", "--json"},
                                  Program::Stderr::file, {"sh", "-c", feed, file})
                              .finish();
  CHECK(outcome.status == 0);
  CHECK_THAT(outcome.out, Catch::Contains(R"("problem": null, "status": "time_limit")") &&
                              Catch::Contains("still being read"));
}

TEST_CASE("for every kind, ten solves give the same bits") {
  const std::string file = GENERATE(from_range(one_of_each_kind()));
  CAPTURE(file);
  const front::Problem problem = problem_in(file);
  const auto text_with = [&](int threads) {
    front::Answer found = front::answer(problem, {.options = {.threads = threads}});
    found.summary().seconds = 0;
    for (Progress& moment : found.summary().trace) moment.seconds = 0;
    return front::result_json(problem, found, 1);
  };
  const std::string first = text_with(1);
  for (int run = 1; run < 10; run += thinning()) CHECK(text_with(1 + run % 3) == first);
}

}  // namespace
}  // namespace quadbound::test
