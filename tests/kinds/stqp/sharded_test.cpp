#include <cmath>

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "core/random.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/forwarding_worker.hpp"
#include "support/on_backend.hpp"
#include "support/ranks.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

namespace sharded = stqp::sharded;
using Catch::Contains;

/// Uneven, and often with ranks that get nothing.
std::vector<Index> random_split(const stqp::Problem& problem, int seed) {
  Random random(seed, 7);
  std::vector<Index> counts(1 + seed % 4);
  for (Index k = 0; k < problem.stages[0].C.shape()[0]; ++k)
    ++counts[random.below(std::ssize(counts))];
  return counts;
}

TEST_CASE("on any split of the scenarios, each method holds the enumerated optimum") {
  for_each_seed(0, 60, [](int seed) {
    const stqp::Problem problem = tiny_tree(seed);
    if (problem.stages.empty()) return;
    const double optimum = optimum_by_enumeration(problem);
    for (const std::string method :
         {"auto", "dnn-search", "envelope-search", "fw", "closed-form", "envelope", "dnn"}) {
      CAPTURE(method);
      const Options options{
          .iteration_limit = method == "dnn" ? std::optional<Index>(200) : std::nullopt,
          .method = method,
          .starts = 2};
      const stqp::Result result = solve_on_ranks(problem, random_split(problem, seed / 3), options);
      (method == "auto" || method.ends_with("search") ? check_closes : check_holds)(result, options,
                                                                                    optimum);
    }
  });
}

TEST_CASE("ranks take the same steps as one process") {
  const auto shape = GENERATE(TreeShape{{3, 4}, {23}, 1}, TreeShape{{3, 2, 3}, {7, 30}, 2, 0.7});
  const stqp::Problem problem = random_tree(shape, 3);
  const Options options{.gap = 0,
                        .iteration_limit = 60,
                        .method = GENERATE("fw", "closed-form", "envelope", "dnn"),
                        .starts = 3};
  const stqp::Result alone = stqp::solve(problem, options);
  const stqp::Result together = solve_on_ranks(problem, {2, shape.counts[0] - 3, 1}, options);
  CHECK(together.objective.value_or(0) == Approx(alone.objective.value_or(0)).epsilon(1e-9));
  // An iteration's inexact eigenvectors depend on which scenarios share a SIMD vector.
  CHECK(together.bound.value_or(0) ==
        Approx(alone.bound.value_or(0)).epsilon(options.method == "dnn" ? 1e-5 : 1e-12));
}

TEST_CASE("ranks prove a convex problem from its tangent, with no search") {
  const stqp::Problem problem = generated("distance", 4, 4, 50, 1);
  const stqp::Result result = solve_on_ranks(problem, {20, 30}, Options{});
  CHECK((result.status == Status::optimal && result.nodes == 0));
  CHECK(result.gap.value() <= Options{}.gap);
  CHECK(result.bound.value() >= stqp::solve(problem).objective.value());
}

TEST_CASE("ranks branch inside each other's scenarios") {
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const Options options{.gap = 2e-3, .method = "dnn-search", .starts = 1};
  const stqp::Result result = solve_on_ranks(problem, {1, 0, 1}, options);
  check_closes(result, options, optimum_by_enumeration(problem));
  CHECK(result.nodes >= 5);
}

TEST_CASE(
    "an iteration exchanges a roll call and the first stage's block, whatever the scenarios") {
  const stqp::Problem problem = generated("uniform", 5, 5, GENERATE(4, 200), 1);
  const Index half = problem.stages[0].C.shape()[0] / 2;
  const auto doubles_in = [&](Index iterations) {
    const Options options{
        .gap = 0, .abs_gap = 0, .iteration_limit = iterations, .method = "dnn", .starts = 1};
    Index doubles = 0;
    int last_count = 0;
    int longest = 0;
    bool has_histogram = false;
    solve_on_ranks(
        problem, {half, half},
        [&](const stqp::Problem& share, const Communicator& ranks) {
          return sharded::bound(share, ranks, options);
        },
        [&](int rank, int count) {
          // The result's quantiles come last, and start with a histogram.
          if (rank == 0 && count == 4097) has_histogram = true;
          if (rank != 0 || has_histogram) return;
          longest = std::max(longest, count);
          if (count == 21) doubles += last_count + count;
          last_count = count;
        });
    CHECK(longest == 21 + 7);  // a certificate
    return doubles;
  };
  CHECK(doubles_in(9) - doubles_in(8) == 4 + 21);
}

std::vector<std::string> errors_when(
    const std::function<void(stqp::Problem&, Options&)>& spoil_second) {
  const stqp::Problem problem = random_tree({{2, 2}, {6}, 1}, 1);
  return on_ranks(3, [&](const Communicator& ranks) {
    stqp::Problem share = share_of(problem, {2, 2, 2}, ranks.rank).problem;
    Options options;
    if (ranks.rank == 1) spoil_second(share, options);
    sharded::solve(share, ranks, options);
  });
}

TEST_CASE("bad input on one rank is the same error on all") {
  using Spoil = std::function<void(stqp::Problem&, Options&)>;
  const std::vector<std::pair<Spoil, std::string>> faults{
      {[](auto& share, auto&) {
         share.stages[0].c = Array({2, 2}, {0, 0, NAN, 0});
       },
       "input: stages[0].c[1][0]: is NaN, but must be a finite number (on rank 1)"},
      {[](auto& share, auto&) { share.stages[0].B = {}; },
       "input: stages[0].B: is missing (on rank 1)"},
      {[](auto& share, auto&) { share.stages[0].probabilities[0] += 0.5; }, "sum to 1.5"},
      {[](auto& share, auto&) { share.stages[0].probabilities = {}; }, "has 0 entries"},
      {[](auto& share, auto&) { share.sense = Sense::max; }, "must be the same on all ranks"},
      {[](auto& share, auto&) { share.stages = {}; }, "must be the same on all ranks"},
      {[](auto& share, auto&) {
         share = share_of(random_tree({{2, 3}, {6}, 1}, 1), {2, 2, 2}, 1).problem;
       },
       "same number of decisions"},
      {[](auto&, auto& options) { options.gap = -1; }, "input: gap: must be at least 0"},
      {[](auto&, auto& options) { options.seed = 1; }, "may differ between ranks"},
      {[](auto&, auto& options) { options.device = "cuda:99"; }, "resource: device cuda:99"}};
  for (const auto& [spoil, message] : faults) {
    const std::vector<std::string> errors = errors_when(spoil);
    CHECK_THAT(errors[0], Contains(message));
    CHECK(errors == std::vector(3, errors[0]));
  }
}

TEST_CASE("a callback's exception reaches its own caller, and is an error on the other ranks") {
  const std::vector<std::string> errors = errors_when([](auto&, Options& options) {
    options.on_progress = [](const Progress&) { throw std::logic_error("mine"); };
  });
  CHECK(errors == std::vector<std::string>{"error: mine (on rank 1)", "foreign: mine",
                                           "error: mine (on rank 1)"});
}

TEST_CASE("ranks that make different calls end with an error, and do not wait") {
  const stqp::Problem problem = random_tree({{2, 2}, {2}, 1}, 1);
  const std::vector<std::string> errors = on_ranks(2, [&](const Communicator& ranks) {
    const stqp::Problem share = share_of(problem, {1, 1}, ranks.rank).problem;
    if (ranks.rank == 0) sharded::solve(share, ranks);
    sharded::evaluate(share, {{0.5, 0.5}, {Array({1, 2}, {0, 0})}}, ranks);
  });
  for (const std::string& error : errors) CHECK(error != "");
  CHECK_THAT(
      on_ranks(
          2,
          [&](const Communicator& ranks) {
            sharded::solve(share_of(problem, {1, 1}, ranks.rank).problem, ranks, {.method = "pfw"});
          })[1],
      Contains("runs on one rank only"));
}

TEST_CASE("a stop on one rank, at any exchange, ends all with a valid bracket") {
  const stqp::Problem problem =
      GENERATE(pentagon_tree({{1, 5}, {2}}, 1), random_tree({{2, 2, 2}, {2, 3}, 1}, 4));
  const double optimum = optimum_by_enumeration(problem);
  for (int moment = 0, interrupted = 0;; moment += 2 + moment / 8) {
    CAPTURE(moment);
    const std::stop_source stop;
    int calls = 0;
    const stqp::Result result = solve_on_ranks(
        problem, {1, 1},
        [&](const stqp::Problem& share, const Communicator& ranks) {
          return sharded::solve(
              share, ranks,
              {.starts = 1, .stop = ranks.rank == 1 ? stop.get_token() : std::stop_token()});
        },
        [&](int rank, int) {
          if (rank == 1 && calls++ == moment) stop.request_stop();
        });
    check_holds(result, {}, optimum);
    if (result.status != Status::interrupted) {
      CHECK((result.status == Status::optimal && interrupted > 10));
      break;
    }
    ++interrupted;
  }
}

TEST_CASE("MPI that allows no second thread gets none by default, and a warning") {
  const auto errors = on_ranks(1, [](Communicator ranks) {
    const auto warnings_with = [&](int threads) {
      return stqp::sharded::solve(tiny_tree(2), ranks, {.threads = threads}).warnings;
    };
    CHECK(warnings_with(2).empty());
    ranks.is_single_threaded = 1;
    CHECK(Ranks(&ranks).threads_for(0) == 1);
    CHECK(warnings_with(1).empty());
    CHECK(warnings_with(2) ==
          std::vector<std::string>{
              "MPI was initialised for a single thread, but the options ask for more; ask "
              "MPI_Init_thread for MPI_THREAD_FUNNELED"});
  });
  CHECK(errors[0].empty());
}

TEST_CASE("a limit on one rank holds for all") {
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const auto status_with = [&](const Options& second) {
    return solve_on_ranks(problem, {1, 1},
                          [&](const stqp::Problem& share, const Communicator& ranks) {
                            return sharded::solve(
                                share, ranks,
                                ranks.rank == 1 ? second : Options{.method = "dnn-search"});
                          })
        .status;
  };
  CHECK(status_with({.time_limit = 0, .method = "dnn-search"}) == Status::time_limit);
  CHECK(status_with({.memory_limit = 1e-3, .method = "dnn-search"}) == Status::memory_limit);
}

/// Cannot load more than a number of nodes at once.
class CrampedWorker final : public ForwardingWorker {
 public:
  CrampedWorker(std::unique_ptr<TreeWorker> inner, std::size_t most)
      : ForwardingWorker(std::move(inner)), most_(most) {}

  std::unique_ptr<LocalDnnBatch> load(const DnnProblems& problems,
                                      const Deadline& deadline) override {
    if (problems.members.size() > most_) throw std::bad_alloc();
    return ForwardingWorker::load(problems, deadline);
  }

 private:
  std::size_t most_;
};

class CrampedBackend final : public cpu::CpuBackend {
 public:
  explicit CrampedBackend(std::size_t most) : CpuBackend(1, "auto"), most_(most) {}

  std::unique_ptr<TreeWorker> load_tree(TreeView tree) override {
    return std::make_unique<CrampedWorker>(CpuBackend::load_tree(tree), most_);
  }

 private:
  std::size_t most_;
};

TEST_CASE("if one rank lacks the memory for a batch, all halve it, or all end") {
  const stqp::Problem problem = pentagon_tree({{1, 5}, {2}}, 1);
  const Options options{.gap = 2e-3, .method = "dnn-search", .starts = 1};
  const std::size_t most = GENERATE(0, 1);
  const stqp::Result result =
      solve_on_ranks(problem, {1, 1}, [&](const stqp::Problem& share, const Communicator& ranks) {
        return test::solve_on(
            share, options,
            [&](auto&) { return std::make_unique<CrampedBackend>(ranks.rank == 1 ? most : 99); },
            &ranks);
      });
  check_holds(result, options, optimum_by_enumeration(problem));
  CHECK(result.status == (most == 0 ? Status::memory_limit : Status::optimal));
}

TEST_CASE("a checkpoint of some ranks resumes on any number") {
  const Scratch scratch;
  const stqp::Problem problem = pentagon_tree({{1, 2, 5}, {2, 2}}, 1);
  Options options{.gap = 2e-3,
                  .method = "dnn-search",
                  .starts = 1,
                  .checkpoint = scratch / "state",
                  .resume = scratch / "state"};
  const std::vector<std::vector<Index>> splits{{1, 0, 1}, {2}, {1, 1}, {0, 2}};
  stqp::Result result;
  std::size_t runs = 0;
  for (; result.status != Status::optimal && runs < 100; ++runs) {
    options.node_limit = result.nodes + 1;
    const stqp::Result before =
        std::exchange(result, solve_on_ranks(problem, splits[runs % 4], options));
    CHECK(result.objective.value() <= before.objective.value_or(infinity) + 1e-14);
    CHECK(result.bound >= before.bound);
  }
  check_closes(result, options, optimum_by_enumeration(problem));
  CHECK(runs > 2);
}

TEST_CASE("each rank reads its share of a file, however the arrays are given") {
  const Path file =
      source_file(Path("tests/samples/v1") /
                  GENERATE("inline.json", "files.json", "ties.recipe.json", "portfolio.json"));
  const stqp::Problem whole = stqp::read(file);
  const int size = GENERATE(1, 2, 3, 5);
  std::vector<sharded::Share> shares(size);
  REQUIRE(on_ranks(size, [&](const Communicator& ranks) {
            shares[ranks.rank] = sharded::read(file, ranks);
          }) == std::vector<std::string>(size));
  std::vector<Index> counts(size);
  for (Index k = 0; k < whole.stages[0].C.shape()[0]; ++k) ++counts[k % size];
  for (int rank = 0; rank < size; ++rank) {
    const sharded::Share expected = share_of(whole, counts, rank);
    REQUIRE(shares[rank].nodes == expected.nodes);
    for (std::size_t d = 0; d < whole.stages.size(); ++d) {
      const stqp::Stage& left = shares[rank].problem.stages[d];
      const stqp::Stage& right = expected.problem.stages[d];
      CHECK((left.B.to_dense() == right.B.to_dense() && left.C.to_dense() == right.C.to_dense()));
      CHECK((left.c.to_dense() == right.c.to_dense() && left.probabilities == right.probabilities));
      CHECK(left.parent == right.parent);
    }
  }
}

TEST_CASE("a fault in one rank's part of a file has the file's own numbers") {
  const Scratch scratch;
  const auto error_in = [&](const std::string& stages) {
    const Path file = scratch.write(
        "tree.json", R"({"problem": "stqp", "A": [[1]], "stages": [{"C": [[[1]], [[1]], [[1]]], )" +
                         stages + "}]}");
    return on_ranks(2, [&](const Communicator& ranks) { sharded::read(file, ranks); })[0];
  };
  CHECK_THAT(error_in(R"("B": [[[0]], [[0]], [[1e200]]])"),
             Contains("tree.json: stages[0].B[2][0][0]: is 1e+200"));
  CHECK_THAT(error_in(R"("B": [[[0]], [[0]]])"),
             Contains("stages[0].B: shape: has 2 nodes, but the stage has 3"));
  CHECK_THAT(
      error_in(R"("B": [[[0]], [[0]], [[0]]]}, {"C": [[[1]]], "B": [[[0, 0]]], "parent": [3])"),
      Contains("stages[1].parent[0]: is 3"));
}

}  // namespace
}  // namespace quadbound::test
