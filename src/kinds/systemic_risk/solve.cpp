// These are the public entry points of systemic risk.

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "engine/solve/scaffold.hpp"
#include "engine/worst_case/methods.hpp"
#include "kinds/systemic_risk/methods.hpp"
#include "linalg/fields.hpp"

namespace quadbound::systemic_risk {
namespace {

using worst_case::Findings;
using worst_case::Method;

Vector largest_total_shock(const Network& network) {
  Vector total(network.factors());
  for (Index i = 0; i < network.banks(); ++i) add_multiple(total, 1, slope_of(network.deficits[i]));
  return network.ball.farthest(total);
}

worst_case::Model balanced(worst_case::Model model) {
  model.balance();
  return model;
}

/// It returns the loss and the shortfalls, under no limit.
worst_case::InnerSolution loss_at(const Problem& problem, const Network& network, Values u) {
  if (exhaustion_by(problem, u)) return {infinity};
  if (auto clearing = clear(network, network.deficits_at(u), no_deadline)) {
    return {sum_of_sizes(clearing->shortfalls), std::move(clearing->shortfalls)};
  }
  return solve_inner(balanced(network.to_model()), u);
}

void find_worst_shock(const Network& network, const Method& method, Findings& findings) {
  const Command command = findings.command;
  const Vector unshocked(network.factors());
  const Network cautious = pessimistic(network);
  const bool reduces = worst_case::Steps(findings.options).reduction;
  const bool searches_defaults = method.name == "auto" || method.name == "default-search";
  std::optional<Reduction> reduction;
  if (const auto clearing = clear(cautious, cautious.deficits_at(unshocked), findings.deadline)) {
    findings.offer(sum_of_sizes(clearing->shortfalls), unshocked);
    if (reduces || searches_defaults)
      reduction = reduce(cautious, clearing->defaults, reduces, findings.deadline);
  }
  if (reduction) {
    findings.summary.details["open_banks"] = {static_cast<double>(reduction->network.banks())};
    if (searches_defaults || reduction->network.banks() == 0) {
      using enum worst_case::Branching;
      search_defaults(*reduction, command == Command::solve ? allowed : forbidden, findings);
      // Its sweeps can stall where losses go round almost without end.
      const bool was_cut_short = findings.options.node_limit || findings.options.iteration_limit;
      if (command == Command::bound || was_cut_short || reduction->network.banks() == 0) return;
    }
  }
  if (findings.is_over()) return;
  run_method(method,
             balanced(reduction ? reduction->to_model(findings.deadline) : cautious.to_model()),
             findings);
}

std::string name_of(const Problem& problem, Index bank) {
  return problem.names.empty() ? fmt::format("bank {}", bank)
                               : fmt::format("{:?}", problem.names[bank]);
}

void report_payments(const Problem& problem, Values shortfalls, Solution& solution,
                     const SolveContext& context) {
  for (const double shortfall : shortfalls) solution.payments.push_back(1 - shortfall);
  solution.defaults = defaults_of(solution.payments);
  const auto is_negative = [](double payment) { return payment < -1e-9; };
  if (const auto count = std::ranges::count_if(solution.payments, is_negative); count > 0) {
    const auto lowest = std::ranges::min_element(solution.payments);
    context.warn(
        fmt::format("{} payment(s) are negative, down to {:.3g} for {}: the shock exceeds what the "
                    "clearing model can absorb",
                    count, *lowest, name_of(problem, lowest - solution.payments.begin())));
  }
}

void offer_start(const Problem& problem, const Network& network, Values u, Findings& findings) {
  require_values("start.u", u, network.factors(), "one for each column of shocks");
  if (!findings.accepts_start(network.ball.length(u) - 1)) return;
  const double loss = loss_at(problem, network, u).value.value_or(NAN);
  if (std::isfinite(loss)) findings.offer(loss, u);
}

std::vector<Method> methods_for(Command command) {
  std::vector<Method> methods = worst_case::general_methods(command);
  methods.push_back({"default-search", worst_case::Sets::all, methods.front().run, true});
  return methods;
}

std::optional<Evaluation> judge(const Problem& problem, const Network& network, Findings& findings,
                                Result& result) {
  const Vector& u = result.solution.u = findings.worst;
  if (findings.is_unbounded()) {
    if (const auto ray = ray_against(problem, network, u)) findings.bracket.note_unbounded(*ray);
  }
  if (findings.is_unbounded() || u.empty()) return std::nullopt;
  const worst_case::InnerSolution loss = loss_at(problem, network, u);
  report_payments(problem, loss.x, result.solution, findings);
  if (loss.x.empty()) return std::nullopt;
  return Evaluation{*loss.value, network.ball.length(u) - 1};
}

Result find_risk(const Problem& problem, const Call& call, const Solution* start = nullptr) {
  const std::vector<Method> methods = methods_for(call.command);
  return Scaffold::solve<Result>(
      call, outline_of(methods), [&](Scaffold& scaffold, Result& result) {
        const Network network = validate(problem);
        const Method method = method_named(call.options.method, methods, call.command);
        require_applicable(method, network.ball, network.factors(), false);
        Findings findings(scaffold.context(Findings::units(1, 1)));
        if (start != nullptr) offer_start(problem, network, start->u, findings);
        const auto search = [&] {
          const Vector u = largest_total_shock(network);
          if (exhaustion_by(problem, u)) return findings.offer(infinity, u);
          find_worst_shock(network, method, findings);
        };
        const auto fingerprint = [&] {
          return fingerprint_of("systemic-risk", problem.liabilities, problem.assets,
                                problem.shocks, problem.norm);
        };
        scaffold.run(findings, {search, fingerprint,
                                [&](Archive& archive) {
                                  archive.optional(findings.worst, network.factors());
                                },
                                [&] { return judge(problem, network, findings, result); }});
      });
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return find_risk(problem, {options});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return find_risk(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return find_risk(problem, {options, Command::bound});
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  const Network network = validate(problem);
  require_values("solution.u", solution.u, network.factors(), "one for each column of shocks");
  const worst_case::InnerSolution loss = loss_at(problem, network, solution.u);
  Evaluation found{loss.value.value_or(NAN), std::max(network.ball.length(solution.u) - 1, 0.0)};
  if (loss.x.empty()) return found;
  // Only one vector of payments clears the network at the least loss.
  require_values("solution.payments", solution.payments, network.banks(), "one for each bank");
  for (Index i = 0; i < network.banks(); ++i)
    found.violation = std::max(found.violation, std::abs(1 - loss.x[i] - solution.payments[i]));
  return found;
}

MethodNames method_names() {
  return names_of_methods(methods_for(Command::solve));
}

}  // namespace quadbound::systemic_risk
