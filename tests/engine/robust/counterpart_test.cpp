#include <catch2/catch.hpp>
#include <quadbound/robust_least_squares.hpp>
#include <quadbound/robust_qp.hpp>

#include "engine/robust/sets/region.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/matrices.hpp"
#include "support/sets.hpp"

namespace quadbound::test {
namespace {

using robust_qp::Function;
using uncertainty::Norm;

/// As the header defines it.
double value_under(const Function& f, Values delta, Values y) {
  const Index n = std::ssize(y);
  const Matrix d(f.uncertainty->rows, f.uncertainty->columns, {delta.begin(), delta.end()});
  double linear = dot(f.b, y) + f.c;
  if (f.Q.empty() && f.A.empty())
    return linear + dot(delta.first(n), y) + (d.rows() > n ? delta[n] : 0);
  const Matrix matrix = as_matrix(f.Q.empty() ? f.A : f.Q);
  double square = 0;
  for (Index i = 0; i < d.rows(); ++i) {
    const double row = dot(matrix[i], y) + (d.columns() >= n ? dot(y, d[i]) : 0);
    const double extra = d.columns() == n ? 0 : d[i].back();
    square += f.Q.empty() ? std::pow(row - f.r[i] - extra, 2) : y[i] * row;
    if (!f.Q.empty()) linear += extra * y[i];
    if (!f.a.empty())
      linear += dot(f.a, d[i]) * (f.Q.empty() ? dot(as_matrix(f.D).transposed()[i], y) : y[i]);
  }
  return linear + (f.root ? std::sqrt(square) : square);
}

/// Forms 0 and 1 have Q, 2 and 3 have A, and 4 is linear. The odd ones take the root.
std::pair<Function, DrawnSet> draw_function(Draws& draw, int form, int kind, Index n) {
  const Index extra = draw.size(0, 1);
  const Index rows = form < 2 ? n : form < 4 ? draw.size(2, 4) : n + extra;
  const Index columns = form == 4 || (form < 2 && draw.size(0, 4) == 0) ? 1 : n + extra;
  const DrawnSet drawn = draw_set(draw, kind, rows, columns);
  Function f{.root = form % 2 == 1, .b = draw.vector(n, -4, 4), .uncertainty = drawn.set};
  if (form < 2) {
    const Matrix root = draw.matrix(n, n, -1, 1);
    Matrix q = root * root.transposed();
    for (Index j = 0; j < n; ++j) q[j][j] += drawn.set->omega + 0.01;
    f.Q = as_array(q);
  } else if (form < 4) {
    f.A = as_array(draw.matrix(rows, n, -3, 3));
    f.r = draw.vector(rows, -1, 1);
  }
  if (columns > 1 && draw.size(0, 2) == 0) {
    f.a = draw.vector(n, -1, 1);
    if (form > 1) f.D = as_array(draw.matrix(n, rows, -1, 1));
  }
  return {f, drawn};
}

TEST_CASE("robust solutions hold on sampled and on worst members, for every set and form") {
  const auto check = [](int seed) {
    Draws draw(seed + seed / kinds_of_set);
    const Index n = draw.size(2, 3);
    const std::array functions{draw_function(draw, seed % 5, seed % kinds_of_set, n),
                               draw_function(draw, static_cast<int>(draw.size(0, 4)),
                                             static_cast<int>(draw.size(0, 13)), n)};
    robust_qp::Problem problem{.objective = functions[1].first, .lower = {-2}, .upper = {3}};
    Function limited = functions[0].first;
    limited.c = -1 - robust_qp::evaluate({limited}, {Vector(n)}).objective;
    problem.constraints = {limited};
    const robust_qp::Result result = solve(problem, {.gap = 1e-6, .abs_gap = 1e-6});
    const Vector& y = result.solution.y;
    REQUIRE(result.objective);
    REQUIRE(result.bound);
    if (!result.details.contains("inner")) CHECK(result.status == Status::optimal);

    for (int k = 0; k < 2; ++k) {
      const Function& f = k == 0 ? problem.objective : limited;
      const double sampled = search_members(functions[1 - k].second, 300,
                                            [&](Values delta) { return value_under(f, delta, y); });
      CHECK(sampled <= (k == 0 ? *result.objective : 0) + 1e-5);
      if (result.worst_cases[k].empty()) continue;
      const double worst = value_under(f, result.worst_cases[k].values(), y);
      CHECK(worst >= sampled - 1e-5);
      CHECK(worst == Approx(robust_qp::evaluate({f}, {y}).objective).margin(1e-5));
    }
    // Near the solution is where a wrong bound would show.
    for (int trial = 0; trial < 5; ++trial) {
      Vector other = y;
      add_multiple(other, std::pow(0.3, trial), draw.vector(n, -1, 1));
      const Evaluation found = evaluate(problem, {other});
      if (found.violation == 0)
        CHECK(found.objective >= *result.bound - (result.certified ? 0 : 1e-6));
    }
  };
  for_each_seed(0, 10 * kinds_of_set, check);
  check(389);  // y is noise around 0, so an intersection gets a direction with tiny entries
}

TEST_CASE("the approximations hold the exact optimum between them, and Theorem 4.4 holds") {
  for_each_seed(0, 30, [](int seed) {
    Draws draw(seed);
    Function limited = draw_function(draw, 2 + seed / 6 % 2, seed % 6, 2).first;
    limited.a = {};
    limited.D = {};
    limited.c = -1 - robust_qp::evaluate({limited}, {{0, 0}}).objective;
    const robust_qp::Problem problem{
        .objective = {.b = {1, -2}}, .constraints = {limited}, .lower = {-5}, .upper = {5}};
    const robust_qp::Result exact = solve(problem, {.gap = 1e-7});
    const robust_qp::Result outer = solve(problem, with_method("outer"));
    check_holds(outer, {}, exact.objective.value());
    check_holds(solve(problem, with_method("inner")), {}, *exact.objective);

    if (!outer.details.contains("outer")) return;  // that program can stall
    robust_qp::Problem wider = problem;
    wider.constraints[0].c -= outer.details.at("outer_violation")[0];
    const double least = outer.details.at("outer")[0];
    CHECK(solve(wider).bound.value() <= least + 1e-5 + 1e-4 * std::abs(least));
  });
}

TEST_CASE("members bound convex uncertainty where the outer approximation says nothing") {
  // The worst |(2 + Delta)y - 2| is least at y = 1, and Delta is from -1 to 1.
  const uncertainty::Set half = ball(Norm::max, 0.5, 1);
  const robust_qp::Result result = robust_qp::solve(
      {.objective = {.A = {{1, 1}, {2}}, .r = {2}, .uncertainty = uncertainty::sum({half, half})},
       .lower = {-9},
       .upper = {9}});
  check_closes(result, {}, 1);
  CHECK(result.details.at("outer")[0] < 0.01);
}

TEST_CASE("a robust-qp with no optimum gets its verdict") {
  const uncertainty::Set disc = ball(Norm::frobenius, 1, 2);
  check_closes(robust_qp::solve({{.b = {2, 0}, .uncertainty = disc}}), {}, -infinity);
  const robust_qp::Result none =
      robust_qp::solve({.objective = {.b = {1, 1}},
                        .constraints = {{.b = {0.5, 0}, .c = 1, .uncertainty = disc}},
                        .lower = {-9},
                        .upper = {9}});
  check_closes(none, {}, infinity);
  CHECK(none.certified);
}

TEST_CASE("a coercive objective proves its bound without a box, in any units") {
  const double unit = GENERATE(1e-4, 1.0, 1e5);
  const uncertainty::Set set = GENERATE(uncertainty::Set(), ball(Norm::spectral, 1, 2, 2));
  const robust_qp::Result result = robust_qp::solve(
      {{.Q = {{2, 2}, {2, 0, 0, 2}}, .b = {-6 * unit, 0}, .uncertainty = set}}, {.abs_gap = 0});
  check_closes(result, {}, (set.empty() ? -4.5 : -3) * unit * unit);
  CHECK(result.certified);
}

TEST_CASE("a sparse Q in a round ball stays sparse") {
  const Norm norm = GENERATE(Norm::frobenius, Norm::spectral, Norm::nuclear);
  const Index n = GENERATE(4, 5000);
  std::vector<std::int64_t> places;
  Vector values;
  for (Index i = 0; i < n; ++i) {
    places.insert(places.end(), {i, i, i, (i + 1) % n, (i + 1) % n, i});
    values.insert(values.end(), {2, -1, -1});
  }
  // Q is the Laplacian of a cycle, so the optimum is at y = 1, where only the radius counts.
  const Function objective{.Q = Array::sparse({n, n}, places, values),
                           .b = Vector(n, -1),
                           .uncertainty = ball(norm, 0.5, n, n)};
  const robust_qp::Result result = robust_qp::solve({objective});
  check_closes(result, {}, -0.5 * static_cast<double>(n));
  CHECK(result.certified);
  REQUIRE(result.worst_cases.at(0).empty() == (n > 1000));
  if (n > 1000) return;
  CHECK(value_under(objective, result.worst_cases[0].values(), result.solution.y) ==
        Approx(*result.objective));
}

TEST_CASE("a Q + Delta that can be indefinite gives a valid bracket and a warning") {
  const uncertainty::Set shift = uncertainty::box({{1, 1}, {-2}}, {{1, 1}, {-2}});
  const robust_qp::Result result = robust_qp::solve(
      {.objective = {.Q = {{1, 1}, {1}}, .uncertainty = shift}, .lower = {-1}, .upper = {1}});
  check_holds(result, {}, -1);
  CHECK(result.status != Status::unbounded);
  CHECK_THAT(result.warnings.at(0), Catch::Contains("semidefinite"));
}

TEST_CASE("a bad robust-qp names its field") {
  const auto error_of = [](const Function& constraint) {
    return input_error_of([&] { robust_qp::solve({{.b = {1, 1}}, {constraint}}); });
  };
  CHECK_THAT(error_of({.Q = {{2, 2}, {1, 0, 0, -1}}}),
             Catch::StartsWith("constraints[0].Q: is not positive"));
  CHECK_THAT(error_of({.b = {1}}), Catch::StartsWith("constraints[0].b: has shape"));
  CHECK_THAT(error_of({.root = true}), Catch::StartsWith("constraints[0].root: needs"));
  CHECK_THAT(error_of({.a = {1, 1}}), Catch::StartsWith("constraints[0].a: needs"));
  CHECK_THAT(error_of({.uncertainty = ball(Norm::max, 1, 5)}),
             Catch::Contains("must be 2 x 1 or 3 x 1"));
}

robust_least_squares::Problem four_by_four(Norm norm, double radius) {
  return {{{4, 4},
           {16.0283, 2.0422, 3.0204, 13.0173, 5, 11.0271, 10.023, 7.9977, 8.951, 7, 5.9724, 12.0124,
            4.0343, 13.9878, 15, 0.9736}},
          Vector(4, 34),
          norm,
          {radius}};
}

TEST_CASE("least squares on the thesis' example: exact, (4.26) and (4.27)") {
  const auto [norm, radius, exact, inner] = GENERATE(table<Norm, double, double, double>({
      {Norm::max, 0.01, 0.169254595, 0.171407},
      {Norm::max, 0.05, 0.478267144, 0.480102},
      {Norm::frobenius, 0.05, 0.199859987, 0.19986},
      {Norm::spectral, 0.05, 0.199859987, 0.19986},
      {Norm::nuclear, 0.05, 0.199859987, 0.19986},
      {Norm::l1, 0.05, 0.138366567, 0.1631},
  }));
  const robust_least_squares::Problem problem = four_by_four(norm, radius);
  const robust_least_squares::Result result = solve(problem);
  CHECK((result.status == Status::optimal && result.certified));
  // The references have nine digits.
  CHECK((result.bound.value() <= exact + 5e-10 && result.objective.value() >= exact - 5e-10));
  const robust_least_squares::Result near = solve(problem, with_method("inner"));
  CHECK(near.details.at("inner")[0] == Approx(inner).epsilon(1e-4));
  CHECK(near.objective.value() <= inner * (1 + 1e-4));
  CHECK(near.details.at("outer")[0] < exact);
}

TEST_CASE("least squares with a radius for each column is exact and certified, in any units") {
  const auto check = [](int seed) {
    Draws draw(seed);
    const Index m = seed % 7 == 0 ? 70 : draw.size(1, 6);
    const Index n = draw.size(1, 3);
    robust_least_squares::Problem problem{as_array(draw.matrix(m, n, -3, 3)), draw.vector(m, -5, 5),
                                          static_cast<Norm>(seed % 5), draw.vector(n, 0, 1),
                                          draw.vector(1, 0, 0.7)[0]};
    const Options options{.abs_gap = 1e-6};
    const robust_least_squares::Result result = solve(problem, options);
    REQUIRE(result.status == Status::optimal);
    if (std::ranges::min(problem.radius) > 0) CHECK(result.certified);
    check_holds(solve(problem, {.abs_gap = 1e-6, .method = "outer"}), options, *result.objective);

    const Vector units = draw.units(n + 1);
    problem.A = rescaled(problem.A, Vector(m, units[n]), units);
    for (Index j = 0; j < n; ++j) problem.radius[j] *= units[n] * units[j];
    for (double& side : problem.b) side *= units[n];
    problem.b_radius *= units[n];
    const robust_least_squares::Result scaled = solve(problem, {.abs_gap = 1e-6 * units[n]});
    CHECK(scaled.status == Status::optimal);
    CHECK(scaled.objective.value() / units[n] ==
          Approx(*result.objective).margin(1e-5).epsilon(2e-4));
  };
  for_each_seed(0, 60, check);
  check(210);  // the columns' units are 1e8 apart
}

}  // namespace
}  // namespace quadbound::test
