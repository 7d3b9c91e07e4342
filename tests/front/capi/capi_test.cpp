#include <cmath>
#include <thread>

#include <malloc.h>

#include <catch2/catch.hpp>
#include <quadbound/quadbound.h>

#include "support/any_kind.hpp"
#include "support/program.hpp"
#include "support/ranks.hpp"

/// Null unless a sanitizer's allocator has taken the place of the C library's.

extern "C" [[gnu::weak]] std::size_t __sanitizer_get_current_allocated_bytes();

namespace quadbound::test {
namespace {

using Catch::Contains;

/// The handles of one solve.
struct Handles {
  Handles() { quadbound_options_new(&options); }
  Handles(const Handles&) = delete;
  Handles& operator=(const Handles&) = delete;
  ~Handles() {
    quadbound_result_free(result);
    quadbound_options_free(options);
    quadbound_problem_free(problem);
  }

  int read(const std::string& file, const quadbound_communicator* ranks = nullptr) {
    return quadbound_problem_read(source_file(file).c_str(), ranks, &problem);
  }
  int solve() {
    quadbound_result_free(result);
    return quadbound_solve(problem, options, &result);
  }
  void set(const char* key, const std::vector<Index>& shape, const double* values) const {
    REQUIRE(quadbound_problem_set_array(problem, key, static_cast<int>(shape.size()), shape.data(),
                                        values) == QUADBOUND_OK);
  }
  [[nodiscard]] double number(const char* key) const {
    double value = -1;
    return quadbound_result_number(result, key, &value) == QUADBOUND_OK ? value : -1;
  }
  [[nodiscard]] std::string text(const char* key) const {
    const char* value = nullptr;
    return quadbound_result_text(result, key, &value) == QUADBOUND_OK ? value : quadbound_message();
  }
  [[nodiscard]] std::vector<double> array(const char* key) const {
    Index count = 0;
    const double* values = nullptr;
    REQUIRE(quadbound_result_array(result, key, &count, &values) == QUADBOUND_OK);
    return {values, values + count};
  }

  quadbound_problem* problem = nullptr;
  quadbound_options* options = nullptr;
  quadbound_result* result = nullptr;
};

TEST_CASE("C: a solver takes updates, and many problems are solved at once") {
  Handles c;
  REQUIRE(c.read("examples/diet.lp") == QUADBOUND_OK);
  quadbound_solver* solver = nullptr;
  REQUIRE(quadbound_solver_new(c.problem, &solver) == QUADBOUND_OK);
  Handles changes;
  quadbound_problem_new("qcqp", &changes.problem);
  std::array sides{0.0, 13.0, 0.0};
  changes.set("row_lower", {3}, sides.data());
  for (const double oats : {1.0, 2.0}) {
    sides[1] = 13 * oats;
    quadbound_result_free(c.result);
    CHECK(quadbound_solver_update(solver, changes.problem) == QUADBOUND_OK);
    REQUIRE(quadbound_solver_solve(solver, c.options, &c.result) == QUADBOUND_OK);
    CHECK(c.number("objective") == Approx(0.3 * oats));
    CHECK(c.number("duals.rows[1]") == Approx(0.3 / 13));
  }
  CHECK(quadbound_solver_update(solver, c.problem) == QUADBOUND_BAD_INPUT);
  quadbound_solver_free(solver);

  std::array<const quadbound_problem*, 2> problems{c.problem, changes.problem};
  std::array<quadbound_result*, 2> results{c.result, c.result};
  CHECK(quadbound_solve_many(2, problems.data(), nullptr, results.data()) == QUADBOUND_BAD_INPUT);
  CHECK_THAT(quadbound_message(), Contains("problems[1]"));
  CHECK(results[0] == nullptr);
  problems[1] = c.problem;
  REQUIRE(quadbound_solve_many(2, problems.data(), nullptr, results.data()) == QUADBOUND_OK);
  quadbound_result_free(results[0]);
  changes.result = results[1];
  CHECK(changes.text("solution.names[0]") == "oats");
}

TEST_CASE("C: every kind is read, solved, evaluated, written and used as a start") {
  for (const std::string& file : one_of_each_kind()) {
    CAPTURE(file);
    Handles c;
    REQUIRE(c.read(file) == QUADBOUND_OK);
    REQUIRE(c.solve() == QUADBOUND_OK);
    CHECK(c.text("status") == "optimal");
    CHECK(c.number("objective") == front::answer(problem_in(file), {}).summary().objective);

    const Scratch scratch;
    const char* json = nullptr;
    REQUIRE(quadbound_result_json(c.result, &json) == QUADBOUND_OK);
    Handles saved;
    REQUIRE(quadbound_result_read(scratch.write("result.json", json).c_str(), &saved.result) ==
            QUADBOUND_OK);
    double objective = 0;
    double violation = 1;
    REQUIRE(quadbound_evaluate(c.problem, nullptr, saved.result, &objective, &violation) ==
            QUADBOUND_OK);
    CHECK((objective == Approx(c.number("objective")) && violation <= 1e-6));
    REQUIRE(quadbound_options_set_start(c.options, c.result) == QUADBOUND_OK);
    CHECK(c.solve() == QUADBOUND_OK);  // which frees the result that the start came from
  }
}

TEST_CASE("C: a problem's arrays are read where they lie, at each solve") {
  Handles c;
  std::array<double, 4> couplings{-1, 0, 0, -1};
  const std::array<double, 8> curvatures{1, 3, 3, 1, 1, 3, 3, 1};
  REQUIRE(quadbound_problem_new("stqp", &c.problem) == QUADBOUND_OK);
  const std::array<Index, 2> shape{1, 1};
  const std::array<Index, 4> indices{};
  const std::array<double, 2> halves{1, 1};
  REQUIRE(quadbound_problem_set_sparse(c.problem, "A", 2, shape.data(), 2, indices.data(),
                                       halves.data()) == QUADBOUND_OK);
  c.set("stages[0].B", {2, 2, 1}, couplings.data());
  c.set("stages[0].C", {2, 2, 2}, curvatures.data());
  quadbound_options_set_number(c.options, "gap", 1e-9);
  REQUIRE(c.solve() == QUADBOUND_OK);
  CHECK(c.number("objective") == Approx(0.2));
  CHECK_THAT(c.array("solution.y[0]"), Catch::Approx(std::vector{0.6, 0.0, 0.0, 0.6}));
  CHECK(c.number("solution.y[0][1][1]") == Approx(0.6));
  CHECK(c.number("certified") == 1);

  couplings = {-2, 0, 0, -2};
  REQUIRE(c.solve() == QUADBOUND_OK);
  CHECK(c.number("objective") == Approx(-2.0 / 7));
}

TEST_CASE("C: arrays serve as bounds, indices and tables") {
  Handles box;
  const std::array<double, 4> product{0, 1, 0, 0};
  const std::array<double, 2> upper{2.5, infinity};
  const std::array<double, 2> row{0, 1};
  quadbound_problem_new("qcqp", &box.problem);
  quadbound_problem_set_text(box.problem, "sense", "max");
  box.set("objective.Q", {2, 2}, product.data());
  box.set("upper", {2}, upper.data());
  box.set("integer", {1}, row.data());
  box.set("constraints[0].q", {2}, row.data());
  quadbound_problem_set_number(box.problem, "constraints[0].upper", 3);
  quadbound_problem_set_json(box.problem, "lower", "0");
  REQUIRE(box.solve() == QUADBOUND_OK);
  CHECK(box.number("objective") == Approx(6));

  Handles conic;  // x I - [0 1; 1 0] is semidefinite from x = 1 on
  const std::array<double, 15> entries{0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 0, 1, 1, 1};
  quadbound_problem_new("conic", &conic.problem);
  quadbound_problem_set_json(conic.problem, "c", "[1]");
  quadbound_problem_set_json(conic.problem, "blocks", "[2]");
  conic.set("entries", {3, 5}, entries.data());
  REQUIRE(conic.solve() == QUADBOUND_OK);
  CHECK(conic.number("objective") == Approx(1).epsilon(1e-4));
}

TEST_CASE("C: a failure is a code and a message, and leaves no handle") {
  Handles c;
  const auto refuses = [](int code, const char* message) {
    CHECK(code == QUADBOUND_BAD_INPUT);
    CHECK_THAT(quadbound_message(), Contains(message));
  };
  refuses(quadbound_problem_new("stpq", &c.problem), "stqp");
  refuses(c.read("absent.json"), "cannot open");
  CHECK(c.problem == nullptr);
  refuses(c.solve(), "problem: is NULL");
  refuses(quadbound_problem_new("stqp", nullptr), "problem: is NULL");

  quadbound_problem_new("stqp", &c.problem);
  refuses(c.solve(), "A: is missing");
  const std::array<Index, 2> shape{1, -1};
  refuses(quadbound_problem_set_array(c.problem, "A", 2, shape.data(), nullptr),
          "A: shape: 1 x -1 is negative");
  refuses(quadbound_problem_set_array(c.problem, "A", 1, shape.data(), nullptr),
          "A: values: is NULL");
  refuses(quadbound_problem_set_array(c.problem, "A", 4, shape.data(), nullptr), "axes: is 4");
  for (const char* key : {"", "a.", "a[", "a[]", "a[-1]", "a[1]b", "[0]", "a[99999999999]"})
    refuses(quadbound_problem_set_number(c.problem, key, 1), "must have a form such as");
  refuses(quadbound_problem_set_json(c.problem, "A", "[[1]"), "A: line 1");
  refuses(quadbound_problem_set_oracle(c.problem, nullptr, nullptr),
          "only for problems of the kind mean-risk");
  quadbound_problem_set_json(c.problem, "A", "[[1]]");
  refuses(quadbound_problem_set_number(c.problem, "A.x", 1), "A.x: lies inside");

  quadbound_options_set_text(c.options, "device", "cuda:99");
  CHECK(c.solve() == QUADBOUND_NO_RESOURCE);
  quadbound_options_set_text(c.options, "device", "cpu");
  quadbound_options_set_number(c.options, "threads", NAN);
  refuses(c.solve(), "threads: is nan, but must be a whole number");
  CHECK(c.result == nullptr);
  quadbound_options_set_number(c.options, "threads", 1);
  REQUIRE(c.solve() == QUADBOUND_OK);
  CHECK(c.text("solution.z") == "solution.z: is missing");
  CHECK(c.text("warnings[0]") == "warnings: has 0 entries, and so none with the index 0");
  quadbound_options_set_number(c.options, "time_limt", 1);
  refuses(c.solve(), "time_limit");

  std::string on_another_thread = "not asked";
  std::thread([&] { on_another_thread = quadbound_message(); }).join();
  CHECK(on_another_thread.empty());
}

TEST_CASE("C: a convex problem's multipliers price its rows and bounds") {
  Handles c;
  c.read("examples/diet.lp");
  REQUIRE(c.solve() == QUADBOUND_OK);
  const std::vector<double> rows = c.array("duals.rows");
  REQUIRE(rows.size() == 3);
  CHECK(2000 * rows[0] + 90 * rows[1] + 900 * rows[2] + 4 * c.array("duals.bounds")[0] ==
        Approx(c.number("objective")).epsilon(2e-4));
  CHECK(c.text("duals.row_names[1]") == "protein");
}

TEST_CASE("C: a progress callback ends one solve, and a stop ends all") {
  Handles c;
  c.read("examples/points.lp");
  Index calls = 0;
  const auto stop_at_once = [](const quadbound_progress*, void* data) {
    return static_cast<int>(++*static_cast<Index*>(data));
  };
  quadbound_options_set_on_progress(c.options, stop_at_once, &calls);
  REQUIRE(c.solve() == QUADBOUND_OK);
  CHECK((c.text("status") == "interrupted" && calls > 0));

  quadbound_options_set_on_progress(c.options, nullptr, nullptr);
  quadbound_options_set_number(c.options, "node_limit", 1);
  c.solve();
  CHECK(c.text("status") == "feasible");
  quadbound_options_stop(c.options);
  c.solve();
  CHECK(c.text("status") == "interrupted");
  CHECK(std::isnan(c.number("objective")));
}

TEST_CASE("C: an oracle cuts, a heuristic is asked, and an oracle's failure ends the solve") {
  Handles c;
  quadbound_problem_new("mean-risk", &c.problem);
  quadbound_problem_set_json(c.problem, "c", "[-1, -2, -3]");
  const auto at_most_one = [](Index, const double* x, quadbound_cuts* cuts, void* failure) {
    const std::array<Index, 3> all{0, 1, 2};
    const std::array<double, 3> twos{2, 2, 2};
    if (x[0] + x[1] + x[2] > 1.5) quadbound_cuts_add(cuts, 3, all.data(), twos.data(), 3);
    return *static_cast<int*>(failure);
  };
  const auto take_last = [](Index size, const double*, double* x, void* calls) {
    x[size - 1] = 1;
    return ++*static_cast<int*>(calls);
  };
  int failure = 0;
  int calls = 0;
  quadbound_problem_set_oracle(c.problem, at_most_one, &failure);
  quadbound_problem_set_heuristic(c.problem, take_last, &calls);
  REQUIRE(c.solve() == QUADBOUND_OK);
  CHECK((c.array("solution.x") == std::vector<double>{0, 0, 1} && calls > 0));
  failure = 7;
  CHECK(c.solve() == QUADBOUND_FAILED);
  CHECK_THAT(quadbound_message(), Contains("oracle: has returned 7"));
}

TEST_CASE("C: ranks share a file, and a bad option on one is a failure on all") {
  const bool is_spoilt = GENERATE(false, true);
  std::vector<std::string> endings(3);
  on_ranks(3, [&](const Communicator& ranks) {
    Handles c;
    c.read("examples/three-stage.json", &ranks);
    quadbound_options_set_communicator(c.options, &ranks);
    if (is_spoilt && ranks.rank == 2) quadbound_options_set_text(c.options, "gap", "small");
    endings[ranks.rank] = c.solve() == QUADBOUND_OK ? c.text("status") : quadbound_message();
    if (c.result == nullptr) return;
    quadbound_options_set_start(c.options, c.result);
    quadbound_options_set_number(c.options, "time_limit", 0);
    const double objective = c.number("objective");
    if (c.solve() != QUADBOUND_OK || c.number("objective") > objective + 1e-12)
      endings[ranks.rank] = "the start was lost";
  });
  CHECK(endings ==
        std::vector<std::string>(
            3, is_spoilt ? "gap: is \"small\", but must be a number (on rank 2)" : "optimal"));
}

std::size_t bytes_in_use() {
  if (__sanitizer_get_current_allocated_bytes != nullptr)
    return __sanitizer_get_current_allocated_bytes();
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

TEST_CASE("memory is flat over 1000 solves of every kind, interrupted and failed ones included") {
  const std::vector<std::string> files = one_of_each_kind();
  int surprises = 0;
  const auto solve_many = [&](int count) {
    for (int k = 0; k < count; ++k) {
      Handles c;
      c.read(files[k % files.size()]);
      quadbound_options_set_number(c.options, "threads", 1);
      if (k % 4 == 1) quadbound_options_set_text(c.options, "method", "none");
      if (k % 4 >= 2)
        quadbound_options_set_on_progress(
            c.options, [](const quadbound_progress*, void*) { return 1; }, nullptr);
      if ((c.solve() == QUADBOUND_OK) == (k % 4 == 1)) ++surprises;
    }
  };
  // Blocks in a thread's cache count as in use until the thread ends.
  const auto bytes_after = [&](int count) {
    std::thread(solve_many, count).join();
    return static_cast<double>(bytes_in_use());
  };
  const double warm = bytes_after(60);
  CHECK(bytes_after(1000) - warm < 4000);
  CHECK(surprises == 0);
  const std::vector<char> ballast(100'000, 1);
  CHECK(static_cast<double>(bytes_in_use()) - warm > 50'000);
}

}  // namespace
}  // namespace quadbound::test
