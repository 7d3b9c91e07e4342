#include "cli/lines.hpp"

#include <fmt/format.h>

#include "cli/robust_lines.hpp"
#include "cli/summary.hpp"

namespace quadbound::cli {
namespace {

auto indexed(const char* array) {
  return [array](Index i) { return fmt::format("{}[{}]", array, i); };
}

auto named(const std::vector<std::string>& names, const char* array) {
  return [&names, array](Index i) { return names.empty() ? indexed(array)(i) : names[i]; };
}

Lines lines_of(const stqp::Problem& /*problem*/, const stqp::Result& result) {
  return {{"first stage", show_nonzeros(result.solution.x, indexed("x"))}};
}

Lines lines_of(const qcqp::Problem& problem, const qcqp::Result& result) {
  return {{"solution", show_nonzeros(result.solution.x, named(problem.names, "x"))}};
}

Lines lines_of(const deleveraging::Problem& /*problem*/, const deleveraging::Result& result) {
  return {{"period 1", show_nonzeros(result.solution.y1, indexed("y1"))},
          {"period 2", show_nonzeros(result.solution.y2, indexed("y2"))}};
}

Lines lines_of(const pooling::Problem& problem, const pooling::Result& result) {
  const auto name = [&](Index a) { return problem.arcs[a].from + " -> " + problem.arcs[a].to; };
  return {{"flows", show_nonzeros(result.solution.flows, name)}};
}

std::pair<std::string, std::string> shock_line(const std::vector<double>& u, Status status) {
  return {status == Status::unbounded ? "witness" : "worst case", show_nonzeros(u, indexed("u"))};
}

Lines lines_of(const wclo::Problem& /*problem*/, const wclo::Result& result) {
  Lines lines{shock_line(result.solution.u, result.status)};
  if (result.objective)
    lines.emplace_back("recourse", show_nonzeros(result.solution.x, indexed("x")));
  return lines;
}

Lines lines_of(const systemic_risk::Problem& problem, const systemic_risk::Result& result) {
  Lines lines{shock_line(result.solution.u, result.status)};
  if (result.objective) lines.emplace_back("defaults", show_defaults(problem, result.solution));
  return lines;
}

Lines lines_of(const tsaro::Problem& /*problem*/, const tsaro::Result& result) {
  return {{"first stage", show_nonzeros(result.solution.z, indexed("z"))},
          shock_line(result.solution.u, result.status)};
}

Lines lines_of(const location_transport::Problem& /*problem*/,
               const location_transport::Result& result) {
  const location_transport::Solution& plan = result.solution;
  return {{"open", fmt::format("{} of {} facilities", std::ranges::count(plan.open, 1.0),
                               plan.open.size())},
          {"capacities", show_nonzeros(plan.capacity, indexed("capacity"))},
          shock_line(plan.u, result.status)};
}

Lines lines_of(const mean_risk::Problem& problem, const mean_risk::Result& result) {
  const char* const label = !problem.graph ? "solution" : result.route.empty() ? "edges" : "route";
  return {{"mean", show_value(result.mean)},
          {"deviation", show_value(result.standard_deviation)},
          {label, problem.graph ? show_edges(*problem.graph, result)
                                : show_nonzeros(result.solution.x, indexed("x"))}};
}

Lines lines_of(const polynomial::Problem& problem, const polynomial::Result& result) {
  const auto name = [&](Index j) { return problem.variables[j].name; };
  return {{"solution", show_nonzeros(result.solution.x, name)}};
}

Lines lines_of(const semidefinite::Problem& /*problem*/, const semidefinite::Result& result) {
  return {{"solution", show_nonzeros(result.solution.x, indexed("x"))}};
}

Lines lines_of(const robust_qp::Problem& problem, const robust_qp::Result& result) {
  return {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}};
}

Lines lines_of(const robust_least_squares::Problem& problem,
               const robust_least_squares::Result& result) {
  return {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}};
}

Lines lines_of(const robust_portfolio::Problem& problem, const robust_portfolio::Result& result) {
  return portfolio_lines(problem, result);
}

Lines lines_of(const adjustable::Problem& problem, const adjustable::Result& result) {
  return rule_lines(problem, result.solution);
}

}  // namespace

Lines solution_lines(const front::Problem& problem, const front::Answer& answer) {
  if (answer.clique.empty()) {
    return answer.visit(
        problem, [](const auto& known, const auto& result) { return lines_of(known, result); });
  }
  std::string text = fmt::format("{} vertices:", answer.clique.size());
  for (const Index vertex : answer.clique) text += fmt::format(" {}", vertex + 1);
  return {{"clique", text}};
}

}  // namespace quadbound::cli
