#include <csignal>
#include <fstream>
#include <thread>

#include <sys/resource.h>

#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "core/random.hpp"
#include "engine/search/checkpoint_file.hpp"
#include "formats/json/result_json.hpp"
#include "support/any_kind.hpp"
#include "support/claims.hpp"
#include "support/program.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

/// A solve that branches, and the start of the name of the search that does.
struct Branching {
  std::string search;
  std::string file;
  std::string method = "auto";
};

const std::vector<Branching> branchings{
    {"dnn", "tests/data/stqp-pentagons.json", "dnn-search"},
    {"cells", "tests/data/stqp-dnn-distance-a.json", "envelope-search"},
    {"cells", "tests/data/stqp-uneven-a.json"},
    {"lp", "tests/data/qcqp-quadratic-b.json", "lp-search"},
    {"lp", "tests/data/pooling-deygupte4-like.json"},
    {"sdp", "tests/data/qcqp-quadratic-b.json", "sdp-search"},
    {"secant", "tests/data/qcqp-quadratic-a.json", "scobb"},
    {"assets", "tests/data/deleveraging-3-a.json"},
    {"dives", "tests/data/meanrisk-singular-a.json"},
    {"dives", "tests/data/meanrisk-tour-a.json"},
    {"frontier", "tests/samples/v1-0.8/items.json", "sweep"},
    {"secants", "tests/samples/v1-0.8/factors.json", "secants"},
    {"lifted", "tests/samples/v1-0.8/factors.json", "lifted"},
    {"picks", "tests/samples/v1-0.8/budget.json"},
    {"boxes", "tests/data/polynomial-motzkin.json"},
    {"slopes", "tests/data/wclo-loose-sdp.json"},
    {"slopes", "tests/data/wclo-polyhedral-a.json", "cone-search"},
    {"slopes", "tests/data/systemic-n20-p2-a.json", "cone-search"},
    {"defaults", "tests/data/systemic-negative-payment-pinf-a.json"},
    {"plans", "tests/data/tsaro-integer-p2-a.json"},
    {"plans", "examples/depots.json", "cp"},
    {"integers", "examples/facility-total.json"}};

std::vector<std::string> sections_in(const Path& file) {
  std::string bytes;
  std::vector<std::string> names;
  for (const auto& section : search::read_snapshot(file, bytes).sections)
    names.push_back(section.first);
  return names;
}

Options resuming(const Path& file, Options options = {}) {
  options.checkpoint = options.resume = file;
  return options;
}

double optimum_in(const Summary& result) {
  return result.objective.value_or(result.sense == Sense::min ? infinity : -infinity);
}

void check_same_end(const Summary& resumed, const Summary& straight) {
  CHECK(to_string(resumed.status) == to_string(straight.status));
  CHECK(resumed.certified == straight.certified);
  if (!straight.objective) return;
  const double sign = straight.sense == Sense::min ? 1 : -1;
  const double slack = 1e-7 * (1 + std::abs(*straight.objective));
  CHECK(sign * resumed.bound.value() <= sign * *straight.objective + slack);
  CHECK(sign * resumed.objective.value() >= sign * straight.bound.value() - slack);
}

TEST_CASE("every search goes on from its checkpoint, one batch a run, and after any interruption") {
  const Branching& solve = branchings[GENERATE(range<std::size_t>(0, branchings.size()))];
  CAPTURE(solve.file, solve.method);
  const front::Problem problem = problem_in(solve.file);
  const Summary straight = front::answer(problem, {.options = with_method(solve.method)}).summary();
  const Scratch scratch;
  const Options options = resuming(scratch / "state", with_method(solve.method));

  Random random(straight.nodes, 0);
  Summary last{.sense = straight.sense};
  int runs = 0;
  for (; last.status != straight.status && runs < 400; ++runs) {
    front::Request request{.options = options};
    // Each search of an integer program counts its nodes from 0.
    request.options.node_limit = solve.search == "integers" ? 1 : last.nodes + 1 + last.nodes / 8;
    const std::stop_source stop;
    Index calls_left = runs % 2 == 0 ? -1 : random.below(8);
    request.options.stop = stop.get_token();
    request.options.on_progress = [&](const Progress&) {
      if (calls_left-- == 0) stop.request_stop();
    };
    const front::Answer found = front::answer(problem, request);
    const Summary before = std::exchange(last, found.summary());
    const double sign = last.sense == Sense::min ? 1 : -1;
    if (before.objective) CHECK(sign * optimum_in(last) <= sign * *before.objective + 1e-9);
    if (before.bound && last.status != straight.status)
      CHECK(sign * last.bound.value() >= sign * *before.bound - 1e-9);
    if (last.bound) CHECK(sign * *last.bound <= sign * optimum_in(straight) + 1e-7);
    if (runs < 2 || last.status == straight.status) check_solution(problem, found);
  }
  check_same_end(last, straight);
  CHECK(runs > 1);
  CHECK(last.nodes <= 4 * straight.nodes + 20);
  CHECK_THAT(fmt::format(" {}", fmt::join(sections_in(scratch / "state"), " ")),
             Contains(" " + solve.search));
}

TEST_CASE("a search on supports goes on from its checkpoint") {
  const stqp::Problem problem = random_tree({{24}, {}, 3}, 1);
  const Scratch scratch;
  Options options =
      resuming(scratch / "state", {.iteration_limit = 3000, .method = "support-search"});
  stqp::Result result;
  int runs = 0;
  for (; result.status != Status::optimal && runs < 400; ++runs) {
    options.node_limit = result.nodes + 1 + result.nodes / 4;
    result = stqp::solve(problem, options);
  }
  check_same_end(result, stqp::solve(problem));
  CHECK(runs > 2);
}

TEST_CASE("for every kind, a checkpoint changes no answer, and gives it back with no time at all") {
  for (const std::string& file : one_of_each_kind()) {
    CAPTURE(file);
    const Scratch scratch;
    const front::Problem problem = problem_in(file);
    const Summary plain = front::answer(problem, {}).summary();
    const Summary saved =
        front::answer(problem,
                      {.options = {.checkpoint = scratch / "state", .checkpoint_interval = 0}})
            .summary();
    CHECK((saved.objective == plain.objective && saved.bound == plain.bound &&
           saved.nodes == plain.nodes));
    for (const double seconds : {0.0, 600.0}) {
      const front::Answer resumed =
          front::answer(problem, {.options = {.time_limit = seconds, .resume = scratch / "state"}});
      check_same_end(resumed.summary(), plain);
      check_solution(problem, resumed);
    }
    const std::string other =
        file == "examples/can.json" ? "examples/hiring.json" : "examples/can.json";
    CHECK_THAT(input_error_of([&] {
                 front::answer(problem_in(other), {.options = {.resume = scratch / "state"}});
               }),
               Contains("of another problem"));
  }
}

TEST_CASE("a tighter gap keeps the point and the bound, and searches again") {
  const Scratch scratch;
  const front::Problem problem = problem_in("tests/data/stqp-dnn-distance-a.json");
  const auto solve_to = [&](double gap) {
    return front::answer(problem, {.options = resuming(scratch / "state",
                                                       {.gap = gap, .method = "envelope-search"})})
        .summary();
  };
  REQUIRE(solve_to(1e-2).gap > 1e-3);
  const Summary tight = solve_to(1e-3);
  CHECK((tight.status == Status::optimal && tight.gap <= 1e-3));
  CHECK_THAT(tight.warnings.at(0), Contains("the search began again"));
}

TEST_CASE("a file that is no whole checkpoint of this solve is refused, and left as it is") {
  const Scratch scratch;
  const stqp::Problem problem = tiny_tree(2);
  stqp::solve(problem, {.checkpoint = scratch / "state"});
  const std::string whole = contents_of(scratch / "state");
  const auto error_with = [&](const std::string& bytes) {
    const Path file = scratch.write("copy", bytes);
    std::string error = input_error_of([&] { stqp::solve(problem, resuming(file)); });
    CHECK((error == "no error" || contents_of(file) == bytes));
    return error;
  };
  CHECK(error_with(whole) == "no error");
  for (std::size_t size = 1; size < whole.size(); ++size)
    CHECK_THAT(error_with(whole.substr(0, size)), Contains("copy is cut short"));
  for (std::size_t k = 0; k < whole.size(); ++k) {
    std::string damaged = whole;
    damaged[k] ^= 4;
    CHECK_THAT(error_with(damaged), Contains(k < 24   ? "is not a checkpoint"
                                             : k < 32 ? "the newest that this release reads is 1"
                                             : k < 40 ? "copy is"
                                                      : "is damaged"));
  }
  CHECK_THAT(error_with(whole + "x"), Contains("is damaged"));
  CHECK_THAT(error_with("{}"), Contains("is not a checkpoint"));

  const auto error_of = [&](const stqp::Problem& other, const Options& options) {
    return input_error_of([&] { stqp::solve(other, options); });
  };
  CHECK_THAT(error_of(scaled(problem, 1 + 1e-15), {.resume = scratch / "state"}),
             Contains("of another problem"));
  CHECK_THAT(error_of(problem, {.method = "fw", .resume = scratch / "state"}),
             Contains("written by solve with the method auto"));
  CHECK_THAT(error_of(problem, {.resume = scratch / "absent"}), Contains("absent cannot be read"));
  CHECK_THAT(error_of(problem, {.checkpoint = scratch / "no" / "folder"}),
             Contains("checkpoint: ") && Contains("cannot write"));
  CHECK_THAT(error_of(problem, {.checkpoint = scratch.write("notes", "mine")}),
             Contains("will not be replaced"));
  CHECK(contents_of(scratch / "notes") == "mine");
}

TEST_CASE("a checkpoint that cannot be written leaves the earlier one, and the solve goes on") {
  const Scratch scratch;
  const front::Problem problem = problem_in("tests/data/stqp-uneven-a.json");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  Options options{.checkpoint = scratch / "state"};
  options.on_progress = [&](const Progress&) {
    const rlimit tiny{64, usual.rlim_max};
    setrlimit(RLIMIT_FSIZE, &tiny);
  };
  const Summary result = front::answer(problem, {.options = options}).summary();
  setrlimit(RLIMIT_FSIZE, &usual);
  static_cast<void>(std::signal(SIGXFSZ, handler));
  CHECK(result.status == Status::optimal);
  CHECK_THAT(result.warnings.at(0), Contains("the last checkpoint was not written"));
  check_same_end(front::answer(problem, {.options = {.resume = scratch / "state"}}).summary(),
                 result);
}

TEST_CASE("a solve that is killed at 20 random moments always resumes to the same optimum") {
  const std::vector<Branching> solves{
      {"", "examples/points.lp", "scobb"},
      {"", "tests/data/stqp-dnn-distance-a.json", "envelope-search"},
      {"", "tests/data/wclo-loose-sdp.json", "cone-search"},
      {"", "tests/data/tsaro-integer-p2-a.json"}};
  Random random(1, 0);
  int killed = 0;
  for (const Branching& solve : solves) {
    const Summary straight =
        front::answer(problem_in(solve.file), {.options = {.threads = 1, .method = solve.method}})
            .summary();
    for (int trial = 0; trial < 5; ++trial) {
      const Scratch scratch;
      const std::vector<std::string> command{"solve",           source_file(solve.file),
                                             "--method",        solve.method,
                                             "--threads=1",     "--checkpoint",
                                             scratch / "state", "--resume",
                                             scratch / "state", "--checkpoint-interval=0",
                                             "--output",        scratch / "result.json"};
      Program victim(command);
      victim.wait_for_progress();
      std::this_thread::sleep_for(
          std::chrono::duration<double>(random.uniform() * straight.seconds));
      victim.send(SIGKILL);
      killed += victim.finish().status == -1 ? 1 : 0;
      REQUIRE(run_program(command).status == 0);
      check_same_end(formats::read_result(scratch / "result.json").summary, straight);
    }
  }
  CHECK(killed > 0);
}

TEST_CASE("SIGTERM writes a checkpoint that holds all that the result does") {
  const Scratch scratch;
  const std::string problem = source_file("tests/data/qcqp-box-a.json");
  Program program({"solve", problem, "--method=scobb", "--gap=0", "--abs-gap=0", "--checkpoint",
                   scratch / "state", "--output", scratch / "first.json"});
  while (!exists(scratch / "state")) std::this_thread::sleep_for(std::chrono::milliseconds(5));
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  program.send(SIGTERM);
  REQUIRE(program.finish().status == 0);
  run_program({"solve", problem, "--method=scobb", "--time-limit=0", "--resume", scratch / "state",
               "--output", scratch / "second.json"});
  const Summary first = formats::read_result(scratch / "first.json").summary;
  const Summary second = formats::read_result(scratch / "second.json").summary;
  CHECK((second.objective == first.objective && second.bound == first.bound));
}

TEST_CASE("version 1: the checkpoint of every search still resumes") {
  const Path folder = source_file("tests/samples/v1/checkpoints");
  std::ifstream list(folder / "list.txt");
  int count = 0;
  for (std::string name, file, method; list >> name >> file >> method; ++count) {
    CAPTURE(name);
    const Scratch scratch;
    const front::Problem problem = kinds::read_problem(folder / file, 1);
    const Path sample = folder / (name + ".checkpoint");
    const front::Answer resumed = front::answer(
        problem,
        {.options = {.method = method, .checkpoint = scratch / "state", .resume = sample}});
    Summary straight = front::answer(problem, {.options = with_method(method)}).summary();
    if (name == "conic") {  // The sample's bound has no proof, and gains none by being read.
      straight.certified = false;
      REQUIRE(resumed.summary().warnings.size() == 1);
      straight.warnings = resumed.summary().warnings;
    }
    check_same_end(resumed.summary(), straight);
    check_solution(problem, resumed);
    CHECK(resumed.summary().warnings == straight.warnings);
    // Each section was found by its name. The envelope search turns its prisms into cells.
    std::vector<std::string> expected = sections_in(sample);
    std::ranges::replace(expected, std::string("envelope"), std::string("cells"));
    CHECK_THAT(sections_in(scratch / "state"), Catch::UnorderedEquals(expected));
  }
  CHECK(count == 18);
}

TEST_CASE("a search under limits of release 0.6 keeps its bound and its open nodes") {
  const stqp::Problem problem = stqp::read(source_file("tests/samples/v1-0.6/capped.json"));
  Options options{.resume = source_file("tests/samples/v1-0.6/capped.checkpoint")};
  const stqp::Result resumed = stqp::solve(problem, options);
  check_closes(resumed, options, stqp::solve(problem, {.gap = 1e-7}).objective.value());

  options.time_limit = 0;
  const stqp::Result loaded = stqp::solve(problem, options);
  CHECK(loaded.nodes > 0);
  CHECK(resumed.nodes > loaded.nodes);
  CHECK(loaded.gap < stqp::solve(problem, {.time_limit = 0}).gap);
}

TEST_CASE("a branch and cut of release 0.7 keeps its bound and its open nodes") {
  const qcqp::Problem problem = qcqp::read(source_file("tests/data/qcqp-quadratic-b.json"));
  Options options{.method = "lp-search"};
  const qcqp::Result straight = qcqp::solve(problem, options);
  options.resume = source_file("tests/samples/v1-0.7/cuts.checkpoint");
  const qcqp::Result resumed = qcqp::solve(problem, options);
  check_same_end(resumed, straight);

  options.time_limit = 0;
  const qcqp::Result loaded = qcqp::solve(problem, options);
  CHECK(loaded.nodes > 0);
  CHECK(resumed.nodes > loaded.nodes);
  CHECK(loaded.gap.value() < 1);
}

TEST_CASE("the searches of release 0.8 keep their bounds and their open nodes") {
  const Branching solve = GENERATE(
      Branching{"frontier", "items.json", "sweep"}, Branching{"secants", "factors.json", "secants"},
      Branching{"lifted", "factors.json", "lifted"}, Branching{"picks", "budget.json"});
  CAPTURE(solve.search);
  const Scratch scratch;
  const Path folder = source_file("tests/samples/v1-0.8");
  const front::Problem problem = kinds::read_problem(folder / solve.file, 1);
  Options options = with_method(solve.method);
  const Summary straight = front::answer(problem, {.options = options}).summary();
  options.resume = folder / (solve.search + ".checkpoint");
  options.checkpoint = scratch / "state";
  const Summary resumed = front::answer(problem, {.options = options}).summary();
  check_same_end(resumed, straight);
  CHECK(sections_in(scratch / "state") == sections_in(options.resume));

  options.time_limit = 0;
  const Summary loaded = front::answer(problem, {.options = options}).summary();
  CHECK(loaded.nodes > 0);
  CHECK(resumed.nodes > loaded.nodes);
  CHECK(loaded.gap.value() < 2);
}

TEST_CASE("an envelope search of release 0.2 or 0.4 keeps its bound and its open nodes") {
  const Path sample = source_file(GENERATE("tests/samples/v1/checkpoints/envelope.checkpoint",
                                           "tests/samples/v1-0.4/cells.checkpoint"));
  const stqp::Problem problem =
      stqp::read(source_file("tests/samples/v1/checkpoints/stqp-uneven-a.json"));
  Options options{.method = "envelope-search", .resume = sample};
  const stqp::Result resumed = stqp::solve(problem, options);
  check_closes(resumed, options, stqp::solve(problem, {.gap = 1e-8}).objective.value());

  options.time_limit = 0;
  const stqp::Result loaded = stqp::solve(problem, options);
  CHECK(loaded.nodes > 0);
  CHECK(resumed.nodes > loaded.nodes);
  CHECK(loaded.gap < stqp::solve(problem, {.time_limit = 0, .method = "envelope-search"}).gap);
}

}  // namespace
}  // namespace quadbound::test
