#include "support/planted.hpp"

#include <catch2/catch.hpp>

#include "support/claims.hpp"

namespace quadbound::test {
namespace {

TEST_CASE("no unit, shift, penalty or big M makes a claim about a planted problem false") {
  const std::string_view kind = GENERATE(from_range(io::kinds));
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
