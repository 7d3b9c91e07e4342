#include "support/planted.hpp"

#include <catch2/catch.hpp>

#include "support/claims.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("no unit, shift, penalty or big M makes a claim about a planted problem false") {
  const std::string_view kind = GENERATE(from_range(kind_names));
  int solved = 0;
  int finished = 0;
  for_each_seed(0, std::max(60 / thinning(), 8), [&](int seed) {
    const auto [verdict, account] = judge(planted(kind, seed), 1);
    CAPTURE(kind, seed, account);
    CHECK(verdict != Verdict::false_claim);
    ++solved;
    finished += verdict == Verdict::finished ? 1 : 0;
  });
  // A solver that claims nothing would pass the rest.
  CAPTURE(kind);
  CHECK(2 * finished >= solved);
}

TEST_CASE("nor do the rare disguises, which sixty seeds would miss") {
  const auto [kind, seed, trap] = GENERATE(table<const char*, int, const char*>({
      {"qcqp", 6235, "a wide bound hides a contradiction"},
      {"qcqp", 3163, "a point gains from a row with a large side"},
      {"qcqp", 4371, "rounding bends a ray into a far bound"},
      {"qcqp", 12864, "a fixed variable's product inflates the gap"},
      {"qcqp", 31566, "folding the objective leaves a slope of rounding"},
      {"qcqp", 33150, "a product with a wide variable inflates the gap"},
      {"qcqp", 35570, "rounding bends a ray into a far optimum"},
      {"qcqp", 45409, "rounding passes for a gain far out on a flat direction"},
      {"adjustable", 44372, "a slight descent ends far out"},
      {"tsaro", 51490, "a big M in the links hides a shock"},
      {"robust-qp", 2505, "a far origin inflates the gap"},
      {"robust-qp", 2508, "the point is far out on a flat face"},
      {"robust-qp", 52222, "a point far out on a flat face gains from rounded decimals"},
      {"robust-qp", 53795, "and the nearer points are far from the origin too"},
      {"robust-qp", 12457, "a square with a large constant hides a contradiction"},
      {"robust-qp", 35943, "huge multipliers hide a residual"},
      {"adjustable", 2027, "a penalty hides a slope"},
      {"adjustable", 2373, "no double meets a rounded equation"},
      {"adjustable", 2497, "a stalled solve has huge multipliers"},
      {"adjustable", 103985, "the rounding of huge multipliers lifts a bound"},
      {"adjustable", 151534, "a fixed integer leaves only rounding of its equation"},
      {"adjustable", 106251, "fixing an integer rounds a row that has nothing to spare"},
      {"adjustable", 7175, "a solve diverges until rounding hides a contradiction"},
      {"robust-qp", 5450, "a penalty's unit makes a gap pass for noise"},
      {"conic", 13127, "the gap closes far out along a ray"},
      {"conic", 3196, "a block has no interior"},
      {"conic", 10821, "a point gains from a penalty's slack"},
      {"polynomial", 10692, "a wide box hides a contradiction"},
      {"polynomial", 14078, "a tight row has no gradient"},
      {"polynomial", 3884, "a quadratic row far from zero is met only in its cone's scale"},
      {"mean-risk", 14921, "a wide box inflates the gap"},
      {"wclo", 1812, "a penalty magnifies a vertex's error"},
      {"wclo", 31604, "a penalty magnifies the rounding of a side"},
      {"tsaro", 5834, "a plan is feasible with nothing to spare"},
      {"stochastic", 11414, "a wide box inflates the gap"},
      {"stochastic", 12302, "and so does a far origin"},
      {"stochastic", 21516, "the costs of two stages cancel in 17 digits"},
      {"stochastic", 2398, "a plan far out gains from rounded decimals"},
      {"location-transport", 5344, "a penalty magnifies a ceiling's margin"},
  }));
  const auto [verdict, account] = judge(planted(kind, seed), 1);
  CAPTURE(kind, seed, trap, account);
  CHECK(verdict != Verdict::false_claim);
}

TEST_CASE("the judge of planted problems sees a wrong optimum and a wrong status") {
  Planted square{
      .problem = qcqp::Problem{.objective = {.Q = {{1, 1}, {1}}}, .lower = {3}, .upper = {5}},
      .optimum = 9};
  CHECK(judge(square, 10).verdict == Verdict::finished);
  square.optimum = GENERATE(8.9, 9.1);
  CHECK(judge(square, 10).verdict == Verdict::false_claim);
  square.truth = GENERATE(Status::infeasible, Status::unbounded);
  CHECK(judge(square, 10).verdict == Verdict::false_claim);
}

}  // namespace
}  // namespace quadbound::test
