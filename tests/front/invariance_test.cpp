#include <catch2/catch.hpp>

#include "support/any_kind.hpp"
#include "support/disguises.hpp"
#include "support/draws.hpp"
#include "support/mean_risks.hpp"
#include "support/qcqps.hpp"
#include "support/trees.hpp"
#include "support/worst_cases.hpp"

namespace quadbound::test {
namespace {

AnyProblem one_of(const std::vector<std::string>& files, int seed) {
  return content_of(problem_in(files[seed % files.size()]));
}

uncertainty::Norm some_norm(int seed) {
  return static_cast<uncertainty::Norm>(seed % 5);
}

/// Diagonally dominant, so that Q + Delta stays definite.
robust_qp::Problem drawn_robust_qp(Draws& draw, int seed) {
  const Index n = draw.size(2, 4);
  Matrix curvature = draw.matrix(n, n, -1, 1);
  for (Index i = 0; i < n; ++i) curvature[i][i] = 6;
  robust_qp::Problem problem{.objective = {.Q = as_array(curvature),
                                           .b = draw.vector(n, -20, 20),
                                           .uncertainty = ball(some_norm(seed), 0.5, n, n)},
                             .A = as_array(draw.matrix(2, n, -2, 2)),
                             .b = draw.vector(2, 1, 2),
                             .lower = {-3},
                             .upper = {3}};
  for (int k = 1; k <= 2; ++k) {
    problem.constraints.push_back(
        {.b = draw.vector(n, -2, 2), .c = -1, .uncertainty = ball(some_norm(seed + k), 0.3, n)});
  }
  return problem;
}

AnyProblem drawn_problem(std::string_view kind, int seed) {
  Draws draw(seed);
  if (kind == "stqp") return tiny_tree(seed);
  if (kind == "qcqp") return to_problem(tiny_qcqp(seed));
  if (kind == "stochastic") return one_of({"examples/power.json"}, seed);
  if (kind == "deleveraging") {
    return one_of({"tests/data/deleveraging-2-a.json", "tests/data/deleveraging-3-a.json",
                   "tests/data/deleveraging-20-a.json", "tests/data/deleveraging-cross-a.json"},
                  seed);
  }
  if (kind == "pooling") {
    return one_of({"examples/blending.json", "tests/data/pooling-haverly3.json",
                   "tests/data/pooling-random-a.json", "tests/data/pooling-random-b.json"},
                  seed);
  }
  if (kind == "wclo") {
    while (!optimum_by_enumeration(tiny_wclo(seed))) seed += 1001;
    return tiny_wclo(seed);
  }
  if (kind == "systemic-risk") return tiny_network(seed, 8, 3);
  if (kind == "tsaro") {
    while (!optimum_by_enumeration(tiny_tsaro(seed))) seed += 1001;
    return tiny_tsaro(seed);
  }
  if (kind == "location-transport") return tiny_location(seed);
  if (kind == "mean-risk") return seed % 2 == 0 ? tiny_rows(seed / 2) : tiny_graph(seed / 2);
  if (kind == "polynomial") {
    return one_of({"examples/can.json", "tests/data/polynomial-camel.json",
                   "tests/data/polynomial-cubic-a.json", "tests/data/polynomial-haverly1.json"},
                  seed);
  }
  if (kind == "conic")
    return one_of({"examples/pentagon.dat-s", "tests/samples/v1/cone.json"}, seed);
  if (kind == "robust-qp") return drawn_robust_qp(draw, seed);
  if (kind == "robust-least-squares") {
    return robust_least_squares::Problem{as_array(draw.matrix(8, 3, -5, 5)),
                                         draw.vector(8, -5, 5),
                                         some_norm(seed),
                                         {0.1, 0.3, 0.2},
                                         0.1 * (seed % 2)};
  }
  if (kind == "robust-portfolio") {
    return robust_portfolio::Problem{as_array(draw.matrix(40, 3, -5, 6)), 0.1, 0.95,
                                     static_cast<robust_portfolio::Model>(seed % 3)};
  }
  return one_of({"examples/facility-total.json", "examples/facility-proportion.json",
                 "examples/inventory.json"},
                seed);
}

void check_invariant(std::string_view kind, int seed) {
  AnyProblem content = drawn_problem(kind, seed);
  front::Problem problem = for_front(content);
  REQUIRE(problem.kind->name() == kind);
  front::Request request;
  request.options.threads = 1;
  const Summary plain = front::answer(problem, request).summary();
  const double factor = disguise(content, seed);
  problem = for_front(content);
  const front::Answer found = front::answer(problem, request);
  const Summary& changed = found.summary();
  CAPTURE(factor, changed.objective.value_or(NAN), changed.bound.value_or(NAN), changed.warnings);
  check_solution(problem, found);
  CHECK(to_string(changed.status) == to_string(plain.status));
  if (!plain.objective || changed.status != plain.status) return;
  const double size = 1 + std::abs(*plain.objective);
  CHECK(changed.objective.value() / factor == Approx(*plain.objective).margin(2e-4 * size));
  const double sign = plain.sense == Sense::min ? 1 : -1;
  CHECK(sign * (changed.bound.value() / factor - *plain.objective) <= 1e-5 * size);
  CHECK(sign * (plain.bound.value() - *changed.objective / factor) <= 1e-5 * size);
}

TEST_CASE("for every kind, neither the order nor the units change the optimum") {
  const std::string kind(GENERATE(from_range(kind_names)));
  CAPTURE(kind);
  for_each_seed(0, 12, [&](int seed) {
    if (seed % thinning() == 0) check_invariant(kind, seed);
  });
}

}  // namespace
}  // namespace quadbound::test
