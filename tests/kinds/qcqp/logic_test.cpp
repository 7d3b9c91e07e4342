#include <catch2/catch.hpp>

#include "core/output_file.hpp"
#include "core/random.hpp"
#include "formats/lp/lp.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;
using qcqp::General;

constexpr Index logic_variables = 7;  // The first three are binary, and the others from -2 to 2.

/// Each constraint's meaning is written here a second time, for whole points.
struct LogicCase {
  qcqp::Problem problem;
  std::vector<std::function<bool(const Vector&)>> rules;
  Vector costs;
};

void add_random_rule(LogicCase& drawn, Random& random) {
  std::vector<Index> free{3, 4, 5, 6};
  random.shuffle(std::span(free));
  const Index kind = random.below(8);
  const Index a = free[0];
  const Index b = free[1];
  const Index c = free[2];
  const Index d = free[3];
  const auto add = [&](auto rule) { drawn.rules.emplace_back(rule); };
  qcqp::Problem& problem = drawn.problem;
  if (kind == 0) {
    problem.sos.push_back({1, {a, b, c}});
    add([=](const Vector& x) { return x[a] * x[b] == 0 && x[a] * x[c] == 0 && x[b] * x[c] == 0; });
  } else if (kind == 1) {
    problem.sos.push_back({2, {c, a, d, b}, {3, 1, 4, 2}});
    add([=](const Vector& x) { return x[a] * x[c] == 0 && x[a] * x[d] == 0 && x[b] * x[d] == 0; });
  } else if (kind == 2) {
    const Index binary = random.below(3);
    const bool value = random.below(2) == 0;
    problem.indicators.push_back(
        {binary, value,
         Array::sparse({logic_variables}, std::vector<Index>{a, b, 0}, Vector{1, -2, 1}), 0, 1});
    add([=](const Vector& x) {
      return (x[binary] == 1) != value || std::abs(x[a] - 2 * x[b] + x[0] - 0.5) < 1;
    });
  } else if (kind == 3) {
    problem.general.push_back({General::Type::abs, a, {b}});
    add([=](const Vector& x) { return x[a] == std::abs(x[b]); });
  } else if (kind == 4) {
    problem.general.push_back({General::Type::min, a, {b, c}, 1});
    add([=](const Vector& x) { return x[a] == std::min({x[b], x[c], 1.0}); });
  } else if (kind == 5) {
    problem.general.push_back({General::Type::max, a, {b, c, d}});
    add([=](const Vector& x) { return x[a] == std::max({x[b], x[c], x[d]}); });
  } else {
    problem.general.push_back({kind == 6 ? General::Type::all : General::Type::any, 0, {1, 2}});
    add([=](const Vector& x) { return x[0] == (kind == 6 ? x[1] * x[2] : std::max(x[1], x[2])); });
  }
}

LogicCase random_logic(int seed) {
  Random random(seed);
  LogicCase drawn{{.lower = {0, 0, 0, -2, -2, -2, -2},
                   .upper = {1, 1, 1, 2, 2, 2, 2},
                   .integer = {0, 1, 2, 3, 4, 5, 6}}};
  for (Index j = 0; j < logic_variables; ++j) drawn.costs.push_back(random.normal());
  drawn.problem.objective.q = Array({logic_variables}, drawn.costs);
  for (int k = 0; k < 3; ++k) add_random_rule(drawn, random);
  if (seed % 3 == 0) {
    drawn.problem.lower[3] = 2;
    drawn.problem.semicontinuous = {3};
    drawn.rules.emplace_back([](const Vector& x) { return x[3] == 0 || x[3] == 2; });
  } else if (seed % 3 == 1) {
    // Without bounds there is no big M. A row in squares keeps the same whole points.
    for (Index j = 3; j < logic_variables; ++j) {
      drawn.problem.lower[j] = -(drawn.problem.upper[j] = infinity);
      drawn.problem.constraints.push_back({.Q = Array::sparse({logic_variables, logic_variables},
                                                              std::vector<Index>{j, j}, Vector{1}),
                                           .upper = 5});
    }
  }
  return drawn;
}

TEST_CASE(
    "logical constraints give the enumerated optimum, also through an LP file and from a start") {
  const Scratch scratch;
  for_each_seed(0, 150, [&](int seed) {
    const LogicCase drawn = random_logic(seed);
    const qcqp::Model model = validate(drawn.problem);
    double optimum = infinity;
    Vector worst;
    for (int code = 0; code < 8 * 625; ++code) {
      Vector x;
      for (int rest = code; x.size() < logic_variables; rest /= x.size() <= 3 ? 2 : 5)
        x.push_back(x.size() < 3 ? rest % 2 : rest % 5 - 2);
      const bool is_feasible =
          std::ranges::all_of(drawn.rules, [&](const auto& rule) { return rule(x); });
      if (code % 37 == 0) REQUIRE((qcqp::evaluate(model, {x}).violation == 0) == is_feasible);
      if (!is_feasible) continue;
      optimum = std::min(optimum, dot(drawn.costs, x));
      if (worst.empty() || dot(drawn.costs, x) > dot(drawn.costs, worst)) worst = x;
    }
    const Options options{.gap = 1e-7, .abs_gap = 1e-7, .threads = 1};
    OutputFile file(scratch / "logic.lp");
    formats::write_lp(model, file);
    file.commit();
    for (const qcqp::Problem& problem : {drawn.problem, qcqp::read(scratch / "logic.lp")}) {
      const qcqp::Result result = solve(problem, options);
      check_answer(problem, options, result, optimum, 1e-9);
      CHECK(result.status == (std::isinf(optimum) ? Status::infeasible : Status::optimal));
    }
    if (worst.empty()) return;
    const qcqp::Result started = solve_from(drawn.problem, {worst}, {.time_limit = 0});
    CHECK(started.objective.value_or(infinity) <= dot(drawn.costs, worst) + 1e-12);
  });
}

TEST_CASE("logic on variables without bounds is enforced by branching") {
  const auto [text, optimum] = GENERATE(table<std::string, double>(
      {{"Max x + y\nst\nz = 1 -> x + y <= 7\nz = 0 -> 2 x + y <= 5\nBinaries\nz", 7},
       {"Min - x - y\nst\nx - y <= 3\ny - x <= 4\nSOS\ns: S1:: x:1 y:2", -4},
       {"Min x\nst\nx >= 1\nBounds\nx >= 250\nSemi\nx", 250},
       {"Max r - 2 s\nst\ns - x >= -1\ns + x >= 5\nBounds\nx free\nGeneral Constraints\nr = ABS(x)",
        -1}}));
  CAPTURE(text);
  const qcqp::Problem problem = from_lp(text);
  const qcqp::Result result = solve(problem);
  check_answer(problem, {}, result, optimum);
  CHECK(result.status == Status::optimal);
}

TEST_CASE("an indicator that can be switched off leaves a problem unbounded") {
  CHECK(solve(from_lp("Max x\nst\nz = 1 -> x <= 7\nBinaries\nz")).status == Status::unbounded);
}

TEST_CASE("logical constraints are read as LP, MPS and JSON files write them") {
  const Scratch scratch;
  const auto fingerprint = [&](const char* name, const std::string& text) {
    qcqp::Model model = validate(qcqp::read(scratch.write(name, text)));
    return model.fingerprint();
  };
  const std::uint64_t expected =
      fingerprint("a.json", R"({"problem": "qcqp", "objective": {"q": [1, 1, 1, 1]},
      "lower": [0, 0, 2, 0], "upper": [null, null, 5, 1], "integer": [3], "semicontinuous": [2],
      "sos": [{"type": 2, "variables": [1, 0, 2], "weights": [2, -1, 3]}],
      "indicators": [{"binary": 3, "value": 0, "q": [1, -1, 0, 0], "upper": 4}],
      "general": [{"type": "max", "result": 0, "variables": [1, 2], "constant": -2.5}]})");
  const std::string lp =
      "Min x + y + w + z\nst\non: z = 0 -> x - y <= 4\nBounds\n2 <= w <= "
      "5\nBinaries\nz\nSemi-Continuous\n w\n";
  for (const char* rest :
       {"SOS\n s: S2 :: x:-1 y:2 w:3\nGeneral Constraints\n g: x = MAX ( y , w ,\n -2.5 )",
        "sos\nS2::\n y : 2\n x: -1\n w:3\nGeneral Constraints\nx=max(y,-7,w,-2.5)"})
    CHECK(fingerprint("a.lp", lp + rest + "\nEnd") == expected);
  const std::string mps =
      "ROWS\n N c\n L on\nCOLUMNS\n x c 1 on 1\n y c 1 on -1\n w c 1\n z c 1\nRHS\n r on "
      "4\nBOUNDS\n LO b w 2\n SC b w 5\n BV b z\n"
      "INDICATORS\n IF on z 0\nGENCONS\n MAX g\n  x\n  y\n  w\n  -2.5\nSOS\n";
  for (const char* set : {" S2 s\n  x -1\n  y 2\n  w 3", " S2 SOS s 1\n  s x -1\n  s y 2\n  s w 3",
                          " S2\n  x:-1\n  y:2\n  w:3"})
    CHECK(fingerprint("a.mps", mps + set + "\nENDATA") == expected);
}

TEST_CASE("the logical constraints of release 0.7 keep their meaning") {
  const Path file =
      source_file(GENERATE("tests/samples/v1-0.7/logic.json", "tests/samples/v1-0.7/logic.mps"));
  // x = y = 4 needs z = 1, and costs 4 - 12 + 1.
  CHECK(qcqp::solve(qcqp::read(file)).objective == Approx(-7));
}

TEST_CASE("a logical constraint without a meaning is refused by its place") {
  const auto [text, message] = GENERATE(table<std::string, std::string>(
      {{"st\non: b = 1 -> x <= 2",
        "indicators[0] (on): b must be an integer variable between 0 and 1"},
       {"st\nb = 2 -> x <= 2", "line 3: expected 0 or 1"},
       {"st\nb = 1 <-> x <= 2", "line 3: an indicator that holds both ways"},
       {"st\nb = 1 -> [ x^2 ] <= 2", "line 3: an indicator's constraint must be linear"},
       {"SOS\ns: S2:: x:1 y:1 z:2", "sos[0] (s): has the weight 1 twice"},
       {"SOS\ns: S1:: x:1 x:2", "has x twice"},
       {"SOS\ns: S3:: x:1", "line 3: expected S1:: or S2::"},
       {"SOS\ns: S1:: x y", "line 3: expected a colon and a weight"},
       {"General Constraints\nx = ABS ( y , z )", "general[0]: abs takes one variable"},
       {"General Constraints\nx = AND ( y , z )", "x must be an integer variable"},
       {"General Constraints\nx = EXP ( y )",
        "line 3: the general constraint \"EXP\" is not supported"}}));
  const Scratch scratch;
  const Path file = scratch.write("p.lp", "Min x\n" + text + "\nEnd");
  CHECK_THAT(input_error_of([&] { qcqp::read(file); }), Contains(message));
  qcqp::Problem problem = from_lp("Min x + y");
  problem.sos.push_back({1, {0, 2}});
  CHECK_THAT(input_error_of([&] { solve(problem); }),
             Contains("sos[0].variables[1]: is 2, but must be from 0 to 1"));
}

}  // namespace
}  // namespace quadbound::test
