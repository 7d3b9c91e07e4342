// Solves that are interrupted again and again, at any moment, against enumerated optima.

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "support/files.hpp"
#include "support/mean_risks.hpp"
#include "support/qcqps.hpp"
#include "support/trees.hpp"
#include "support/worst_cases.hpp"

namespace quadbound::test {
namespace {

/// Every run must hold the optimum, and the last must end as one long run does.
template <class Problem>
void check_resumes(const Problem& problem, const std::string& method, double optimum, int seed) {
  CAPTURE(method);
  const Scratch scratch;
  Options options{.threads = 1, .method = method};
  const Status expected = solve(problem, options).status;
  options.checkpoint = options.resume = scratch / "state";
  Random random(seed, 1);
  Status status = Status::interrupted;
  for (Index patience = 2; status == Status::interrupted; patience += 1 + patience / 2) {
    const std::stop_source stop;
    Index calls_left = random.below(patience);
    options.stop = stop.get_token();
    options.on_progress = [&](const Progress&) {
      if (calls_left-- == 0) stop.request_stop();
    };
    const auto result = solve(problem, options);
    check_holds(result, options, optimum);
    if (result.objective) {
      const Evaluation found = evaluate(problem, result.solution);
      CHECK((found.violation <= 1e-6 && found.objective == Approx(*result.objective).margin(1e-6)));
    }
    status = result.status;
  }
  if (expected != Status::feasible) CHECK(to_string(status) == to_string(expected));
}

TEST_CASE("interrupted and resumed, scenario trees keep their optima") {
  for_each_seed(0, 24, [](int seed) {
    const stqp::Problem problem = tiny_tree(seed);
    for (const char* method : {"auto", "dnn-search"})
      check_resumes(problem, method, optimum_by_enumeration(problem), seed);
  });
}

TEST_CASE("interrupted and resumed, QCQPs keep their optima") {
  for_each_seed(0, 24, [](int seed) {
    const qcqp::Model model = tiny_qcqp(seed);
    const qcqp::Problem problem = to_problem(seed % 3 == 0 ? in_disguise(model) : model);
    for (const char* method : {"auto", "sdp-search", "scobb"})
      check_resumes(problem, method, optimum_by_enumeration(model), seed);
  });
}

TEST_CASE("interrupted and resumed, mean-risk problems keep their optima") {
  for_each_seed(0, 24, [](int seed) {
    for (const mean_risk::Problem& problem : {tiny_rows(seed), tiny_graph(seed)})
      check_resumes(problem, "auto", optimum_by_enumeration(problem), seed);
  });
}

TEST_CASE("interrupted and resumed, worst cases and plans keep their optima") {
  for_each_seed(0, 24, [](int seed) {
    const wclo::Problem worst = tiny_wclo(seed);
    if (const auto optimum = optimum_by_enumeration(worst))
      check_resumes(worst, worst.norm > 1 && seed % 2 == 0 ? "cone-search" : "auto", *optimum,
                    seed);
    const systemic_risk::Problem banks = tiny_network(seed, 4, 2);
    check_resumes(banks, "auto", optimum_by_enumeration(as_wclo(banks)).value(), seed);
    const tsaro::Problem plan = tiny_tsaro(seed);
    if (const auto optimum = optimum_by_enumeration(plan))
      check_resumes(plan, seed % 2 == 0 ? "cp" : "auto", *optimum, seed);
  });
}

}  // namespace
}  // namespace quadbound::test
