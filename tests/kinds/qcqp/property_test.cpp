// On random tiny QCQPs, whatever is claimed must agree with enumeration.

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "kinds/qcqp/checked.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

void check_solved(const qcqp::Model& model, const Options& options, double optimum) {
  const qcqp::Problem problem = to_problem(model);
  const qcqp::Result result = solve(problem, options);
  check_answer(problem, options, result, optimum, 1e-9);
  CHECK(result.status == (std::isinf(optimum) ? Status::infeasible : Status::optimal));
}

TEST_CASE("a tiny QCQP has its enumerated optimum, with each of its steps on and off") {
  const std::vector<std::string> steps{"objective-folding", "propagation", "dominance", "obbt",
                                       "reduced-costs",     "rlt",         "triangles"};
  for_each_seed(0, 150, [&](int seed) {
    const qcqp::Model model = tiny_qcqp(seed);
    const double optimum = optimum_by_enumeration(model);
    std::vector<std::vector<std::string>> omissions{{}, steps};
    for (const std::string& step : steps) omissions.push_back({step});
    for (const std::vector<std::string>& without : omissions) {
      CAPTURE(without);
      const Options options{
          .gap = 1e-6, .abs_gap = 1e-6, .threads = 1, .starts = 1, .without = without};
      check_solved(seed % 2 == 0 ? model : in_disguise(model), options, optimum);
    }
  });
}

TEST_CASE("each search alone closes the gap of a tiny QCQP") {
  const std::string method = GENERATE("lp-search", "sdp-search", "scobb");
  CAPTURE(method);
  for_each_seed(1000, 100, [&](int seed) {
    const qcqp::Model model = tiny_qcqp(seed);
    const double optimum = optimum_by_enumeration(model);
    const qcqp::Problem problem = to_problem(model);
    const Options options{
        .gap = 1e-3, .abs_gap = 1e-3, .threads = 1, .method = method, .starts = 1};
    const qcqp::Result result = solve(problem, options);
    check_answer(problem, options, result, optimum, 1e-9);
    const bool has_nothing_to_lift = !result.warnings.empty();
    CHECK((std::isinf(optimum) || has_nothing_to_lift || result.status == Status::optimal));
  });
}

TEST_CASE("every method's claims on a tiny QCQP hold when it is cut short") {
  const std::string method =
      GENERATE("auto", "sdp-search", "scobb", "sco", "mccormick", "rlt", "sdp", "secant");
  CAPTURE(method);
  for_each_seed(2000, 60, [&](int seed) {
    const qcqp::Model model = tiny_qcqp(seed);
    const double optimum = optimum_by_enumeration(model);
    const qcqp::Problem problem = to_problem(seed % 2 == 0 ? model : in_disguise(model));
    for (const Index iterations : {0, 1, 5, 40}) {
      CAPTURE(iterations);
      const Options options{.node_limit = 30,
                            .iteration_limit = iterations,
                            .threads = 1,
                            .method = method,
                            .starts = 2};
      check_answer(problem, options, solve(problem, options), optimum, 1e-9);
    }
  });
}

TEST_CASE("the units of variables, rows and the objective do not change the optimum") {
  for_each_seed(3000, 100, [](int seed) {
    qcqp::Model model = tiny_qcqp(seed);
    const double optimum = optimum_by_enumeration(model);
    Random random(seed, 1);
    const auto power_of_ten = [&](int most) {
      return std::pow(10, random.below(2 * most + 1) - most);
    };
    std::vector<double> units;
    for (Index j = 0; j < model.variables(); ++j) {
      units.push_back(model.is_integer[j] ? 1 : power_of_ten(3));
      model.box[j] = 1 / units[j] * model.box[j];
    }
    const auto rescale = [&](qcqp::Quadratic& function) {
      const double factor = power_of_ten(6);
      for (auto& [j, coefficient] : function.linear) coefficient *= factor * units[j];
      for (auto& [i, j, coefficient] : function.products)
        coefficient *= factor * units[i] * units[j];
      function.constant *= factor;
      return factor;
    };
    for (qcqp::Row& row : model.rows) row.sides = rescale(row.function) * row.sides;
    const double factor = rescale(model.objective);

    const qcqp::Result result =
        solve(to_problem(model), {.gap = 1e-6, .abs_gap = 1e-6 * factor, .threads = 1});
    REQUIRE(result.status == (std::isinf(optimum) ? Status::infeasible : Status::optimal));
    if (result.objective)
      CHECK(*result.objective / factor == Approx(optimum).epsilon(1e-5).margin(1e-5));
  });
}

TEST_CASE("a QCQP that is built around a point on its constraints is never called infeasible") {
  for_each_seed(4000, 40, [](int seed) {
    qcqp::Model model = dense_qcqp(3, 5, seed);
    Random random(seed, 1);
    const qcqp::Point planted{random.uniform(), -random.uniform(), seed % 2 == 0 ? 1 : 0.3};
    for (qcqp::Row& row : model.rows) {
      row.sides.upper = row.function(planted);
      if (seed % 3 == 0) row.sides.lower = row.sides.upper;
    }
    const qcqp::Result result = solve(to_problem(model), {.node_limit = 2000, .threads = 1});
    CHECK(result.bound.value() <= model.objective(planted) + 1e-12);
  });
}

}  // namespace
}  // namespace quadbound::test
