// The family's public entry points.

#include "mean_risk/solve.hpp"

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "core/shape.hpp"
#include "mean_risk/search.hpp"
#include "tree/running.hpp"

namespace quadbound::mean_risk {
namespace {

/// The excess over max(1, |side|), beyond the sum's own rounding.
class Excess {
 public:
  explicit Excess(double side) : side_(side) {}

  void add(double term) {
    sum_ += term;
    size_ += std::abs(term);
  }
  [[nodiscard]] double above() const {
    return (sum_ - side_ - 1e-12 * size_) / std::max(1.0, std::abs(side_));
  }
  [[nodiscard]] double below() const {
    return (side_ - sum_ - 1e-12 * size_) / std::max(1.0, std::abs(side_));
  }

 private:
  double side_;
  double sum_ = 0;
  double size_ = 0;
};

Excess excess_of(const Cut& cut, Values x) {
  Excess excess(cut.side);
  for (std::size_t k = 0; k < cut.indices.size(); ++k)
    excess.add(cut.coefficients[k] * x[cut.indices[k]]);
  return excess;
}

double violation_at(const Model& model, const Vector& x) {
  const Problem& problem = model.problem;
  double worst = 0;
  for (Index j = 0; j < model.variables(); ++j) {
    const double nearest = std::min(std::max(x[j], model.limits.lower[j]), model.limits.upper[j]);
    worst = std::max({worst, std::abs(x[j] - nearest) / std::max(1.0, std::abs(nearest)),
                      -model.limits.width(j)});
  }
  for (const Index j : model.integers) worst = std::max(worst, std::abs(x[j] - std::round(x[j])));
  for (Index i = 0; i < std::ssize(problem.b); ++i) {
    Excess excess(problem.b[i]);
    model.for_each_in_row(i, [&](Index j, double value) { excess.add(value * x[j]); });
    worst = std::max(worst, excess.above());
  }
  for (const Cut& equation : model.given_equations) {
    worst = std::max({worst, excess_of(equation, x).above(), excess_of(equation, x).below()});
  }
  if (worst > 1e-6) return worst;  // oracles may count on all that

  std::vector<Cut> cuts = problem.oracle ? problem.oracle(x) : std::vector<Cut>();
  if (model.graph) std::ranges::move(model.graph->separate(x), std::back_inserter(cuts));
  for (const Cut& cut : cuts) {
    check_cut(cut, model.variables());
    worst = std::max(worst, excess_of(cut, x).above());
  }
  return worst;
}

/// An oracle cannot be told from another.
std::uint64_t fingerprint(const Problem& problem) {
  Fingerprint print;
  print.add("mean-risk", problem.c, problem.Q, problem.beta, problem.lower, problem.upper,
            problem.integer, problem.A, problem.b, problem.Aeq, problem.beq,
            problem.oracle != nullptr);
  if (const std::optional<Graph>& graph = problem.graph)
    print.add(graph->type, graph->nodes, graph->edges, graph->source, graph->target);
  return print.value();
}

void offer_start(Vector x, const Model& original, Search& search, Summary& summary) {
  if (!tree::accepts_start(violation_at(original, x), summary)) return;
  for (const Index j : original.integers) x[j] = std::round(x[j]);
  if (!tree::accepts_start(violation_at(original, x), summary)) return;
  for (Index j = 0; j < original.variables(); ++j) x[j] /= search.model.scales[j];
  if (search.bracket.offer_value(search.model.value_at(x))) search.incumbent = std::move(x);
}

}  // namespace

double beta_for(double risk_level) {
  if (!(risk_level > 0 && risk_level <= 1)) {
    throw InputError("epsilon",
                     fmt::format("is {}, but must be above 0 and at most 1", risk_level));
  }
  return std::sqrt((1 - risk_level) / risk_level);
}

Result run(const Problem& problem, const Options& options, Command command,
           const BackendFactory& open, const Solution* start) try {
  const tree::Frame frame(options, open);
  require_known("method", "method", options.method, {"auto", "ellas"});
  require_steps(options, {"reduced-costs", "pseudo-costs", "rounding"});
  const Model original(problem, frame.resources().threads);
  const double largest = original.largest_coefficient();
  Model model = original;
  model.scale();
  const tree::Units units{model.value_scale, std::min(largest, 1 / model.value_scale),
                          1 / model.value_scale};
  Search search{model, options, frame.resources(), {options, units, frame.deadline()}};
  Result result;
  if (start != nullptr) {
    require_values("start.x", start->x, model.variables(), "one for each of c");
    offer_start(start->x, original, search, result);
  }
  const tree::Subject subject{
      command, [&] { return fingerprint(problem); },
      [&](Archive& archive) { archive.optional(search.incumbent, model.variables()); }};
  tree::run_resumably([&] { run_search(search, command); }, options, subject, search.bracket,
                      result);

  std::optional<double> objective;
  if (!search.incumbent.empty() && violation_at(original, model.to_user(search.incumbent)) > 1e-6) {
    search.bracket.note_obstacle(Status::numerical_failure);
    result.warnings.emplace_back(
        "the best point was dropped, because it is feasible only in scaled units");
  } else if (!search.incumbent.empty()) {
    const Vector& x = result.solution.x = model.to_user(search.incumbent);
    result.mean = dot(problem.c, x);
    result.standard_deviation = original.risk.deviation_of(x);
    if (model.graph) result.route = model.graph->route_of(x);
    objective = result.mean + problem.beta * result.standard_deviation;
  }
  result.details["iterations"] = {static_cast<double>(search.iterations)};
  frame.conclude(search.bracket, objective, search.has_used_backend, result);
  return result;
} catch (const Overdue& overdue) {
  return {tree::unbegun(overdue, Sense::min, options)};
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, options, Command::solve, backend_as_in(options));
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, options, Command::solve, backend_as_in(options), &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, options, Command::bound, backend_as_in(options));
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Model model(problem, resolve_threads(0));
  require_values("solution.x", solution.x, model.variables(), "one for each of c");
  return {model.value_at(solution.x), violation_at(model, solution.x)};
}

}  // namespace quadbound::mean_risk
