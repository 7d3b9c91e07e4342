// These are the methods for 0-1 problems, and the factor models that they take.

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "kinds/mean_risk/files.hpp"
#include "kinds/mean_risk/frontier.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/mean_risks.hpp"

namespace quadbound::test {
namespace {

mean_risk::Problem tiny_binary(int seed) {
  if (seed % 2 == 1) return tiny_graph(seed / 2);
  mean_risk::Problem problem = tiny_rows(seed / 2);
  problem.lower.assign(problem.c.size(), 0);
  problem.upper.assign(problem.c.size(), 1);
  if (seed % 6 == 0) problem.lower[0] = 1;
  return problem;
}

Vector variances_of(const mean_risk::Problem& problem, int seed) {
  Random random(seed, 7);
  Vector variances(problem.c.size());
  for (double& variance : variances) variance = random.below(5) == 0 ? 0 : 4 * random.uniform();
  return variances;
}

/// It multiplies the factor model out.
mean_risk::Problem with_plain_q(mean_risk::Problem problem) {
  const Index n = std::ssize(problem.c);
  const Index k = problem.loadings.empty() ? 0 : problem.loadings.shape()[1];
  const Values loadings = problem.loadings.values();
  Vector q = problem.Q.empty() ? Vector(n * n) : problem.Q.to_dense();
  for (Index j = 0; j < std::ssize(problem.specific_variances); ++j)
    q[j * n + j] += problem.specific_variances[j];
  for (Index e = 0; e < n * n; ++e) {
    for (Index f = 0; f < k * k; ++f) {
      const double covariance = problem.factor_covariance.empty()
                                    ? static_cast<double>(f / k == f % k)
                                    : problem.factor_covariance.values()[f];
      q[e] += loadings[e / n * k + f / k] * covariance * loadings[e % n * k + f % k];
    }
  }
  problem.Q = Array({n, n}, q);
  problem.loadings = problem.factor_covariance = {};
  problem.specific_variances = {};
  return problem;
}

void check_method(const mean_risk::Problem& problem, const char* method, int seed) {
  CAPTURE(method);
  const mean_risk::Problem plain = with_plain_q(problem);
  const double optimum = optimum_by_enumeration(plain);
  Options options{.abs_gap = 1e-4, .method = method};
  const mean_risk::Result result = solve(problem, options);
  check_closes(result, options, optimum);
  CHECK(has_stated_figures(problem, result));
  options.node_limit = 1 + seed % 9;
  options.without = {"rounding"};
  check_holds(solve(problem, options), options, optimum);
}

TEST_CASE("the searches on secants agree with enumeration") {
  for_each_seed(0, 300, [](int seed) {
    for (const char* method : {"secants", "lifted"}) check_method(tiny_binary(seed), method, seed);
  });
}

TEST_CASE("the sweep agrees with enumeration") {
  for_each_seed(0, 300, [](int seed) {
    mean_risk::Problem problem = tiny_binary(seed);
    problem.Q = {};
    if (seed % 7 > 0) problem.specific_variances = variances_of(problem, seed);
    check_method(problem, "sweep", seed);
  });
}

TEST_CASE("a factor model has the optimum of the matrix that it stands for") {
  for_each_seed(0, 120, [](int seed) {
    mean_risk::Problem problem = seed % 4 == 0 ? tiny_rows(seed) : tiny_binary(seed);
    Random random(seed, 3);
    Vector loadings(2 * problem.c.size());
    for (double& loading : loadings) loading = static_cast<double>(random.below(9) - 4) / 4;
    problem.loadings = Array({std::ssize(problem.c), 2}, loadings);
    if (seed % 3 > 0) problem.factor_covariance = Array({2, 2}, {1, -2, -2, 3.0 + seed % 3});
    if (seed % 5 < 3) problem.Q = {};
    if (seed % 5 < 2) problem.specific_variances = variances_of(problem, seed);
    check_method(problem, "auto", seed);
    if (seed % 4 == 0) return;
    for (const char* method : {"secants", "lifted"}) check_method(problem, method, seed);
  });
}

TEST_CASE("a bad factor model or method is refused by name") {
  const mean_risk::Problem plain{.c = {1, 2}, .loadings = Array({2, 1}, {1, 1})};
  const auto error_of = [&](const auto& change, const char* method = "auto") {
    mean_risk::Problem problem = plain;
    change(problem);
    return input_error_of([&] { solve(problem, {.method = method}); });
  };
  using Catch::StartsWith;
  CHECK_THAT(error_of([](auto& p) {
               p.loadings = Array({1, 2}, {1, 1});
             }),
             StartsWith("loadings: "));
  CHECK_THAT(error_of([](auto& p) {
               p.factor_covariance = Array({1, 1}, {-1});
             }),
             StartsWith("factor_covariance: must be positive semidefinite"));
  CHECK(error_of([](auto& p) {
          p.specific_variances = {1, -1};
        }) == "specific_variances[1]: is negative");
  CHECK(error_of([](auto& p) { p.upper = {2}; }, "lifted") ==
        "method: lifted needs every variable to be 0 or 1");
  CHECK_THAT(error_of([](auto&) {}, "sweep"), StartsWith("method: sweep needs a diagonal Q"));
}

TEST_CASE("a frontier never rules out a point that is above its lines") {
  for_each_seed(0, 200, [](int seed) {
    Random random(seed);
    std::vector<std::array<double, 2>> points(6);  // Each has a mean and a deviation.
    for (auto& point : points) point = {random.between(-5, 5), random.between(0, 3)};
    mean_risk::Frontier frontier(2, 3);
    for (int k = 0; k <= seed % 6; ++k) {
      const double slope = k == 0 ? 0 : std::exp(random.normal());
      double least = infinity;
      for (const auto [mean, s] : points) least = std::min(least, mean + slope * s * s);
      frontier.add({slope, least - 1e-12});
    }
    for (const auto& point : points) {
      const double value = point[0] + 2 * point[1];
      CHECK(frontier.worst_corner().bound <= value);
      CHECK(std::ranges::any_of(frontier.pieces_below(value + 1e-9), [&](const auto& piece) {
        return piece.deviations.clamp(point[1]) == point[1] && piece.worst.bound <= value;
      }));
    }
  });
}

TEST_CASE("at high risk the lifted relaxation closes what the continuous one leaves wide open") {
  const mean_risk::Problem problem =
      mean_risk::generate({.family = "assignment", .size = 22, .epsilon = 0.02, .seed = 1});
  CHECK(solve(problem, {.node_limit = 300, .method = "ellas"}).gap.value() > 0.05);
  CHECK(solve(problem, {.node_limit = 300, .method = "lifted"}).gap.value() < 0.002);
}

TEST_CASE("a search on secants goes on from its checkpoint") {
  const mean_risk::Problem problem =
      mean_risk::generate({.family = "tree", .size = 8, .epsilon = 0.02, .seed = 2});
  const double optimum = solve(problem, {.gap = 1e-7, .method = "ellas"}).objective.value();
  const Scratch folder;
  Options options{.node_limit = GENERATE(2, 25), .method = GENERATE("secants", "lifted")};
  options.checkpoint = folder / "saved";
  const mean_risk::Result first = solve(problem, options);
  options.resume = options.checkpoint;
  options.node_limit.reset();
  const mean_risk::Result second = solve(problem, options);
  check_closes(second, options, optimum);
  CHECK(second.bound >= first.bound);
}

TEST_CASE("a large sparse Q is checked without a dense matrix") {
  const Index n = 12'000;
  std::vector<Index> places;
  Vector entries;
  for (Index j = 0; j < n; ++j) {
    places.insert(places.end(), {j, j, j, (j + 1) % n});
    entries.insert(entries.end(), {3, 2});
  }
  const mean_risk::Problem problem{.c = Vector(n, 1), .Q = Array::sparse({n, n}, places, entries)};
  CHECK(evaluate(problem, {Vector(n, 1)}).objective == Approx(n + std::sqrt(5.0 * n)));
}

}  // namespace
}  // namespace quadbound::test
