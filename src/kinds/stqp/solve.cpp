// These are the public entry points of the kind.

#include "core/fingerprint.hpp"
#include "engine/scenarios/outcomes.hpp"
#include "kinds/stqp/device_blocks.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/planning.hpp"
#include "kinds/stqp/point.hpp"
#include "kinds/stqp/validate.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {

namespace {

void require_valuable(Values first_stage, const Call& call, bool has_start, const Model& model) {
  require_values("first_stage", first_stage, model.root().size,
                 "one for each first-stage decision");
  if (call.options.method != "auto" || has_start)
    throw InputError("first_stage", "needs the method auto, and takes no start");
}

}  // namespace

Result run(const Problem& problem, const Call& call, const Solution* start) {
  if (has_device_blocks(problem)) {
    const HostCopy copy(problem, call.gpus);
    const Options options = copy.placed(call.options);
    return run(
        copy.problem,
        {options, call.command, call.open, call.communicator, call.gpus, call.kept, copy.loans},
        start);
  }
  // A tree has no steps to leave out, and ignores the names of any.
  const Outline outline{.sense = problem.sense,
                        .methods = method_names(),
                        .steps = {call.options.without.begin(), call.options.without.end()},
                        .is_preemptible = false,
                        .has_scenarios = true};
  return Scaffold::solve<Result>(call, outline, [&](Scaffold& scaffold, Result& result) {
    scaffold.require_one_request(start != nullptr);
    const int threads = scaffold.resources().threads;
    const CheckedProblem checked = validate(problem, threads, scaffold.ranks());
    const Method method = choose_method(call.options.method, call.command, checked);
    const Model model(checked, threads);
    const Vector& fixed = call.options.planning.first_stage;
    if (!fixed.empty()) require_valuable(fixed, call, start != nullptr, model);
    const scenarios::Comparisons comparisons(call.options, scaffold.resources(), scaffold.ranks(),
                                             side_problems(model, call.options));
    Context context(scaffold.context(model.units()), model);
    if (call.kept != nullptr) {
      std::any& iterates = call.kept->iterates;
      if (!iterates.has_value()) iterates = RootIterate();
      context.kept_root = std::any_cast<RootIterate>(&iterates);
    }
    if (method.work != Work::on_host) context.note_backend_use();
    if (start != nullptr && context.accepts_start(evaluate(checked, *start, threads).violation))
      context.offer(to_plan(model, to_point(model, *start)));
    const auto judge = [&]() -> std::optional<Evaluation> {
      if (!context.has_incumbent()) return std::nullopt;
      result.solution = to_solution(model, to_point(model, context.fetch_incumbent(), threads));
      const Evaluation found = evaluate(checked, result.solution, threads, &result.solution.costs);
      if (model.stages() > 1) {
        context.summary.details["quantiles"] =
            scenarios::quantiles_of(result.solution.costs, checked.stages.back().probability,
                                    scenarios::reported_levels, scaffold.ranks());
      }
      return found;
    };
    const auto transfer_incumbent = [&](Archive& archive) {
      Plan plan = archive.is_reading() ? Plan() : context.fetch_incumbent();
      transfer(archive, model, plan);
      if (archive.is_reading()) context.restore_incumbent(std::move(plan));
    };
    scaffold.run(
        context,
        {[&] { fixed.empty() ? method.run(context) : solve_with_first_stage(context, fixed); },
         [&] {
           return fixed.empty() ? model.fingerprint(threads)
                                : fingerprint_of(model.fingerprint(threads), fixed);
         },
         transfer_incumbent, judge});
    comparisons.report(result);
  });
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  require_feasible_start(evaluate(problem, start).violation);
  return solve_from(problem, start, options);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, {options, Command::bound});
}

Result sharded::solve(const Problem& share, const Communicator& ranks, const Options& options) {
  return run(share, {options, Command::solve, {}, &ranks});
}

Result sharded::solve_from(const Problem& share, const Solution& start, const Communicator& ranks,
                           const Options& options) {
  return run(share, {options, Command::solve, {}, &ranks}, &start);
}

Result sharded::bound(const Problem& share, const Communicator& ranks, const Options& options) {
  return run(share, {options, Command::bound, {}, &ranks});
}

Evaluation sharded::evaluate(const Problem& share, const Solution& solution,
                             const Communicator& ranks) {
  const Ranks all(&ranks);
  Evaluation found;
  all.together([&] { found = stqp::evaluate(validate(share, 1, all), solution, 1); });
  return found;
}

}  // namespace quadbound::stqp
