// Each case is a dialect of SMPS, with an optimum that can be worked out by hand.

#include <catch2/catch.hpp>
#include <quadbound/stochastic.hpp>

#include "support/files.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;

/// Stock costs 1, and then 3 and 5. The two demands are 4 and 6, and both draw on all stock so far.
constexpr const char* smps_core = R"(NAME          STOCK
ROWS
 N  COST
 L  ROOM
 G  EARLY
 G  LATE
COLUMNS
    X         COST      1              ROOM      1
    X         EARLY     1              LATE      1
    Y         COST      3              EARLY     1
    Y         LATE      1
    Z         COST      5              LATE      1
RHS           RIGHT
    RIGHT     ROOM      1              EARLY     4
    RIGHT     LATE      6
RANGES
    WIDTH     LATE      10
BOUNDS
 UP CAPS      Y         100
ENDATA
)";
constexpr const char* three_periods =
    "TIME STOCK\nPERIODS LP\n X COST T1\n Y EARLY T2\n Z LATE T3\nENDATA\n";

stochastic::Problem smps_of(const std::string& sections, const std::string& time = three_periods,
                            std::vector<std::string>* warnings = nullptr) {
  const Scratch scratch;
  scratch.write("m.cor", smps_core);
  scratch.write("m.tim", time);
  return stochastic::read(scratch.write("m.sto", "STOCH STOCK\n" + sections + "ENDATA\n"),
                          warnings);
}

TEST_CASE("each section and each modification of SMPS means what it should") {
  const auto [sections, scenarios, optimum] = GENERATE(table<std::string, double, double>({
      {"", 1, 16},
      // The late demand is 6 or 10. Its second part is bought at 5 when it comes.
      {"INDEP DISCRETE\n RIGHT LATE 6 0.5\n RHS LATE 10 0.5\n", 2, 26},
      {"INDEP DISCRETE\n\trhs\tLATE\t6\tT3\t.5\n* a remark\n\trhs\tLATE\t10\tt3\t.5\n", 2, 26},
      {"INDEP DISCRETE ADD\n RHS LATE 0 0.5\n RHS LATE 4 0.5\n", 2, 26},
      {"INDEP DISCRETE MULTIPLY\n RHS LATE 1 0.5\n RHS LATE 2 0.5\n", 2, 31},
      // Known a period early, it is bought at 3.
      {"INDEP DISCRETE\n RHS LATE 6 T2 0.5\n RHS LATE 10 T2 0.5\n", 2, 22},
      {"INDEP DISCRETE\n RHS EARLY 4 0.5\n RHS EARLY 8 0.5\n Z COST 1 0.5\n Z COST 2 0.5\n", 4,
       17.5},
      {"INDEP DISCRETE\n UP CAPS Y 3 T2 0.5\n UP CAPS Y 9 T2 0.5\n", 2, 18},
      {"INDEP DISCRETE\n RHS COST 2 T2 0.5\n RHS COST 4 T2 0.5\n", 2, 13},
      // Z has no entry in ROOM or EARLY in the core, and a cost may be learnt after its column.
      {"BLOCKS DISCRETE\n BL B T2 0.5\n X COST 9\n BL B T2 0.5\n X COST 1\n", 2, 18},
      // A later outcome keeps what the first has set.
      {"BLOCKS DISCRETE\n BL B T2 0.5\n Y COST 2 EARLY 3\n BL B T2 0.5\n Y COST 4\n", 2, 16},
      {"BLOCKS DISCRETE\n BL B T3 1\n Z COST -1\n WIDTH LATE 2\n", 1, 6},
      {"BLOCKS DISCRETE\n BL B T3 1\n Z COST -1\n RHS LATE 7\n", 1, -3},
      // A scenario inherits from its parent, and its probability is that of its path.
      {"SCENARIOS DISCRETE\n SC A 'ROOT' 0.25 T1\n Y COST 2\n Z COST 1\n SC B A 0.25 T3\n RHS LATE "
       "8\n"
       " SC C ROOT 0.5 T2\n",
       3, 13},
      {"SCENARIOS\n SC A ROOT 0.5 T3\n RHS LATE 10\n SC B ROOT 0.5 T3\n", 2, 26},
      {"SCENARIOS DISCRETE\n SC A ROOT 0.5 T1\n RHS ROOM 6\n SC B A 0.5 T2\n RHS ROOM 6\n", 2, 6},
  }));
  CAPTURE(sections);
  const stochastic::Result result = solve(smps_of(sections), {.gap = 1e-8});
  CHECK(result.details.at("scenarios")[0] == scenarios);
  CHECK(result.objective == Approx(optimum));
}

TEST_CASE("an explicit time file may list its columns in any order") {
  const stochastic::Problem problem =
      smps_of("INDEP DISCRETE\n RHS LATE 6 0.5\n RHS LATE 10 0.5\n",
              "TIME\nPERIODS EXPLICIT\n A\n B\nROWS\n ROOM A\n EARLY A\n LATE B\nCOLUMNS\n Z B\n Y "
              "A\n X A\nENDATA\n");
  CHECK(problem.stages[0].variables == std::vector<std::int64_t>{0, 1});
  CHECK(solve(problem).objective == Approx(26));
}

TEST_CASE("probabilities of a few digits are scaled to 1, with a warning") {
  std::vector<std::string> warnings;
  const stochastic::Problem problem =
      smps_of("INDEP DISCRETE\n RHS LATE 6 .333\n RHS LATE 6 .333\n RHS LATE 9 .333\n",
              three_periods, &warnings);
  CHECK(solve(problem).objective == Approx(21));
  CHECK_THAT(warnings.at(0), Contains("line 3") && Contains("0.999"));
}

TEST_CASE("a normal entry has a mean and a variance") {
  Options options;
  options.planning.sample = 4000;
  const stochastic::Result result = solve(smps_of("INDEP NORMAL\n RHS COST 6 T3 4\n"), options);
  CHECK(result.details.at("quantiles")[3] == Approx(10).margin(0.15));
  CHECK(result.details.at("quantiles")[5] == Approx(10 + 2 * 1.645).margin(0.25));
}

TEST_CASE("a bad stoch file is refused with its line and its cause") {
  const auto [sections, message] = GENERATE(table<std::string, std::string>({
      {"INDEP DISCRETE\n W LATE 6 1\n", R"(line 3: "W" is neither a column)"},
      {"INDEP DISCRETE\n RHS NONE 6 1\n", R"(line 3: "NONE" is no row)"},
      {"INDEP DISCRETE\n RHS LATE 6 0.5\n RHS LATE 7 0.3\n",
       "line 3: the probabilities sum to 0.8"},
      {"INDEP DISCRETE\n RHS LATE 6 T9 1\n", "no period of the time file"},
      {"INDEP DISCRETE\n RHS EARLY 6 T3 1\n", "becomes known only in"},
      {"INDEP GAMMA\n", R"("GAMMA" is not supported)"},
      {"CHANCE\n", "is not supported"},
      {"BLOCKS DISCRETE\n RHS LATE 6\n", "stands before any BL"},
      {"BLOCKS DISCRETE\n BL B T3 1\n RHS LATE 6\n BL C T3 1\n RHS LATE 7\n",
       "line 5: changes a value that"},
      {"SCENARIOS DISCRETE\n SC A B 1 T2\n", "is not ROOT or an earlier scenario"},
      {"SCENARIOS DISCRETE\n SC A ROOT 0.5 T2\n SC B A 0.5 T3\n RHS EARLY 5\n",
       "shares with others"},
      {"ENDATA\nINDEP DISCRETE\n", "a section follows ENDATA"},
  }));
  CHECK_THAT(input_error_of([given = sections] { smps_of(given); }), Contains(message));
}

TEST_CASE("a model is opened by any of its files, or by their list") {
  const Scratch scratch;
  const std::string stoch =
      "STOCH\r\nINDEP DISCRETE\r\n RHS LATE 6 0.5\r\n RHS LATE 10 0.5\r\nENDATA\r\n";
  const Path core = scratch.write("a.CORE.gz", smps_core);
  const Path time = scratch.write("a.time", three_periods);
  CHECK_THAT(input_error_of([&] { stochastic::read(core); }),
             Contains("a.sto") && Contains(".smps"));
  scratch.write("a b.stoch", stoch);
  for (const Path& file : {core, time, scratch.write("a.sto.gz", stoch),
                           scratch.write("all.smps", "a.time\na b.stoch\na.CORE.gz\n")})
    CHECK(solve(stochastic::read(file)).objective == Approx(26));
  scratch.write("a.time", "TIME\nPERIODS\n X COST T1\n V EARLY T2\nENDATA\n");
  CHECK_THAT(input_error_of([&] { stochastic::read(core); }), Contains("a.time: line 4"));
}

TEST_CASE("names with spaces are read in fixed columns") {
  const Scratch scratch;
  std::string core = smps_core;
  for (std::size_t at = 0; (at = core.find("LATE", at)) != std::string::npos;)
    core.replace(at, 4, "LA E");
  scratch.write("m.cor", core);
  scratch.write("m.tim",
                "TIME\nPERIODS\n    X         ROOM                     T1\n    Z         LA E      "
                "               T2\nENDATA\n");
  const Path stoch = scratch.write(
      "m.sto",
      "STOCH\nINDEP         DISCRETE\n    RIGHT     LA E      6              T2        0.5\n"
      "    RIGHT     LA E      10             T2        0.5\nENDATA\n");
  CHECK(solve(stochastic::read(stoch)).objective == Approx(26));
}

}  // namespace
}  // namespace quadbound::test
