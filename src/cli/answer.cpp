#include "cli/answer.hpp"

#include <fmt/format.h>

#include "cli/robust_lines.hpp"
#include "cli/summary.hpp"
#include "core/parallel.hpp"
#include "io/solution_json.hpp"
#include "stqp/clique.hpp"

namespace quadbound::cli {
namespace {

auto indexed(const char* array) {
  return [array](Index i) { return fmt::format("{}[{}]", array, i); };
}

auto named(const std::vector<std::string>& names, const char* array) {
  return [&names, array](Index i) { return names.empty() ? indexed(array)(i) : names[i]; };
}

template <class Problem>
auto result_of(const Problem& problem, const SolveRequest& request, const Options& options) {
  return request.branches ? solve(problem, options) : bound(problem, options);
}

Answer answer_to(const stqp::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  stqp::Result result = result_of(problem, request, options);
  std::vector<Index> clique;
  if (io::is_graph_file(request.problem)) clique = stqp::round_to_clique(problem, options, result);
  Answer found{result, {{"first stage", show_nonzeros(result.solution.x, indexed("x"))}}};
  if (!clique.empty()) {
    found.lines = {{"clique", fmt::format("{} vertices:", clique.size())}};
    for (const Index vertex : clique) found.lines[0].second += fmt::format(" {}", vertex + 1);
  }
  found.solution_json = [solution = std::move(result.solution), clique, threads = options.threads] {
    return io::solution_json(solution, clique, resolve_threads(threads));
  };
  return found;
}

Answer answer_to(const qcqp::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const qcqp::Result result = result_of(problem, request, options);
  return {result,
          {{"solution", show_nonzeros(result.solution.x, named(problem.names, "x"))}},
          [&problem, solution = result.solution] { return io::solution_json(problem, solution); }};
}

Answer answer_to(const deleveraging::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const auto run = request.branches ? deleveraging::solve : deleveraging::bound;
  const deleveraging::Result result =
      (request.largest_shock ? deleveraging::largest_shock : run)(problem, options);
  return {result,
          {{"period 1", show_nonzeros(result.solution.y1, indexed("y1"))},
           {"period 2", show_nonzeros(result.solution.y2, indexed("y2"))}},
          [solution = result.solution] { return io::solution_json(solution); }};
}

Answer answer_to(const pooling::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const pooling::Result result = (request.branches ? pooling::solve : pooling::bound)(
      problem, options, formulation_named(request.formulation));
  const auto name = [&](Index a) { return problem.arcs[a].from + " -> " + problem.arcs[a].to; };
  return {result,
          {{"flows", show_nonzeros(result.solution.flows, name)}},
          [&problem, solution = result.solution] { return io::solution_json(problem, solution); }};
}

std::pair<std::string, std::string> shock_line(const std::vector<double>& u, Status status) {
  return {status == Status::unbounded ? "witness" : "worst case", show_nonzeros(u, indexed("u"))};
}

Answer answer_to(const wclo::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const wclo::Result result = result_of(problem, request, options);
  Answer found{result,
               {shock_line(result.solution.u, result.status)},
               [solution = result.solution] { return io::solution_json(solution); },
               result.status == Status::unbounded};
  if (result.objective)
    found.lines.emplace_back("recourse", show_nonzeros(result.solution.x, indexed("x")));
  return found;
}

Answer answer_to(const systemic_risk::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const systemic_risk::Result result = result_of(problem, request, options);
  Answer found{
      result,
      {shock_line(result.solution.u, result.status)},
      [&problem, solution = result.solution] { return io::solution_json(problem, solution); },
      result.status == Status::unbounded};
  if (result.objective)
    found.lines.emplace_back("defaults", show_defaults(problem, result.solution));
  return found;
}

Answer answer_to(const tsaro::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const tsaro::Result result = result_of(problem, request, options);
  return {result,
          {{"first stage", show_nonzeros(result.solution.z, indexed("z"))},
           shock_line(result.solution.u, result.status)},
          [solution = result.solution] { return io::solution_json(solution); }};
}

Answer answer_to(const location_transport::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const location_transport::Result result = result_of(problem, request, options);
  const location_transport::Solution& plan = result.solution;
  return {result,
          {{"open", fmt::format("{} of {} facilities", std::ranges::count(plan.open, 1.0),
                                plan.open.size())},
           {"capacities", show_nonzeros(plan.capacity, indexed("capacity"))},
           shock_line(plan.u, result.status)},
          [plan] { return io::solution_json(plan); }};
}

Answer answer_to(const mean_risk::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const mean_risk::Result result = result_of(problem, request, options);
  const char* const label = !problem.graph ? "solution" : result.route.empty() ? "edges" : "route";
  return {result,
          {{"mean", show_value(result.mean)},
           {"deviation", show_value(result.standard_deviation)},
           {label, problem.graph ? show_edges(*problem.graph, result)
                                 : show_nonzeros(result.solution.x, indexed("x"))}},
          [&problem, result] { return io::solution_json(problem, result); }};
}

Answer answer_to(const polynomial::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const polynomial::Result result = result_of(problem, request, options);
  const auto name = [&](Index j) { return problem.variables[j].name; };
  return {result,
          {{"solution", show_nonzeros(result.solution.x, name)}},
          [&problem, solution = result.solution] { return io::solution_json(problem, solution); }};
}

Answer answer_to(const semidefinite::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const semidefinite::Result result = result_of(problem, request, options);
  return {result,
          {{"solution", show_nonzeros(result.solution.x, indexed("x"))}},
          [solution = result.solution] { return io::solution_json(solution); }};
}

Answer answer_to(const robust_qp::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const robust_qp::Result result = result_of(problem, request, options);
  return {result,
          {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}},
          [&problem, result] { return io::solution_json(problem, result); }};
}

Answer answer_to(const robust_least_squares::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const robust_least_squares::Result result = result_of(problem, request, options);
  return {result,
          {{"solution", show_nonzeros(result.solution.y, named(problem.names, "y"))}},
          [&problem, solution = result.solution] { return io::solution_json(problem, solution); }};
}

Answer answer_to(const robust_portfolio::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const robust_portfolio::Result result = result_of(problem, request, options);
  return {result, portfolio_lines(problem, result),
          [&problem, result] { return io::solution_json(problem, result); }};
}

Answer answer_to(const adjustable::Problem& problem, const SolveRequest& request,
                 const Options& options) {
  const adjustable::Result result = result_of(problem, request, options);
  return {
      .summary = result,
      .lines = rule_lines(problem, result.solution),
      .solution_json =
          [&problem, solution = result.solution] { return io::solution_json(problem, solution); },
      .findings = result.diagnosis.findings,
      .diagnosis_json = io::diagnosis_json(result.diagnosis)};
}

}  // namespace

Answer answer(const io::AnyProblem& problem, const SolveRequest& request, const Options& options) {
  const auto only_for = [&](std::string_view kind, const char* field, bool is_given) {
    if (!is_given || io::kinds[problem.index()] == kind) return;
    throw InputError(field, fmt::format("is only for problems of the kind {}", kind));
  };
  only_for("pooling", "formulation", !request.formulation.empty());
  only_for("deleveraging", "largest_shock", request.largest_shock);
  return std::visit([&](const auto& known) { return answer_to(known, request, options); }, problem);
}

}  // namespace quadbound::cli
