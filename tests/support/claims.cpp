#include "support/claims.hpp"

#include <cmath>
#include <cstdlib>

#include <catch2/catch.hpp>

#include "kinds/stqp/validate.hpp"

namespace quadbound::test {

Options with_method(const std::string& method) {
  Options options;
  options.method = method;
  return options;
}

void for_each_seed(int first, int count, const std::function<void(int)>& check) {
  const char* const wanted = std::getenv("QUADBOUND_TEST_SEEDS");
  if (wanted != nullptr) count = std::stoi(wanted);
  for (int seed = first; seed < first + count; ++seed) {
    CAPTURE(seed);
    check(seed);
  }
}

int thinning() {
  const char* const wanted = std::getenv("QUADBOUND_TEST_THINNING");
  return wanted != nullptr ? std::stoi(wanted) : 1;
}

void check_consistent(const stqp::Problem& problem, const Options& options,
                      const stqp::Result& result) {
  REQUIRE((result.objective || result.bound));
  CHECK(result.status != Status::numerical_failure);
  if (result.objective) {
    const stqp::Evaluation found = stqp::evaluate(problem, result.solution);
    CHECK(found.violation <= 1e-12);
    CHECK(found.objective == *result.objective);
  }
  bool is_closed = false;
  if (result.objective && result.bound) {
    const double distance = std::abs(*result.objective - *result.bound);
    const double size = std::max(std::abs(*result.objective), std::abs(*result.bound));
    const double absolute =
        options.abs_gap.value_or(1e-8 * stqp::validate(problem, 1).largest_coefficient);
    CHECK(result.gap == (size > 0 ? distance / size : 0));
    is_closed = distance <= absolute || distance <= options.gap * size;
  }
  CHECK((result.status == Status::optimal) == is_closed);
}

void check_bracket(const stqp::Problem& problem, const Options& options, const stqp::Result& result,
                   double optimum, double tolerance) {
  check_consistent(problem, options, result);
  const double sign = problem.sense == Sense::min ? 1 : -1;
  if (result.objective) CHECK(sign * (*result.objective - optimum) >= -tolerance);
  if (result.bound) CHECK(sign * (*result.bound - optimum) <= tolerance);
}

void check_identical(const stqp::Result& left, const stqp::Result& right) {
  CHECK(left.status == right.status);
  CHECK(left.objective == right.objective);
  CHECK(left.bound == right.bound);
  CHECK(left.nodes == right.nodes);
  CHECK(left.solution.x == right.solution.x);
  REQUIRE(left.solution.y.size() == right.solution.y.size());
  for (std::size_t d = 0; d < left.solution.y.size(); ++d) {
    CHECK((left.solution.y[d].to_dense() == right.solution.y[d].to_dense()));
  }
}

void check_holds(const Summary& result, const Options& options, double optimum) {
  CAPTURE(to_string(result.status), result.objective.value_or(NAN), result.bound.value_or(NAN),
          optimum);
  const double sign = result.sense == Sense::min ? 1 : -1;
  const double size = std::isfinite(optimum) ? 1 + std::abs(optimum) : 0;
  if (result.objective) CHECK(sign * *result.objective >= sign * optimum - 1e-5 * size);
  if (result.bound)
    CHECK(sign * *result.bound <= sign * optimum + (result.certified ? 1e-11 : 1e-7) * size);
  if (result.status == Status::infeasible) CHECK(sign * optimum == infinity);
  if (result.status == Status::unbounded) CHECK(sign * optimum == -infinity);
  if (result.status == Status::optimal) {
    CHECK((result.gap.value() <= options.gap ||
           std::abs(*result.objective - *result.bound) <= options.abs_gap.value_or(1e-6)));
  }
}

void check_closes(const Summary& result, const Options& options, double optimum) {
  check_holds(result, options, optimum);
  const bool is_unbounded = optimum == (result.sense == Sense::min ? -infinity : infinity);
  CAPTURE(result.objective.value_or(NAN), result.bound.value_or(NAN), optimum);
  CHECK(to_string(result.status) == (std::isfinite(optimum) ? "optimal"
                                     : is_unbounded         ? "unbounded"
                                                            : "infeasible"));
}

}  // namespace quadbound::test
