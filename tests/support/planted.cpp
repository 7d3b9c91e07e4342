#include "support/planted.hpp"

#include <fmt/format.h>

#include "formats/json/array_reader.hpp"
#include "front/answer.hpp"
#include "support/draws.hpp"
#include "support/planted_program.hpp"

namespace quadbound::test {
namespace {

Vector bounds_in_units(const DisguisedProgram& program, const Vector& bounds) {
  Vector scaled(bounds.size());
  for (Index j = 0; j < program.variables(); ++j) scaled[j] = program.in_units(bounds, j);
  return scaled;
}

Array curvature_of(const Expanded& function) {
  return function.is_curved() ? as_array(function.Q) : Array();
}

Planted as_qcqp(Dice& dice) {
  const DisguisedProgram program(
      dice, {.squares = true, .nonconvex = true, .integers = true, .rays = true});
  Planted result = program.answer();
  const Index n = program.variables();
  Expanded objective = program.expand(program.objective);
  const bool maximises = dice.chance(0.3);
  if (maximises) {
    for (const std::span<double> numbers :
         {objective.Q.entries(), std::span(objective.q), std::span(&objective.constant, 1),
          std::span(&result.optimum, 1)}) {
      for (double& number : numbers) number = -number;
    }
  }
  qcqp::Problem problem{maximises ? Sense::max : Sense::min,
                        {curvature_of(objective), {{n}, objective.q}, objective.constant},
                        {},
                        bounds_in_units(program, program.lower),
                        bounds_in_units(program, program.upper),
                        program.integers};
  for (const PlantedFunction& row : program.rows) {
    const Expanded f = program.expand(row);
    problem.constraints.push_back(
        {curvature_of(f), {{n}, f.q}, row.is_equation ? -f.constant : -infinity, -f.constant});
  }
  result.problem = std::move(problem);
  return result;
}

std::string terms_of(const Expanded& function) {
  std::string text = "0";
  const auto add = [&](double coefficient, const std::string& factors) {
    if (coefficient != 0)
      text += fmt::format(" {} {}*{}", coefficient < 0 ? '-' : '+', std::abs(coefficient), factors);
  };
  for (Index i = 0; i < std::ssize(function.q); ++i) {
    add(function.q[i], fmt::format("x{}", i));
    for (Index j = 0; j <= i; ++j)
      add((i == j ? 1 : 2) * function.Q[i][j], fmt::format("x{}*x{}", i, j));
  }
  return text;
}

std::string text_of(const DisguisedProgram& program, const PlantedFunction& function) {
  const Expanded f = program.expand(function);
  if (&function == &program.objective) return fmt::format("{} + ({})", terms_of(f), f.constant);
  return fmt::format("{} {} {}", terms_of(f), function.is_equation ? "==" : "<=", -f.constant);
}

Planted as_polynomial(Dice& dice) {
  const DisguisedProgram program(dice,
                                 {.squares = true, .nonconvex = true, .needs_finite_box = true});
  polynomial::Problem problem{.objective = text_of(program, program.objective)};
  for (Index j = 0; j < program.variables(); ++j) {
    problem.variables.push_back({fmt::format("x{}", j), program.in_units(program.lower, j),
                                 program.in_units(program.upper, j)});
  }
  for (const PlantedFunction& row : program.rows)
    problem.constraints.push_back(text_of(program, row));
  Planted result = program.answer();
  result.problem = std::move(problem);
  return result;
}

/// Both scenarios are the planted program, whose first variables are decided before them.
Planted as_stochastic(Dice& dice) {
  Planted result = as_qcqp(dice);
  stochastic::Problem problem{std::get<qcqp::Problem>(result.problem),
                              {{{0}}, {.probabilities = {0.25, 0.75}}}};
  for (Index j = 1; j + 1 < qcqp::count_variables(problem.core) && dice.chance(0.5); ++j)
    problem.stages[0].variables.push_back(j);
  result.problem = std::move(problem);
  if (result.truth != Status::unbounded) result.method = "decomposition";  // It proves no ray.
  return result;
}

/// Each inequality has a parameter of its own, which is worst at zero.
Planted as_adjustable(Dice& dice) {
  const DisguisedProgram program(dice, {.squares = true, .integers = true, .rays = true});
  adjustable::Problem problem{.objective = text_of(program, program.objective)};
  for (Index j = 0; j < program.variables(); ++j) {
    problem.variables.push_back({fmt::format("x{}", j), program.in_units(program.lower, j),
                                 program.in_units(program.upper, j), dice.chance(0.3),
                                 std::ranges::count(program.integers, j) > 0});
  }
  for (const PlantedFunction& row : program.rows) {
    problem.constraints.push_back(text_of(program, row));
    if (row.is_equation) continue;
    problem.parameters.push_back(
        {fmt::format("d{}", problem.parameters.size()), 0, times_ten_to(2, row.exponent)});
    problem.constraints.back() += " + " + problem.parameters.back().name;
  }
  Planted result = program.answer();
  result.problem = std::move(problem);
  return result;
}

/// A linear row's constant is uncertain, and so are its coefficients where that is known to hurt.
Planted as_robust_qp(Dice& dice) {
  const DisguisedProgram program(dice, {.squares = true, .rays = true});
  const Index n = program.variables();
  const auto function_of = [](const Expanded& f) {
    return robust_qp::Function{.Q = curvature_of(f), .b = f.q, .c = f.constant};
  };
  robust_qp::Problem problem{.objective = function_of(program.expand(program.objective)),
                             .lower = bounds_in_units(program, program.lower),
                             .upper = bounds_in_units(program, program.upper)};
  Vector equations;
  for (const PlantedFunction& row : program.rows) {
    const Expanded f = program.expand(row);
    if (row.is_equation) {
      equations.insert(equations.end(), f.q.begin(), f.q.end());
      problem.beq.push_back(-f.constant);
      continue;
    }
    problem.constraints.push_back(function_of(f));
    if (f.is_curved() || dice.chance(0.5)) continue;
    Vector least(n + 1, -times_ten_to(1, row.exponent));
    for (Index j = 0; j < n; ++j) least[j] = program.lower[j] >= 0 ? -std::abs(f.q[j]) / 2 : 0;
    problem.constraints.back().uncertainty =
        uncertainty::box({{n + 1}, least}, {{n + 1}, Vector(n + 1)});
  }
  if (!equations.empty()) problem.Aeq = {{std::ssize(problem.beq), n}, equations};
  Planted result = program.answer();
  result.problem = std::move(problem);
  return result;
}

/// Each function is a Schur complement, and the last variable is the objective.
Planted as_conic(Dice& dice) {
  const DisguisedProgram program(dice, {.squares = true, .rays = true, .equations = false});
  const Index n = program.variables();
  semidefinite::Problem problem{Vector(n + 1)};
  problem.c[n] = 1;
  const auto add_line = [&](const Vector& line, double sign, int exponent, Index row,
                            Index column) {
    const Index block = std::ssize(problem.blocks) - 1;
    for (Index j = 0; j <= n; ++j) {
      const double value =
          times_ten_to(sign * line[j], exponent - (j < n ? program.exponents[j] : 0));
      if (value != 0)
        problem.entries.push_back({j < n ? j + 1 : 0, block, row, column, j < n ? value : -value});
    }
  };
  const auto add_block = [&](const PlantedFunction& function, bool is_row = false) {
    problem.blocks.push_back(std::ssize(function.squares) + 1);
    Vector line = function.line;
    // A row is loosened by its rounding, so that the point stays feasible.
    if (is_row) line[n] -= times_ten_to(program.expand(function).rounding, -function.exponent);
    add_line(line, -1, function.exponent, 0, 0);
    for (Index k = 1; k < problem.blocks.back(); ++k) {
      add_line(function.squares[k - 1], 1, function.exponent, 0, k);
      problem.entries.push_back(
          {0, std::ssize(problem.blocks) - 1, k, k, -times_ten_to(1, function.exponent)});
    }
  };
  add_block(program.objective);
  problem.entries.push_back({n + 1, 0, 0, 0, 1});
  for (const PlantedFunction& row : program.rows) add_block(row, true);
  for (Index j = 0; j < n; ++j) {
    for (const auto& [side, sign] :
         {std::pair(program.lower[j], -1), std::pair(program.upper[j], 1)}) {
      PlantedFunction bound{.line = Vector(n + 1), .exponent = program.exponents[j]};
      bound.line[j] = sign;
      bound.line[n] = -sign * side;
      if (std::isfinite(side)) add_block(bound);
    }
  }
  Planted result = program.answer();
  result.problem = std::move(problem);
  return result;
}

/// A linear program as rows x <= sides. One more variable is fixed at 1, and carries the constant.
struct PlantedRows {
  PlantedRows(const DisguisedProgram& program, bool has_bounds_as_rows) : answer(program.answer()) {
    const Index n = program.variables();
    const Expanded objective = program.expand(program.objective);
    cost = objective.q;
    // These kinds have no constant, and a large one would be no shift but a cancellation.
    const bool is_small = std::abs(program.objective.line[n]) <= 1e3;
    cost.push_back(is_small ? objective.constant : 0);
    answer.optimum -= is_small ? 0 : objective.constant;
    for (const PlantedFunction& row : program.rows) {
      Expanded f = program.expand(row);
      f.q.push_back(0);
      add(f.q, -f.constant, row.is_equation ? 0 : times_ten_to(1, row.exponent));
      for (double& entry : f.q) entry = -entry;
      if (row.is_equation) add(f.q, f.constant, 0);
    }
    for (Index j = 0; j <= n && has_bounds_as_rows; ++j) {
      Vector single(n + 1);
      single[j] = -1;
      add(single, j < n ? -program.in_units(program.lower, j) : -1, 0);
      single[j] = 1;
      if (j == n || program.upper[j] < infinity)
        add(single, j < n ? program.in_units(program.upper, j) : 1, 0);
    }
  }

  void add(const Vector& row, double side, double exposure) {
    entries.insert(entries.end(), row.begin(), row.end());
    sides.push_back(side);
    exposures.push_back(exposure);
  }

  [[nodiscard]] Matrix matrix() const { return {std::ssize(sides), std::ssize(cost), entries}; }

  /// All rows are tightest, and at their planted sides, where (3, 4) u is largest.
  Array shocks(double norm) {
    Vector values;
    for (std::size_t i = 0; i < sides.size(); ++i) {
      values.insert(values.end(), {-3 * exposures[i], -4 * exposures[i]});
      sides[i] += (norm == 1 ? 4 : norm == 2 ? 5 : 7) * exposures[i];
    }
    return {{std::ssize(sides), 2}, values};
  }

  Planted answer;
  Vector cost;
  Vector entries;
  Vector sides;
  Vector exposures;
};

double some_ball(Dice& dice) {
  return std::array{1.0, 2.0, infinity}[dice.index(3)];
}

/// The risk is that of one variable, whose cost gives way to it.
Planted as_mean_risk(Dice& dice) {
  const DisguisedProgram program(dice, {.integers = true, .needs_finite_box = true});
  const Index n = program.variables();
  PlantedRows rows(program, false);
  mean_risk::Problem problem{.c = rows.cost,
                             .lower = bounds_in_units(program, program.lower),
                             .upper = bounds_in_units(program, program.upper),
                             .integer = program.integers};
  problem.lower.push_back(1);
  problem.upper.push_back(1);
  for (Vector* bounds : {&problem.lower, &problem.upper}) {
    for (double& bound : *bounds) bound = std::clamp(bound, -9e14, 9e14);
  }
  if (!rows.sides.empty()) problem.A = as_array(rows.matrix());
  problem.b = rows.sides;
  Matrix variances(n + 1, n + 1);
  const double deviation =
      times_ten_to(dice.whole(0, 3), program.objective.exponent - program.exponents[0]);
  variances[0][0] = deviation * deviation;
  problem.Q = as_array(variances);
  problem.c[0] -= program.point[0] > 0 ? deviation : program.point[0] < 0 ? -deviation : 0;
  Planted result = rows.answer;
  result.noise += 8 * epsilon * deviation * std::abs(program.in_units(program.point, 0));
  result.problem = std::move(problem);
  return result;
}

Planted as_wclo(Dice& dice) {
  const DisguisedProgram program(dice, {.needs_nonnegative = true});
  PlantedRows rows(program, true);
  const double norm = some_ball(dice);
  const Array shocks = rows.shocks(norm);
  Planted result = rows.answer;
  if (result.truth == Status::infeasible) result.truth = Status::unbounded;
  result.problem = wclo::Problem{rows.cost, as_array(rows.matrix()), rows.sides, shocks, norm};
  return result;
}

Planted as_tsaro(Dice& dice) {
  const DisguisedProgram program(dice, {.integers = true, .rays = true, .needs_nonnegative = true});
  PlantedRows rows(program, true);
  tsaro::Problem problem{.norm = some_ball(dice)};
  problem.Q = rows.shocks(problem.norm);
  problem.b0 = rows.sides;
  std::vector<Index> early;
  std::vector<Index> late;
  for (Index j = 0; j <= program.variables(); ++j) {
    const bool is_integer = std::ranges::count(program.integers, j) > 0;
    if (is_integer) problem.integer.push_back(std::ssize(early));
    const bool is_early = j == 0 || is_integer || (j < program.variables() && dice.chance(0.3));
    (is_early ? early : late).push_back(j);
    (is_early ? problem.d : problem.c).push_back(rows.cost[j]);
  }
  const Matrix columns = rows.matrix().transposed();
  problem.A = as_array(columns.select_rows(late).transposed());
  problem.D = as_array(columns.select_rows(early).transposed());
  Planted result = rows.answer;
  result.problem = std::move(problem);
  return result;
}

/// What is wrong with a result, or nothing.
const char* fault_in(const Summary& result, const Planted& planted, const Vector& x) {
  if (result.status == Status::infeasible || result.status == Status::unbounded)
    return result.status == planted.truth ? nullptr : "a wrong status";
  if (planted.truth == Status::infeasible) {
    const bool escapes = !x.empty() && planted.escapes && planted.escapes(x);
    return result.objective && !escapes ? "a point" : nullptr;
  }
  if (planted.truth == Status::unbounded) return result.bound ? "a bound" : nullptr;
  const double sign = result.sense == Sense::min ? 1 : -1;
  const double size = std::abs(planted.optimum);
  const double point_noise = !x.empty() && planted.noise_at ? planted.noise_at(x) : 0;
  const double tolerance = 1e-6 * std::max(planted.unit, size) + planted.noise + point_noise;
  if (result.bound && sign * (*result.bound - planted.optimum) > tolerance) return "a wrong bound";
  if (result.objective && sign * (planted.optimum - *result.objective) > 10 * tolerance)
    return "a point beyond the optimum";
  if (result.status != Status::optimal) return nullptr;
  if (std::abs(*result.objective - planted.optimum) > 1.001e-4 * size + 10 * tolerance)
    return "a point that is not optimal";
  // The absolute gap for a zero follows the ranges, which are up to 100 in the planted units.
  const double allowed = 1.001e-4 * (size > 0 ? size : planted.unit) + tolerance;
  if (std::abs(*result.objective - *result.bound) > allowed) return "an open gap";
  return nullptr;
}

}  // namespace

Planted planted(std::string_view kind, int seed) {
  constexpr std::array<Planted (*)(Dice&), kind_names.size()> makers{
      planted_tree,       as_qcqp,           planted_trades, planted_blend, as_wclo,  planted_banks,
      as_tsaro,           planted_depots,    as_mean_risk,   as_polynomial, as_conic, as_robust_qp,
      planted_regression, planted_portfolio, as_adjustable,  as_stochastic};
  Dice dice(seed);
  return makers.at(std::ranges::find(kind_names, kind) - kind_names.begin())(dice);
}

Judgement judge(const Planted& planted, double time_limit) {
  const front::Problem problem = for_front(planted.problem);
  front::Request request;
  request.options = {.time_limit = time_limit, .threads = 1, .method = planted.method};
  front::Answer answer;
  try {
    answer = front::answer(problem, request);
  } catch (const InputError& refusal) {
    // A recourse with no least cost is refused as such.
    const bool is_apt =
        planted.truth != Status::optimal &&
        std::string_view(refusal.what()).find("no lower bound") != std::string_view::npos;
    return {is_apt ? Verdict::finished : Verdict::unfinished, refusal.what()};
  }
  const Summary& result = answer.summary();
  const formats::JsonBuilder document = front::result_document(problem, answer);
  Vector x;
  if (result.objective && (planted.noise_at || planted.escapes)) {
    const formats::Json solution = document.view().at("solution");
    x = formats::read_numbers(solution.at(solution.has("x") ? "x" : "y"));
    if (solution.has("costs")) solution.at("y").item(0).item(0).append_numbers(x);
  }
  const char* fault = fault_in(result, planted, x);
  if (fault == nullptr && result.objective) {
    const Evaluation found = front::evaluate(problem, document.view(), nullptr);
    const double excess = found.objective - *result.objective;
    const double error = result.details.contains("cost_at_u") ? excess : std::abs(excess);
    if (!(found.violation <= 1e-6)) fault = "a point that `evaluate` rejects";
    if (!(error <= 1e-6 * std::max(planted.unit, std::abs(found.objective)) + planted.noise))
      fault = "another value than the point's";
  }
  return {fault != nullptr                 ? Verdict::false_claim
          : result.status == planted.truth ? Verdict::finished
                                           : Verdict::unfinished,
          fmt::format("{}: {} with {} and the bound {}{}; planted {} {} in units of {}",
                      fault != nullptr ? fault : "no fault", to_string(result.status),
                      result.objective.value_or(NAN), result.bound.value_or(NAN),
                      result.certified ? "" : " (not certified)", to_string(planted.truth),
                      planted.optimum, planted.unit)};
}

}  // namespace quadbound::test
