// The semidefinite search, on models with short rows and short choices.

#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "backend/kernels/small_matrix.hpp"
#include "core/random.hpp"
#include "engine/global/short_choices.hpp"
#include "engine/global/triangles.hpp"
#include "kinds/deleveraging/formulation.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

void add_dense_objective(qcqp::Model& model, Random& random, bool is_whole) {
  const auto draw = [&] { return is_whole ? std::round(3 * random.normal()) : random.normal(); };
  for (Index i = 0; i < model.variables(); ++i) {
    model.objective.linear.push_back({i, draw()});
    for (Index j = 0; j <= i; ++j) model.objective.products.push_back({j, i, draw()});
  }
  model.objective.tidy();
}

/// Each group of binaries sums to 1.
qcqp::Model choices(Index groups, Index options, int seed) {
  Random random(seed);
  qcqp::Model model;
  for (Index group = 0; group < groups; ++group) {
    qcqp::Quadratic sum;
    for (Index k = 0; k < options; ++k) {
      sum.linear.push_back({model.add_variable({0, 1}, fmt::format("x{}_{}", group, k)), 1});
      model.is_integer.back() = true;
    }
    model.add_row(sum, {1, 1});
  }
  add_dense_objective(model, random, seed % 2 == 0);
  return model;
}

double best_choice(const qcqp::Model& model, Index options) {
  const Index groups = model.variables() / options;
  double best = infinity;
  for (Index code = 0; code < std::lround(std::pow(options, groups)); ++code) {
    qcqp::Point x(model.variables());
    for (Index group = 0, rest = code; group < groups; ++group, rest /= options)
      x[group * options + rest % options] = 1;
    best = std::min(best, model.objective(x));
  }
  return best;
}

TEST_CASE("separation returns violated triangles with their signs, and none at a point") {
  Random random(1);
  constexpr int order = 12;
  Vector point{1};
  while (std::ssize(point) < order) point.push_back(random.between(-1, 1));
  Vector exact;
  Vector loose;
  for (int i = 0; i < order; ++i) {
    for (int j = 0; j <= i; ++j) {
      exact.push_back(point[i] * point[j]);
      loose.push_back(random.between(-1, 1));
    }
  }
  CHECK(qcqp::separate_triangles(exact, order, {100, 2, false}).empty());
  const bool only_envelopes = GENERATE(false, true);
  const auto found = qcqp::separate_triangles(loose, order, {20, 2, only_envelopes});
  CHECK(found.size() == 20);
  for (const qcqp::Triangle& triangle : found) {
    double side = 0;
    triangle.for_each_product(
        [&](int i, int j, double sign) { side += sign * loose[kernels::packed(i, j)]; });
    CHECK(side < -1);
    CHECK((triangle.i == 0 || !only_envelopes));
  }
}

TEST_CASE("short choices keep the optimum, whether or not the costs are whole") {
  for_each_seed(0, 24, [](int seed) {
    const Index options = 2 + seed / 2 % 4;
    const qcqp::Model model = choices(6, options, seed);
    const qcqp::Problem problem = to_problem(model);
    const double optimum = best_choice(model, options);
    const Options exact = with_method("sdp-search");
    const qcqp::Result result = solve(problem, exact);
    check_answer(problem, exact, result, optimum);
    CHECK(result.status == Status::optimal);
    const Options brief{.iteration_limit = 1 + seed, .method = "sdp"};
    check_figures(bound(problem, brief), brief, optimum);
  });
}

TEST_CASE("a choice keeps a last variable that is fixed, since its partners are not lifted") {
  qcqp::Model model = choices(1, 3, 0);
  const Index partner = model.add_variable({-1, 1}, "partner");
  model.objective.products.push_back({2, partner, 5});
  CHECK(qcqp::ShortChoices(model, model.box, 4).implying(2) == model.rows.data());
  model.box[2] = {0, 0};
  CHECK(qcqp::ShortChoices(model, model.box, 4).implying(2) == nullptr);
}

TEST_CASE("triangles on short rows cut off no optimum") {
  for_each_seed(0, 40, [](int seed) {
    Random random(seed);
    qcqp::Model model;
    for (Index j = 0; j < 6; ++j)
      model.add_variable({random.between(-2, 0), random.between(0.5, 3)}, fmt::format("x{}", j));
    for (Index j = 0; j < 4; ++j) {
      qcqp::Quadratic row;
      for (Index k = j; k < j + 2 + j % 2; ++k) row.linear.push_back({k, random.normal()});
      model.add_row(row, {j % 2 == 0 ? -infinity : -random.uniform(), random.uniform()});
    }
    add_dense_objective(model, random, false);
    const qcqp::Problem problem = to_problem(model);
    const Options options = with_method(seed % 2 == 0 ? "sdp-search" : "sdp");
    check_answer(problem, options, solve(problem, options), optimum_by_enumeration(model));
  });
}

TEST_CASE("a large relaxation closes without a factor, alike on any number of threads") {
  const deleveraging::Problem problem = deleveraging::generate({24, 1, 0.6});
  const Options options{.node_limit = 200, .threads = 1, .method = "sdp-search"};
  const deleveraging::Result result = solve(problem, options);
  CHECK(result.status == Status::optimal);
  CHECK(result.kernel_seconds > 0);
  const deleveraging::Result local = solve(problem, {.method = "sco"});
  CHECK(result.bound.value() >= local.objective.value());
  const deleveraging::Result shared =
      solve(problem, {.node_limit = 200, .threads = 2, .method = "sdp-search"});
  CHECK(shared.bound == result.bound);
  CHECK(shared.nodes == result.nodes);
}

}  // namespace
}  // namespace quadbound::test
