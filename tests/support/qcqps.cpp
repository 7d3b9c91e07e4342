#include "support/qcqps.hpp"

#include <array>
#include <utility>

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "formats/lp/lp.hpp"
#include "kinds/qcqp/checked.hpp"

namespace quadbound::test {
namespace {

/// Whole coefficients make ties and singular matrices.
qcqp::Quadratic random_function(Random& random, Index n, double density, bool is_whole) {
  const auto draw = [&] {
    return is_whole ? static_cast<double>(random.below(7) - 3) : random.normal();
  };
  qcqp::Quadratic function;
  for (Index j = 0; j < n; ++j) {
    function.linear.push_back({j, draw()});
    for (Index i = 0; i <= j; ++i) {
      if (random.uniform() < density) function.products.push_back({i, j, draw()});
    }
  }
  function.tidy();
  return function;
}

qcqp::Quadratic square_of(const qcqp::Quadratic& form) {
  qcqp::Quadratic square;
  for (const auto& [i, left] : form.linear) {
    for (const auto& [j, right] : form.linear) square.products.push_back({i, j, left * right});
  }
  return square;
}

}  // namespace

qcqp::Problem from_lp(const std::string& text) {
  std::vector<std::string> ignored_findings;
  return qcqp::to_problem(formats::read_lp(text + "\nEnd", ignored_findings));
}

qcqp::Model tiny_qcqp(int seed) {
  Random random(seed);
  const Index n = 1 + random.below(5);
  const bool is_whole = random.below(3) == 0;
  const bool has_quadratic_rows = seed % 3 == 0;
  qcqp::Model model{random.below(2) == 0 ? Sense::min : Sense::max};
  qcqp::Point planted;
  for (Index j = 0; j < n; ++j) {
    const auto lower = static_cast<double>(random.below(4) - 3);
    const auto width = static_cast<double>(random.below(4));
    model.add_variable({lower, lower + width}, "v" + std::to_string(j));
    model.is_integer[j] = has_quadratic_rows ? j > 0 : seed % 3 == 1 && random.below(3) == 0;
    const double value = lower + random.uniform() * width;
    planted.push_back(model.is_integer[j] ? std::round(value) : value);
  }

  const bool is_convex = seed % 5 == 0;
  model.objective = random_function(random, n, is_convex ? 0 : 0.7, is_whole);
  for (int k = 0; k < (is_convex ? 2 : 0); ++k) {
    model.objective.add(model.sense == Sense::min ? 1 : -1,
                        square_of(random_function(random, n, 0, is_whole)));
  }
  model.objective.constant = random.normal();
  model.objective.tidy();
  for (Index rows = random.below(4); rows > 0; --rows) {
    const qcqp::Quadratic function =
        random_function(random, n, has_quadratic_rows ? 0.5 : 0, is_whole);
    const double value = function(planted);
    const double slack = random.uniform() - 0.15;
    const std::array<qcqp::Interval, 4> sides{{{value, value},
                                               {-infinity, value + slack},
                                               {value - slack, infinity},
                                               {value - 1, value + 0.5}}};
    model.add_row(function, sides[random.below(4)]);
  }
  return model;
}

qcqp::Model in_disguise(qcqp::Model model) {
  for (qcqp::Row& row : model.rows) {
    if (row.limited_sign() <= 0) continue;
    row.function.linear.push_back(
        {model.add_variable({0, infinity}, "s" + std::to_string(model.variables())), 1});
  }
  model.add_row({{{0, 2}}}, {-infinity, 2 * std::exchange(model.box[0].upper, infinity)});
  const Index value = model.add_variable({-infinity, infinity}, "value");
  model.objective.linear.push_back({value, -1});
  model.add_row(std::exchange(model.objective, {{{value, 1}}}), model.sense == Sense::min
                                                                    ? qcqp::Interval{-infinity, 0}
                                                                    : qcqp::Interval{0, infinity});
  return model;
}

qcqp::Model dense_qcqp(Index variables, Index constraints, int seed) {
  Random random(seed);
  qcqp::Model model{Sense::min, random_function(random, variables, 1, false)};
  for (Index j = 0; j < variables; ++j) model.add_variable({-1, 1}, "v" + std::to_string(j));
  for (Index i = 0; i < constraints; ++i) {
    model.add_row(random_function(random, variables, 1, false), {-infinity, 1});
  }
  return model;
}

void check_figures(const Summary& result, const Options& options, double optimum,
                   double tolerance) {
  CAPTURE(optimum, to_string(result.status), result.warnings);
  const double sign = result.sense == Sense::min ? 1 : -1;
  CHECK(result.status != Status::unbounded);
  if (std::isinf(optimum)) {
    CHECK_FALSE(result.objective);
    return;
  }
  CHECK(result.status != Status::infeasible);
  const double size = std::max(1.0, std::abs(optimum));
  // A point may use the constraints' tolerance. A bound may not.
  if (result.objective)
    CHECK(sign * (*result.objective - optimum) >= -std::max(1e-6, 10 * tolerance) * size);
  if (result.bound) CHECK(sign * (*result.bound - optimum) <= tolerance * size);
  if (result.status != Status::optimal) return;
  const double distance = std::abs(result.objective.value() - result.bound.value());
  CHECK((result.gap <= options.gap || distance <= options.abs_gap.value_or(1e-7)));
}

void check_point(const Evaluation& found, const Summary& result) {
  CHECK(found.violation <= 1e-6);
  CHECK(found.objective == Approx(result.objective.value()).epsilon(1e-12).margin(1e-12));
}

}  // namespace quadbound::test
