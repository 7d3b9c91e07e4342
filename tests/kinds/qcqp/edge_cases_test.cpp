// Missing bounds, convexity, limits and bad input.

#include <future>

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "engine/global/solve.hpp"
#include "kinds/qcqp/checked.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

TEST_CASE("a stationary point is not called optimal") {
  CHECK(solve(from_lp("Max [ 2 x*y ]/2\nBounds\nx free\ny free")).status == Status::unbounded);
  CHECK(solve(from_lp("Max [ 2 x*y ]/2\nBounds\n-1 <= x <= 1\n-1 <= y <= 1")).objective == 1);
}

TEST_CASE("unboundedness is proved along straight and curved rays") {
  const std::string text =
      GENERATE("Min -x - y\nst\nx - 3 y = 0.1", "Min -x + [ x^2 - 2 x*y + y^2 ]/2",
               "Min -x\nGenerals\nx", "Min [ -2 x*y ]/2\nBounds\nx <= 1",
               "Min [ -2 x*y ]/2\nst\n0.3 x - 0.7 y = 1", "Min -x\nst\n[ x^2 - 4 y^2 ] <= -1");
  CAPTURE(text);
  const qcqp::Result result = solve(from_lp(text));
  CHECK(result.status == Status::unbounded);
  CHECK_THAT(result.warnings.at(0), Contains("along a feasible ray that moves "));
}

TEST_CASE("missing bounds are derived from rows, from the incumbent and from curvature") {
  const auto [text, optimum] = GENERATE(table<std::string, double>(
      {{"Min [ -2 x*y ]/2\nst\nx + y <= 2", -1},
       {"Min [ -2 x*y ]/2\nst\nx - 0.5 y <= 1\ny - 0.5 x <= 1", -4},
       {"Min x + y\nst\n[ x*y ] >= 4", 4},
       {"Min [ 2 x^2 + 2 x*y + 2 y^2 ]/2\nst\n[ x*y ] >= 1\nBounds\nx free\ny free", 3},
       {"Max [ 2 x*y ]/2\nst\n[ x^2 + x*y + y^2 ] <= 3\nBounds\nx free\ny free", 1},
       {"Min r\nst\n[ a^2 - r^2 ] <= 0\n-4 a + [ a^2 - r^2 ] <= -4\nBounds\na free", 1}}));
  CAPTURE(text);
  const qcqp::Result result = solve(from_lp(text));
  check_answer(from_lp(text), {}, result, optimum);
  CHECK(result.status == Status::optimal);
  CHECK(result.certified);
}

TEST_CASE("a variable that prevents a proof is named") {
  // It is unbounded, but only along a parabola.
  const qcqp::Result result = solve(from_lp("Min -x\nst\n-z + [ x*y ] = 0\nx - y = 0"));
  CHECK(result.status == Status::feasible);
  CHECK_FALSE(result.bound);
  CHECK_THAT(result.warnings.back(), Contains("x, y, which prevents a proof"));
}

TEST_CASE("a convex problem is solved without branching, and is certified if it has bounds") {
  const std::string ball = "Min x + y\nst\n[ x^2 + x*y + y^2 ] <= 3\nBounds\nx free\ny free";
  const qcqp::Result bounded = solve(from_lp(ball), {.gap = 1e-8});
  CHECK(bounded.objective == Approx(-2));
  CHECK((bounded.status == Status::optimal && bounded.nodes == 0 && bounded.certified));

  const qcqp::Result valley =
      solve(from_lp("Min -2 x + 2 y + [ 2 x^2 - 4 x*y + 2 y^2 ]/2\nBounds\nx free\ny free"));
  CHECK(valley.objective == Approx(-1));
  CHECK((valley.status == Status::optimal && valley.nodes == 0 && valley.certified));
  CHECK(valley.bound.value() <= -1);
}

TEST_CASE("a convex problem is proved infeasible by its multipliers") {
  const qcqp::Result result =
      solve(from_lp("Min x\nst\n[ x^2 + x*y + y^2 + y*z + z^2 ] <= 0.49\nx + y + z = 1"),
            {.without = {"obbt"}});
  CHECK(result.status == Status::infeasible);
  CHECK(result.nodes == 0);
}

TEST_CASE("convex least squares over the integers has its enumerated optimum") {
  qcqp::Model model = dense_qcqp(7, 0, 1);
  for (Index j = 0; j < 7; ++j) {
    model.objective.products.push_back({j, j, 4});
    model.objective.linear[j].coefficient *= 5;
    model.is_integer[j] = true;
  }
  model.objective.tidy();
  model.add_row({{{0, 1}, {1, 1}, {2, 1}, {3, 2}}}, {1, 1});
  const qcqp::Result result = solve(to_problem(model));
  check_answer(to_problem(model), {}, result, optimum_by_enumeration(model));
  CHECK(result.status == Status::optimal);
}

TEST_CASE("a matrix that is barely indefinite is not taken as convex") {
  const qcqp::Result result = solve(
      from_lp(
          "Min [ 2 x^2 - 4.00002 x*y + 2 y^2 ]/2\nBounds\n-1000 <= x <= 1000\n-1000 <= y <= 1000"),
      {.node_limit = 50});
  CHECK(result.bound <= -10 + 1e-6);
}

TEST_CASE("the objective has no say in infeasibility") {
  const std::string objective = GENERATE("Min 0 x", "Max 1e9 x", "Min [ -2e-9 x*y ]/2");
  CHECK(solve(from_lp(objective + "\nst\n[ x*y ] >= 1.01\nx + y <= 2")).status ==
        Status::infeasible);
  CHECK(solve(from_lp(objective + "\nst\n[ x*y ] >= 0.99\nx + y <= 2")).status == Status::optimal);
}

TEST_CASE("crossed bounds are infeasible, and are named") {
  const qcqp::Result result = solve(from_lp("Min x\nBounds\n2 <= x <= 1"));
  CHECK(result.status == Status::infeasible);
  CHECK_THAT(result.warnings.at(0), Contains("lower bound of x, 2, is above"));
}

TEST_CASE("a slack bound or row changes nothing, and extreme data gets a warning") {
  const std::string huge = GENERATE("1e8", "1e15", "1e20", "inf");
  const qcqp::Result result = solve(from_lp("Min x + 2 y\nst\n[ x*y ] >= 2\nx + y <= " + huge +
                                            "\nBounds\nx <= " + huge + "\ny <= " + huge));
  CHECK(result.status == Status::optimal);
  CHECK(result.objective == Approx(4));
  CHECK(result.warnings.size() == (huge == "1e15" ? 1 : 0));
}

TEST_CASE("a constant shifts the value and the bound in both senses") {
  qcqp::Model model = dense_qcqp(3, 1, 1);
  model.sense = GENERATE(Sense::min, Sense::max);
  const Options options{.gap = 0, .abs_gap = 1e-6};
  const double plain = solve(to_problem(model), options).objective.value();
  model.objective.constant = 100;
  const qcqp::Result shifted = solve(to_problem(model), options);
  CHECK(shifted.objective == Approx(plain + 100).margin(2e-6).epsilon(0));
  CHECK(shifted.bound == Approx(plain + 100).margin(2e-6).epsilon(0));
}

TEST_CASE("Q, its transpose and their mean give the same result") {
  const auto solve_with = [](std::vector<double> Q) {
    return qcqp::solve({.objective = {Array({2, 2}, std::move(Q)), Array({2}, {1, -1})},
                        .lower = {-1},
                        .upper = {2}});
  };
  const qcqp::Result upper = solve_with({1, -6, 0, 2});
  CHECK(upper.objective == -12);
  CHECK(solve_with({1, 0, -6, 2}).solution.x == upper.solution.x);
  CHECK(solve_with({1, -3, -3, 2}).bound == upper.bound);
}

TEST_CASE("a bad QCQP or option is refused with its place and cause") {
  const auto error_after = [](const std::function<void(qcqp::Problem&, Options&)>& spoil) {
    qcqp::Problem problem = to_problem(dense_qcqp(2, 1, 1));
    Options options;
    spoil(problem, options);
    return input_error_of([&] { bound(problem, options); });
  };
  using P = qcqp::Problem;
  CHECK_THAT(error_after([](P& p, auto&) {
               p.objective.q = Array({2}, {1, NAN});
             }),
             Contains("objective.q[1]: is NaN"));
  CHECK_THAT(error_after([](P& p, auto&) {
               p.constraints[0].Q = Array({1, 1}, {1});
             }),
             Contains("constraints[0].Q: has shape 1 x 1"));
  CHECK_THAT(error_after([](P& p, auto&) { p.constraints[0].lower = infinity; }),
             Contains("constraints[0].lower: is inf"));
  CHECK_THAT(error_after([](P& p, auto&) { p.upper[1] = NAN; }), Contains("upper[1]: is nan"));
  CHECK_THAT(error_after([](P& p, auto&) { p.lower.push_back(0); }),
             Contains("lower: has 3 entries"));
  CHECK_THAT(error_after([](P& p, auto&) { p.integer = {2}; }), Contains("integer[0]: is 2"));
  CHECK_THAT(error_after([](P& p, auto&) { p.names = {"a", "a"}; }), Contains("names[1]: repeats"));
  CHECK_THAT(error_after([](P& p, auto&) { p = {}; }), Contains("no variables"));
  CHECK_THAT(error_after([](P&, auto& o) { o.without = {"obt"}; }),
             Contains("did you mean \"obbt\""));
  CHECK_THAT(error_after([](P&, auto& o) { o.method = "scobb"; }), Contains("belongs to solve"));
}

TEST_CASE("a start must be feasible, and is never lost") {
  const qcqp::Problem problem = from_lp("Min x + y\nst\n[ x*y ] >= 4\nBounds\nx <= 9\ny <= 9");
  CHECK(solve(problem, {.time_limit = 0}, {{4, 1}}).objective.value() <= 5);
  CHECK_THAT(input_error_of([&] {
               solve(problem, {}, {{1, 1}});
             }),
             Contains("start: is not feasible"));
}

TEST_CASE("a limit or a stop leaves a QCQP with an honest status and a valid bracket") {
  const qcqp::Problem problem = to_problem(dense_qcqp(8, 2, 2));
  const double optimum = solve(problem, {.gap = 1e-6}).objective.value();
  const std::string method = GENERATE("auto", "sdp-search", "scobb");
  const std::stop_source stop;
  const auto interrupt = [&](const Progress& progress) {
    if (progress.objective) stop.request_stop();
  };
  for (auto [options, status] :
       {std::pair(Options{.time_limit = 0}, Status::time_limit),
        std::pair(Options{.memory_limit = 0}, Status::memory_limit),
        std::pair(Options{.stop = stop.get_token(), .on_progress = interrupt},
                  Status::interrupted)}) {
    options.method = method;
    CAPTURE(method, to_string(status));
    const qcqp::Result result = solve(problem, options);
    check_answer(problem, options, result, optimum, 1e-6);
    CHECK(result.status == status);
  }
}

TEST_CASE("a QCQP's result depends on neither threads nor other solves") {
  const qcqp::Problem problem = to_problem(dense_qcqp(12, 3, 3));
  const std::string method = GENERATE("auto", "lp-search", "scobb");
  const auto solve_on_threads = [&](int threads) {
    return solve(problem, {.node_limit = 60,
                           .threads = threads,
                           .method = method,
                           .starts = 2,
                           .without = {"obbt", "eigenvectors"}});
  };
  auto beside = std::async(std::launch::async, solve_on_threads, 3);
  const qcqp::Result serial = solve_on_threads(1);
  const qcqp::Result parallel = beside.get();
  CHECK(serial.nodes > 2);
  CHECK(serial.nodes == parallel.nodes);
  CHECK(serial.bound == parallel.bound);
  CHECK(serial.solution.x == parallel.solution.x);
}

/// Puts a NaN into the first member of each batch after the first.
class SpoilingBackend final : public cpu::CpuBackend {
 public:
  SpoilingBackend() : CpuBackend(1, "auto") {}

  std::unique_ptr<ConicBatch> load_conic(const ConicProblems& problems,
                                         const Deadline& deadline) override {
    std::unique_ptr<ConicBatch> batch = CpuBackend::load_conic(problems, deadline);
    if (batches_++ > 0) batch->write(0, problems.shape.at.cost, std::vector<double>{NAN});
    return batch;
  }

 private:
  int batches_ = 0;
};

TEST_CASE("a node whose relaxation fails is not pruned") {
  const qcqp::Model model = dense_qcqp(8, 2, 2);
  const double optimum = solve(to_problem(model), {.gap = 1e-6}).objective.value();
  const Options options{.node_limit = 300, .method = GENERATE("sdp-search", "scobb"), .starts = 1};
  const auto open = [](auto&) { return std::make_unique<SpoilingBackend>(); };
  const qcqp::Result result = qcqp::run(to_problem(model), {options, Command::solve, open});
  check_answer(to_problem(model), options, result, optimum, 1e-6);
  CHECK(result.status != Status::optimal);
}

}  // namespace
}  // namespace quadbound::test
