#include <catch2/catch.hpp>
#include <quadbound/quadbound.hpp>

#include "engine/global/sos/factors.hpp"
#include "kinds/polynomial/model.hpp"
#include "kinds/qcqp/checked.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

polynomial::Problem haverly_as(const std::string& name) {
  return polynomial::read(source_file("tests/data/polynomial-" + name + ".json"));
}

Options at_level(const char* method, Hierarchy hierarchy) {
  return {.gap = 1e-6, .method = method, .hierarchy = std::move(hierarchy)};
}

TEST_CASE("the levels have the values and the sizes of Marandi's Tables 2.2 to 2.4") {
  const auto [level, value, other_value, equations] = GENERATE(table<int, double, double, double>(
      {{1, -600, -600, 21}, {2, -417.2043, -475.5556, 33}, {3, -400, -400, 98}}));
  Options options = at_level("bsos", {level, 1, "as-written"});
  const polynomial::Result full = bound(haverly_as("haverly1-table"), options);
  CHECK(full.status == Status::bounded);
  CHECK(full.bound == Approx(value).epsilon(1e-6));
  CHECK(full.details.at("equations")[0] == equations);
  CHECK(bound(haverly_as("haverly1"), options).bound == Approx(other_value).epsilon(1e-6));

  options.hierarchy.with = {"reduced-multipliers"};
  const polynomial::Result reduced = bound(haverly_as("haverly1-table"), options);
  CHECK(reduced.bound == Approx(value).epsilon(1e-6));
  CHECK(reduced.details.at("multipliers")[0] < 0.9 * full.details.at("multipliers")[0]);

  options.hierarchy.kappa = 0;
  const polynomial::Result linear = bound(haverly_as("haverly1-table"), options);
  CHECK(linear.bound == Approx(value).epsilon(1e-6));
  CHECK(linear.details.at("block_order")[0] == 0);
}

TEST_CASE("the sparse hierarchy finds the cliques of Example 3.4, and both engines bound it") {
  const polynomial::Problem problem = haverly_as("haverly1-table");
  sos::Cliques cliques = chordal_cliques(polynomial::Model(problem).root, 5, true);
  std::ranges::sort(cliques);
  CHECK(cliques == sos::Cliques{{0, 1, 2}, {0, 1, 3}, {0, 2, 4}});
  Options options = at_level("sparse-bsos", {2, 1, "as-written"});
  const double value = bound(problem, options).bound.value();
  CHECK(value == Approx(-509.09));  // Table 3.1
  options.engine = "admm";
  const double with_ranges = bound(problem, options).bound.value();  // which ADMM imposes
  CHECK(with_ranges >= value);
  CHECK(with_ranges <= -400);
}

TEST_CASE("a cycle is made chordal, and cliques that nearly agree are merged") {
  polynomial::Problem problem;
  for (const char* name : {"a", "b", "c", "d", "e", "f"}) problem.variables.push_back({name, 0, 1});
  const auto sizes = [&](bool merges) {
    std::vector<std::size_t> found;
    for (const auto& clique : chordal_cliques(polynomial::Model(problem).root, 9, merges))
      found.push_back(clique.size());
    return found;
  };
  problem.objective = "a*b + b*c + c*d + d*e + e*f + f*a";
  CHECK(sizes(true) == std::vector<std::size_t>(4, 3));
  problem.objective = "a*b*c*d*e + b*c*d*e*f";
  CHECK(sizes(false) == std::vector<std::size_t>(2, 5));
  CHECK(sizes(true) == std::vector<std::size_t>{6});
}

TEST_CASE("free multipliers of equations close optimal control, as in Table 3.3") {
  const polynomial::Result result =
      solve(polynomial::optimal_control(50), {.method = "sparse-bsos", .hierarchy = {2, 2}});
  check_closes(result, {}, 1.65998332);
  CHECK(result.details.at("cliques")[0] == 50);
}

TEST_CASE("a level that cannot fit is refused with its size, and one with no certificate says so") {
  const polynomial::Result refused =
      bound(polynomial::optimal_control(200), at_level("bsos", {4, 2}));
  CHECK(refused.status == Status::memory_limit);
  CHECK_THAT(refused.warnings.at(0), Catch::Contains("products") && Catch::Contains("MiB"));
  const polynomial::Result weak = bound(haverly_as("camel"), at_level("bsos", {1, 1}));
  CHECK(weak.bound < -1.04);
  CHECK_THAT(weak.warnings.at(0), Catch::Contains("no certificate"));
}

TEST_CASE("scaling is proven unless it is taken on trust, and then there is a warning") {
  const polynomial::Problem problem{Sense::max, {{"x", 0, 1}}, "x", {"5*x >= 0"}};
  CHECK(bound(problem, at_level("bsos", {1, 1})).bound == Approx(1));
  CHECK_THAT(bound(problem, at_level("bsos", {1, 1, "as-written"})).warnings.at(0),
             Catch::Contains("only if"));
  CHECK_THAT(input_error_of([&] { bound(problem, at_level("auto", {2})); }),
             Catch::StartsWith("level: is only for"));
  CHECK_THAT(input_error_of([&] { bound(problem, at_level("bsos", {.with = {"mcormick"}})); }),
             Catch::Contains("did you mean"));
}

TEST_CASE("no variant of the hierarchy passes a pooling problem's optimum") {
  const auto [name, known] = GENERATE(table<std::string, double>(
      {{"haverly2", -600}, {"haverly3", -750}, {"deygupte4-like", -1}, {"random-a", -861.730324}}));
  const double optimum = known;  // Clang 14 cannot capture a binding
  const pooling::Problem problem =
      pooling::read(source_file("tests/data/pooling-" + name + ".json"));
  const int level = name.starts_with("haverly") ? 2 : 1;
  const auto bound_with = [&](const char* method, std::vector<std::string> with) {
    const pooling::Result result = bound(
        problem, at_level(method, {level, 1, "auto", std::move(with)}), pooling::Formulation::p);
    CHECK(result.bound.value() <= optimum + 1e-6);
    return result.bound.value();
  };
  CHECK(bound_with("sparse-bsos", {}) <= bound_with("bsos", {}) + 1e-4);
  const double plain = bound_with("bsos", {"elimination"});
  CHECK(bound_with("sparse-bsos", {"elimination", "merging"}) <= plain + 1e-4);
  CHECK(bound_with("bsos", {"elimination", "mccormick"}) >= plain - 1e-4);
  if (level == 2) CHECK(plain == Approx(optimum));
}

TEST_CASE("a level is solved although both its equations and its moments are dependent") {
  const auto [name, value] =
      GENERATE(table<std::string, double>({{"random-a", -861.7303}, {"deygupte4-like", -3.86434}}));
  const pooling::Result result =
      bound(pooling::read(source_file("tests/data/pooling-" + name + ".json")),
            at_level("bsos", {2, 1}), pooling::Formulation::p);
  const double expected = value;  // Clang 14 cannot capture a binding.
  CHECK(result.bound.value() == Approx(expected).epsilon(1e-5));
}

TEST_CASE("elimination keeps the optimum where a pool has more qualities than inputs") {
  pooling::Problem problem = pooling::read(source_file("tests/data/pooling-haverly1.json"));
  for (pooling::Input& input : problem.inputs)
    input.quality = {0.7, input.quality[0], 0.1 * input.quality[0]};
  for (pooling::Output& output : problem.outputs)
    output.quality_max = {1, 9, 0.1 * output.quality_max[0]};
  const Options options = at_level("bsos", {2, 1, "auto", {"elimination", "mccormick"}});
  check_holds(bound(problem, options, pooling::Formulation::p), options, -400);
  CHECK(bound(problem, options, pooling::Formulation::p).bound == Approx(-400));
  CHECK_THAT(input_error_of([&] { bound(problem, options); }),
             Catch::Contains("needs the formulation p"));
}

TEST_CASE("the hierarchy's bounds hold on random QCQPs, also when they are cut short") {
  for_each_seed(0, 60, [](int seed) {
    const qcqp::Model model = tiny_qcqp(seed);
    Options options =
        at_level(seed % 2 == 0 ? "bsos" : "sparse-bsos", {1 + seed % 5 / 2, seed % 3 == 0 ? 0 : 1});
    if (seed % 4 == 0) options.iteration_limit = seed % 7;
    check_holds(bound(qcqp::to_problem(model), options), options, optimum_by_enumeration(model));
  });
}

TEST_CASE("a polynomial is within its error of the function that it stands for") {
  const polynomial::Model model(
      {Sense::min, {{"x", 999, 1003}, {"y", -1, 2}}, "(x - 1000.1)^6*y - (x*y/3)^2"});
  const sos::Chart chart(model.box, sos::Chart::Origins::central);
  const sos::Polynomial expanded = model.root.objective;
  CHECK(expanded.error() < 1e-7);
  for (int seed = 1; seed < 40; seed += 2) {
    const Vector t = Draws(seed).vector(2, -1, 1);
    long double value = 0;
    for (const auto& [monomial, coefficient] : expanded.terms()) {
      long double term = coefficient;
      for (const int j : monomial) term *= t[j];
      value += term;
    }
    const Vector x{chart.x_at(0, t[0]), chart.x_at(1, t[1])};
    CHECK(std::abs(value - model.objective.value_at(x).value()) <= expanded.error());
  }
}

TEST_CASE("the factors of a huge system keep to the memory limit") {
  const sos::System system{.ranges = sos::Ranges(300'000, {-1, 1})};
  const sos::Level level{.depth = 1, .kappa = 0};
  Deadline deadline;
  deadline.enforce(0);
  CHECK(sos::Factors(system, level, {}, deadline).all.size() == 600'000);
  deadline.limit_memory(0);
  CHECK_THROWS_AS(sos::Factors(system, level, {}, deadline), std::bad_alloc);
}

}  // namespace
}  // namespace quadbound::test
