// Problems whose optima were computed independently.

#include <catch2/catch.hpp>

#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

qcqp::Problem stored_qcqp(const std::string& name) {
  return qcqp::read(source_file("tests/data/qcqp-" + name + ".json"));
}

TEST_CASE("every method agrees with the reference optima of QCQPs") {
  const auto [name, optimum] = GENERATE(table<std::string, double>({{"box-a", -9.63490698},
                                                                    {"linear-a", -44.3448817},
                                                                    {"quadratic-a", -17.8142772},
                                                                    {"quadratic-b", -2.9035835},
                                                                    {"quadratic-c", 47.3026321},
                                                                    {"equality-a", -16.2884913},
                                                                    {"integer-a", -46.3252812},
                                                                    {"scaled-a", -1916.68316},
                                                                    {"secant-trap-a", -8.9289}}));
  const qcqp::Problem problem = stored_qcqp(name);
  for (const char* method : {"auto", "lp-search", "sdp-search", "scobb", "sco"}) {
    CAPTURE(name, method);
    const Options options{.abs_gap = 0, .method = method, .starts = 8};
    const qcqp::Result result = solve(problem, options);
    check_answer(problem, options, result, optimum);
    CHECK(result.objective == Approx(optimum).epsilon(1e-6));
    CHECK(result.status == (options.method == "sco" ? Status::feasible : Status::optimal));
    CHECK(result.certified);
  }
  for (const char* method : {"auto", "mccormick", "rlt", "sdp", "secant"}) {
    CAPTURE(name, method);
    const Options options{.abs_gap = 0, .method = method};
    const qcqp::Result result = bound(problem, options);
    check_answer(problem, options, result, optimum);
    CHECK(result.bound);
  }
}

TEST_CASE("the reference problems with no optimum are recognised") {
  for (const char* method : {"auto", "scobb"}) {
    CHECK(solve(stored_qcqp("infeasible-a"), {.method = method}).status == Status::infeasible);
    const qcqp::Result result = solve(stored_qcqp("unbounded-a"), {.method = method});
    CHECK(result.status == Status::unbounded);
    CHECK((!result.objective && !result.bound && result.solution.x.empty()));
  }
}

TEST_CASE("the secant bound is valid where Proposition 3.4 of the paper fails") {
  // The paper's overestimator of (x - y)^2 on the unit box is 0, which would prove the bound 0.
  const qcqp::Problem problem = from_lp("Min [ -2 x^2 + 4 x*y - 2 y^2 ]/2\nBounds\nx <= 1\ny <= 1");
  CHECK(bound(problem, {.method = "secant"}).bound == Approx(-1).margin(1e-5));
}

TEST_CASE("SCO reaches a feasible point from a start where its program is infeasible") {
  const qcqp::Problem problem =
      from_lp("Min 0.5 x + [ 2 x^2 ]/2\nst\n[ x^2 ] >= 1\nBounds\n-2 <= x <= 2");
  const qcqp::Result result =
      solve(problem, {.method = "sco", .starts = 1, .without = {"propagation"}});
  CHECK(result.solution.x.at(0) == Approx(-1));
}

TEST_CASE("each stronger relaxation gives a better bound") {
  // The complement of Motzkin and Straus' form on a 5-cycle.
  const qcqp::Problem problem = from_lp(
      "Min [ 2 a^2 + 2 b^2 + 2 c^2 + 2 d^2 + 2 e^2 + 4 a*b + 4 b*c + 4 c*d + 4 d*e + 4 e*a\n"
      "+ 0.1 a*c + 0.1 a*d + 0.1 b*d + 0.1 b*e + 0.1 c*e ]/2\nst\na + b + c + d + e = 1");
  const auto bound_by = [&](const char* method) {
    return bound(problem, {.method = method}).bound.value();
  };
  CHECK(bound_by("mccormick") + 0.01 < bound_by("rlt"));
  CHECK(bound_by("rlt") + 0.01 < bound_by("sdp"));
  CHECK(bound_by("sdp") + 0.01 < 0.5125);
  CHECK(solve(problem).objective == Approx(0.5125));
}

TEST_CASE("triangle inequalities tighten the semidefinite bound") {
  const qcqp::Problem triangle =
      from_lp("Min [ 2 a*b + 2 b*c + 2 a*c ]/2\nBounds\n-1 <= a <= 1\n-1 <= b <= 1\n-1 <= c <= 1");
  CHECK(bound(triangle, {.method = "sdp"}).bound == Approx(-1).margin(2e-4));
  CHECK(bound(triangle, {.method = "sdp", .without = {"triangles"}}).bound ==
        Approx(-1.5).margin(1e-2));
}

}  // namespace
}  // namespace quadbound::test
