// These are the public entry points of the kind.

#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/point.hpp"
#include "kinds/stqp/validate.hpp"

namespace quadbound::stqp {

Result run(const Problem& problem, const Call& call, const Solution* start) {
  // A tree has no steps to leave out, and ignores the names of any.
  const Outline outline{.sense = problem.sense,
                        .methods = method_names(),
                        .steps = {call.options.without.begin(), call.options.without.end()},
                        .is_preemptible = false};
  return Scaffold::solve<Result>(call, outline, [&](Scaffold& scaffold, Result& result) {
    scaffold.require_one_request(start != nullptr);
    const int threads = scaffold.resources().threads;
    const CheckedProblem checked = validate(problem, threads, scaffold.ranks());
    const Method method = choose_method(call.options.method, call.command, checked);
    const Model model(checked, threads);
    Context context(scaffold.context(model.units()), model);
    if (method.work != Work::on_host) context.note_backend_use();
    if (start != nullptr && context.accepts_start(evaluate(checked, *start, threads).violation))
      context.offer(to_plan(model, to_point(model, *start)));
    const auto judge = [&]() -> std::optional<Evaluation> {
      if (!context.has_incumbent()) return std::nullopt;
      result.solution = to_solution(model, to_point(model, context.fetch_incumbent(), threads));
      return evaluate(checked, result.solution, threads);
    };
    const auto transfer_incumbent = [&](Archive& archive) {
      Plan plan = archive.is_reading() ? Plan() : context.fetch_incumbent();
      transfer(archive, model, plan);
      if (archive.is_reading()) context.restore_incumbent(std::move(plan));
    };
    scaffold.run(context, {[&] { method.run(context); }, [&] { return model.fingerprint(threads); },
                           transfer_incumbent, judge});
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
