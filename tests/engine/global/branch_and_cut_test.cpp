#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "engine/global/presolve.hpp"
#include "support/files.hpp"
#include "support/integer_models.hpp"
#include "support/qcqps.hpp"

namespace quadbound::test {
namespace {

const std::vector<std::string> all_heuristics{"walks", "diving", "neighbourhoods", "frank-wolfe",
                                              "sco"};

Options exact_options(std::vector<std::string> without) {
  return {.gap = 1e-7,
          .abs_gap = 1e-7,
          .threads = 1,
          .method = "lp-search",
          .without = std::move(without)};
}

TEST_CASE(
    "a small integer model has its enumerated optimum, with each reduction and cut on and off") {
  const std::vector<std::string_view> names = qcqp::Steps::names();
  const std::vector<std::string> steps(names.begin(), names.end());
  for_each_seed(0, 64, [&](int seed) {
    const qcqp::Model model = integer_model(seed);
    const double optimum = optimum_by_enumeration(model);
    const qcqp::Problem problem = to_problem(model);
    std::vector<std::vector<std::string>> omissions{{}, steps};
    for (std::size_t k = seed % thinning(); k < steps.size(); k += thinning()) {
      omissions.push_back({steps[k]});
      // A step that is alone cannot have its faults hidden by another's point.
      std::erase(omissions.emplace_back(steps), steps[k]);
    }
    for (const std::vector<std::string>& without : omissions) {
      CAPTURE(without);
      const Options options = exact_options(without);
      const qcqp::Result result = solve(problem, options);
      check_answer(problem, options, result, optimum, 1e-9);
      CHECK(result.status == (std::isinf(optimum) ? Status::infeasible : Status::optimal));
    }
  });
}

TEST_CASE("an audit checks every kind of step against a known optimum") {
  std::map<std::string, double> checks;
  for (int seed = 0; seed < 12 * integer_model_kinds; ++seed) {
    CAPTURE(seed);
    const qcqp::Problem problem =
        to_problem(seed % 16 == 0 ? hard_knapsacks(16, seed) : integer_model(seed));
    const qcqp::Result known = solve(problem, exact_options({}));
    if (!known.objective) continue;
    Options options = exact_options(all_heuristics);
    if (seed % 3 == 0) options.without.insert(options.without.end(), {"probing", "gomory"});
    options.audit = true;
    const qcqp::Result result = solve_from(problem, known.solution, options);
    CHECK(result.warnings.empty());
    for (const auto& [step, counts] : result.details) {
      checks[step] += counts[0];
      CHECK(counts[1] == 0);
    }
  }
  for (const char* step : {"presolve", "propagation", "bounds", "reduced costs", "conflicts",
                           "obbt", "envelopes", "rlt", "odd cycles", "eigenvectors",
                           "implied bounds", "covers", "cliques", "mir", "gomory"}) {
    CAPTURE(step);
    CHECK(checks[std::string("audit ") + step] > 0);
  }
}

TEST_CASE("batches of the first-order method keep the optimum, in bounds, trials and nodes") {
  std::map<std::string, double> checks;
  for (int seed = 0; seed<48; seed += thinning()> 1 ? 3 : 1) {
    CAPTURE(seed);
    const qcqp::Model model = seed % 12 == 0  ? hard_knapsacks(16, seed)
                              : seed % 2 == 0 ? tiny_qcqp(seed)
                                              : integer_model(seed / 2);
    const qcqp::Problem problem = to_problem(model);
    const qcqp::Result known = solve(problem, exact_options({"batches"}));
    if (!known.objective) continue;
    Options options = exact_options(all_heuristics);
    options.engine = "first-order";
    options.audit = true;
    const qcqp::Result result = solve_from(problem, known.solution, options);
    CHECK(result.status == known.status);
    CHECK(result.objective.value() == Approx(*known.objective).margin(1e-6));
    for (const auto& [step, counts] : result.details) {
      checks[step] += counts[0];
      CHECK(counts[1] == 0);
    }
  }
  CHECK(checks["audit batched nodes"] > 0);
  CHECK(checks["audit batched trials"] > 0);
}

TEST_CASE("an audit warns when the given point is cut off") {
  const qcqp::Problem problem = from_lp("Max x + y + z\nst\n2 x + 2 y + 2 z <= 3\nBinaries\nx y z");
  Options options = exact_options(all_heuristics);
  options.audit = true;
  const qcqp::Result result = solve_from(problem, {{1, 1, 0}}, options);
  CHECK(result.objective == 1);
  REQUIRE_FALSE(result.warnings.empty());
  CHECK_THAT(result.warnings[0], Catch::Contains("the audit has lost the given optimum"));
}

TEST_CASE("a long search gives the same answer on any number of threads") {
  const qcqp::Problem problem = to_problem(hard_knapsacks(60, 1));
  // By then the batches are several tasks wide.
  const Index nodes = 30'000 / thinning();
  const qcqp::Result serial = solve(problem, {.gap = 0, .node_limit = nodes, .threads = 1});
  const qcqp::Result parallel = solve(problem, {.gap = 0, .node_limit = nodes, .threads = 3});
  CHECK(serial.nodes >= nodes);
  CHECK(serial.nodes == parallel.nodes);
  CHECK(serial.bound == parallel.bound);
  CHECK(serial.solution.x == parallel.solution.x);
}

TEST_CASE("a search goes on from its checkpoint, whatever the later presolve removes") {
  const qcqp::Problem problem = to_problem(hard_knapsacks(18, 2));
  const double optimum = solve(problem, {.gap = 0}).objective.value();
  const Scratch scratch;
  Options options{.gap = 0, .node_limit = 1, .threads = 1};
  options.checkpoint = options.resume = scratch / "state";
  qcqp::Result result;
  int runs = 0;
  for (; result.status != Status::optimal && runs < 200; ++runs) {
    options.node_limit = result.nodes + 150;
    result = solve(problem, options);
    check_answer(problem, options, result, optimum, 1e-9);
  }
  CHECK(runs > 2);
  CHECK(result.status == Status::optimal);
}

TEST_CASE("independent parts are solved one by one") {
  qcqp::Model model;
  double optimum = 0;
  for (int seed = 1; seed <= 6; ++seed) {
    const qcqp::Model part = hard_knapsacks(12, seed);
    optimum += optimum_by_enumeration(part);
    const Index first = model.variables();
    const auto moved = [&](qcqp::Quadratic function) {
      for (qcqp::Term& term : function.linear) term.variable += first;
      return function;
    };
    for (const qcqp::Interval range : part.box)
      model.is_integer[model.add_variable(range, "v" + std::to_string(model.variables()))] = true;
    for (const qcqp::Row& row : part.rows) model.add_row(moved(row.function), row.sides);
    model.objective.add(1, moved(part.objective));
  }
  const Options options{.gap = 1e-6, .node_limit = 2000, .threads = 1};
  check_closes(solve(to_problem(model), options), options, optimum);
  Options together = options;
  together.without = {"components"};
  CHECK(solve(to_problem(model), together).status == Status::feasible);
}

TEST_CASE("the perspective and a cone give the bound of the convex hull at the root") {
  const auto root_bound = [](const std::string& text, const char* omitted) {
    Options options{.method = "mccormick"};
    if (omitted != nullptr) options.without = {omitted};
    return bound(from_lp(text), options).bound.value();
  };
  // Off costs 0, and on costs at least 1 + x^2 - x.
  const std::string switched = "Min z - x + [ 2 x^2 ] / 2\nst\nx - 10 z <= 0\nBinaries\nz";
  CHECK(root_bound(switched, nullptr) == Approx(0).margin(1e-4));
  CHECK(root_bound(switched, "perspective") < -0.2);
  const std::string hyperbola = "Min x + y\nst\n[ x * y ] >= 4\nBounds\nx <= 50\ny <= 50";
  CHECK(root_bound(hyperbola, nullptr) == Approx(4).margin(1e-3));
  CHECK(root_bound(hyperbola, "cones") < 1);
}

TEST_CASE("a dense form in binaries is made convex by a shift of its diagonal") {
  // The least of x'(J - 3I)x - 9 * sum x, with J all ones, depends only on the sum k: k^2 - 12 k.
  qcqp::Model model;
  for (Index j = 0; j < 45; ++j) {
    model.is_integer[model.add_variable({0, 1}, "v" + std::to_string(j))] = true;
    model.objective.linear.push_back({j, -9});
    for (Index i = 0; i <= j; ++i) model.objective.products.push_back({i, j, i == j ? -2.0 : 2.0});
  }
  model.objective.tidy();
  const auto root_bound = [&](const char* omitted) {
    return bound(to_problem(model), {.method = "mccormick", .without = {"dominance", omitted}})
        .bound.value();
  };
  CHECK(root_bound("rlt") == Approx(-36).margin(0.1));
  CHECK(root_bound("rlt") <= -36);
  CHECK(root_bound("diagonal-shift") < -100);
}

TEST_CASE("a ring of unit vectors closes at the root, by the semidefinite bound on its cliques") {
  // Neighbours on an odd ring want to be opposite, and can do no better than a common angle.
  constexpr Index points = 15;
  qcqp::Model model;
  for (Index j = 0; j < 2 * points; ++j) model.add_variable({-1, 1}, "v" + std::to_string(j));
  for (Index k = 0; k < points; ++k) {
    const Index next = (k + 1) % points;
    model.add_row({.products = {{2 * k, 2 * k, 1}, {2 * k + 1, 2 * k + 1, 1}}}, {1, 1});
    for (const Index axis : {0, 1})
      model.objective.products.push_back({2 * k + axis, 2 * next + axis, 1});
  }
  model.objective.tidy();
  const Options options{.node_limit = 1, .threads = 1};
  const qcqp::Result result = solve(to_problem(model), options);
  check_closes(result, options, -points * std::cos(std::numbers::pi / points));
  CHECK(result.nodes == 0);
}

TEST_CASE("annealing finds a planted assignment that no single move reaches") {
  constexpr Index order = 8;
  Random random(1);
  std::vector<Index> planted{0, 1, 2, 3, 4, 5, 6, 7};
  random.shuffle(std::span(planted));
  qcqp::Model model;
  for (Index j = 0; j < order * order; ++j)
    model.is_integer[model.add_variable({0, 1}, "v" + std::to_string(j))] = true;
  const auto is_planted = [&](Index j) { return planted[j / order] == j % order; };
  for (Index j = 0; j < order * order; ++j) {
    for (Index i = 0; i < j; ++i)
      model.objective.products.push_back(
          {i, j, is_planted(i) && is_planted(j) ? 1 : static_cast<double>(2 + random.below(8))});
  }
  for (Index k = 0; k < 2 * order; ++k) {
    qcqp::Quadratic line;
    for (Index l = 0; l < order; ++l)
      line.linear.push_back({k < order ? k * order + l : l * order + k - order, 1});
    model.add_row(line, {1, 1});
  }
  model.objective.tidy();
  const Options options{.node_limit = 1, .threads = 1, .without = {"diving", "neighbourhoods"}};
  CHECK(solve(to_problem(model), options).objective == order * (order - 1) / 2);
}

TEST_CASE("integers go with a semidefinite cone") {
  // The matrix ((x, 3, 0), (3, y, 2), (0, 2, t)) needs t >= 4 x / (x y - 9).
  qcqp::Problem problem{
      .objective = {.q = Array({3}, {2, 1, 1})}, .lower = {0}, .upper = {20}, .integer = {0, 1}};
  problem.cones.push_back(
      {qcqp::Cone::Type::semidefinite,
       Array::sparse({6, 3}, std::vector<Index>{0, 0, 2, 1, 5, 2}, Vector{1, 1, 1}),
       Array({6}, {0, 3, 0, 0, 2, 0})});
  double optimum = infinity;
  for (int k = 0; k < 21 * 21; ++k) {
    const int x = k / 21;
    const int y = k % 21;
    if (x * y > 9) optimum = std::min(optimum, 2 * x + y + 4.0 * x / (x * y - 9));
  }
  const Options options{.gap = 1e-6, .threads = 1};
  const qcqp::Result result = solve(problem, options);
  check_answer(problem, options, result, optimum, 1e-7);
  CHECK(result.status == Status::optimal);
  CHECK_THAT(input_error_of([&] { solve(problem, {.method = "scobb"}); }),
             Catch::Contains("must be auto or lp-search"));
}

TEST_CASE(
    "a bound that only keeps a variable off zero gives way, with a warning, where products clash "
    "with it") {
  const std::string rows = "Min x + y\nst\n[ x * y ] <= 0\nx + y >= 1\ny >= 0.5\nBounds\ny <= 2\n";
  const qcqp::Result tiny = solve(from_lp(rows + "1e-8 <= x <= 2"));
  CHECK(tiny.status == Status::optimal);
  CHECK(tiny.objective.value_or(0) == Approx(1));
  CHECK_THAT(tiny.warnings.at(0), Catch::Contains("tiny bounds"));
  const Scratch scratch;
  Options saved;
  saved.checkpoint = saved.resume = scratch / "state";
  for (int run = 0; run < 2; ++run)
    CHECK(solve(from_lp(rows + "1e-8 <= x <= 2"), saved).objective.value_or(0) == Approx(1));
  CHECK(solve(from_lp(rows + "1e-5 <= x <= 2")).status == Status::infeasible);
  CHECK(solve(from_lp(rows + "1e-8 <= x <= 2e-8")).status == Status::infeasible);
}

}  // namespace
}  // namespace quadbound::test
