#include "cli/summary.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "qcqp/validate.hpp"
#include "robust/qp.hpp"

namespace quadbound::cli {
namespace {

const char* verb_for(Sense sense) {
  return sense == Sense::min ? "minimise" : "maximise";
}

std::string describe_size(const stqp::Problem& problem) {
  const char* const verb = verb_for(problem.sense);
  std::string sizes = std::to_string(problem.A.shape()[0]);
  if (problem.stages.empty()) return fmt::format("stqp: {} over {} decisions", verb, sizes);
  for (const stqp::Stage& stage : problem.stages) sizes += fmt::format(" + {}", stage.C.shape()[1]);
  return fmt::format("stqp: {} over {} stages and {} scenarios, with {} decisions on a path", verb,
                     problem.stages.size() + 1, problem.stages.back().C.shape()[0], sizes);
}

std::string describe_size(const qcqp::Problem& problem) {
  return fmt::format("qcqp: {} over {} variables ({} integer), with {} constraints",
                     verb_for(problem.sense), qcqp::count_variables(problem),
                     problem.integer.size(), problem.constraints.size());
}

std::string describe_size(const deleveraging::Problem& problem) {
  return fmt::format("deleveraging: {} assets", problem.holdings.size());
}

std::string describe_size(const pooling::Problem& problem) {
  return fmt::format("pooling: {} inputs, {} pools, {} outputs and {} arcs", problem.inputs.size(),
                     problem.pools.size(), problem.outputs.size(), problem.arcs.size());
}

std::string describe_set(const Array& shocks, double norm) {
  return fmt::format("{} factors in the norm {}", shocks.shape()[1], norm);
}

std::string describe_size(const wclo::Problem& problem) {
  return fmt::format("wclo: {} variables and {} constraints, with {}", problem.c.size(),
                     problem.b0.size(), describe_set(problem.Q, problem.norm));
}

std::string describe_size(const systemic_risk::Problem& problem) {
  return fmt::format("systemic-risk: {} banks, with {}", problem.assets.size(),
                     describe_set(problem.shocks, problem.norm));
}

std::string describe_size(const tsaro::Problem& problem) {
  return fmt::format("tsaro: {} + {} variables ({} integer), with {}", problem.d.size(),
                     problem.c.size(), problem.integer.size(),
                     describe_set(problem.Q, problem.norm));
}

std::string describe_size(const location_transport::Problem& problem) {
  return fmt::format("location-transport: {} facilities and {} customers, with {}",
                     problem.fixed_cost.size(), problem.demand.size(),
                     describe_set(problem.shocks, problem.norm));
}

std::string describe_size(const mean_risk::Problem& problem) {
  if (problem.graph)
    return fmt::format("mean-risk: {} nodes and {} edges", problem.graph->nodes, problem.c.size());
  return fmt::format("mean-risk: {} variables ({} integer), with {} rows", problem.c.size(),
                     problem.integer ? problem.integer->size() : problem.c.size(),
                     problem.b.size() + problem.beq.size());
}

std::string describe_size(const polynomial::Problem& problem) {
  return fmt::format("polynomial: {} over {} variables, with {} constraints",
                     verb_for(problem.sense), problem.variables.size(), problem.constraints.size());
}

std::string describe_size(const semidefinite::Problem& problem) {
  return fmt::format("conic: {} variables and {} blocks, of order up to {}", problem.c.size(),
                     problem.blocks.size(), std::max<Index>(1, std::ranges::max(problem.blocks)));
}

std::string describe_size(const robust_qp::Problem& problem) {
  return fmt::format("robust-qp: {} variables, with {} constraints", count_variables(problem),
                     problem.constraints.size() + problem.b.size() + problem.beq.size());
}

std::string describe_size(const robust_least_squares::Problem& problem) {
  return fmt::format("robust-least-squares: {} rows and {} columns", problem.b.size(),
                     problem.A.shape()[1]);
}

std::string describe_size(const robust_portfolio::Problem& problem) {
  return fmt::format("robust-portfolio: the {} model, with {} assets and {} periods",
                     to_string(problem.model), problem.returns.shape()[1],
                     problem.returns.shape()[0]);
}

std::string describe_size(const adjustable::Problem& problem) {
  return fmt::format("adjustable: {} over {} variables ({} adjustable), with {} parameters",
                     verb_for(problem.sense), problem.variables.size(),
                     std::ranges::count_if(problem.variables, &adjustable::Variable::adjustable),
                     problem.parameters.size());
}

}  // namespace

std::string show_edges(const mean_risk::Graph& graph, const mean_risk::Result& result) {
  constexpr std::size_t most_shown = 40;
  const auto name = [&](Index node) {
    return graph.names.empty() ? std::to_string(node) : graph.names[node];
  };
  std::vector<std::string> parts(result.route.size());
  std::ranges::transform(result.route, parts.begin(), name);
  for (std::size_t e = 0; result.route.empty() && e < result.solution.x.size(); ++e) {
    if (result.solution.x[e] > 0.5)
      parts.push_back(name(graph.edges[e][0]) + " - " + name(graph.edges[e][1]));
  }
  if (const std::size_t count = parts.size(); count > most_shown) {
    parts.resize(most_shown);
    parts.push_back(fmt::format("and {} more", count - most_shown));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::string show_defaults(const systemic_risk::Problem& problem,
                          const systemic_risk::Solution& solution) {
  constexpr Index most_shown = 10;
  std::vector<Index> banks = solution.defaults;
  std::ranges::stable_sort(banks, {}, [&](Index i) { return solution.payments[i]; });
  std::string text = fmt::format("{} of {} banks", banks.size(), solution.payments.size());
  for (Index k = 0; k < std::min(std::ssize(banks), most_shown); ++k) {
    const Index i = banks[k];
    text += fmt::format("{} {} pays {:.4g}%", k == 0 ? ":" : ",",
                        problem.names.empty() ? fmt::format("bank {}", i) : problem.names[i],
                        100 * solution.payments[i]);
  }
  if (std::ssize(banks) > most_shown)
    text += fmt::format(", and {} more", banks.size() - most_shown);
  return text;
}

std::string show_nonzeros(const std::vector<double>& values,
                          const std::function<std::string(Index)>& name_of) {
  constexpr Index most_shown = 10;
  std::string text;
  Index nonzeros = 0;
  for (Index i = 0; i < std::ssize(values); ++i) {
    if (values[i] == 0 || ++nonzeros > most_shown) continue;
    text += fmt::format("{}{} = {:.6g}", nonzeros > 1 ? ", " : "", name_of(i), values[i]);
  }
  if (nonzeros > most_shown) return fmt::format("{}, and {} more", text, nonzeros - most_shown);
  return nonzeros == 0 ? "all zero" : text;
}

std::string show_value(std::optional<double> value) {
  return value ? fmt::format("{:.10g}", *value) : "-";
}

std::string show_gap(std::optional<double> gap) {
  return gap ? fmt::format("{:.2e}", *gap) : "-";
}

std::string describe(const io::AnyProblem& problem) {
  return std::visit([](const auto& known) { return describe_size(known); }, problem);
}

std::string summarise(const front::Problem& problem, const front::Answer& answer) {
  const Summary& result = answer.summary();
  std::string text;
  const auto add = [&](std::string_view label, std::string_view value) {
    std::string line = fmt::format("{:<11} {}", label, value);
    // A name from a file must not start a line of its own, or steer the terminal.
    std::ranges::replace_if(
        line, [](unsigned char byte) { return byte < ' ' || byte == 127; }, ' ');
    text += line + '\n';
  };
  add("status", to_string(result.status));
  add("objective", fmt::format("{} ({})", show_value(result.objective), to_string(result.sense)));
  add("bound", show_value(result.bound));
  add("gap", show_gap(result.gap));
  if (!result.certified) add("certified", "no; the bound holds only to a tolerance");
  if (answer.has_solution()) {
    for (const auto& [label, line] : solution_lines(problem, answer)) add(label, line);
  }
  if (const auto* const rules = std::get_if<adjustable::Result>(&answer.result)) {
    for (const std::string& finding : rules->diagnosis.findings) add("finding", finding);
  }
  for (const auto& [name, figures] : result.details)
    add(name, fmt::format("{:.10g}", fmt::join(figures, " ")));
  add("work", fmt::format("{} nodes in {:.3f} s (method {}, {}{})", result.nodes, result.seconds,
                          result.method, result.device,
                          result.ranks > 1 ? fmt::format(", {} ranks", result.ranks) : ""));
  for (const std::string& warning : result.warnings) add("warning", warning);
  return text;
}

}  // namespace quadbound::cli
