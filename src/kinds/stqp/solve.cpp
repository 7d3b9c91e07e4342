// The family's public entry points.

#include "kinds/stqp/solve.hpp"

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "engine/search/running.hpp"
#include "kinds/stqp/evaluate.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

struct Request {
  const Problem& problem;
  const Options& options;
  Command command = Command::solve;
  const Solution* start = nullptr;
  const sharded::Communicator* communicator = nullptr;
  BackendFactory open;  ///< empty for the one that the options ask for
};

/// All that steers the search must be the same.
void require_one_request(const Request& request, const Ranks& ranks) {
  const Options& given = request.options;
  if (ranks.agree_on(fingerprint_of(
          request.command, request.start != nullptr, given.gap, given.abs_gap, given.node_limit,
          given.iteration_limit, given.method, given.seed, given.starts, given.without,
          given.checkpoint.empty(), given.resume.empty(), given.resume == given.checkpoint))) {
    return;
  }
  throw InputError(
      "options",
      "only the limits on time and memory, the threads and the device may differ between ranks");
}

/// The result names a GPU if any rank has used one, and has the warnings of the first that has any.
void describe_devices(const std::vector<std::string>& own_warnings, const Ranks& ranks,
                      Summary& summary) {
  if (!ranks.is_shared()) {
    summary.warnings.insert(summary.warnings.end(), own_warnings.begin(), own_warnings.end());
    return;
  }
  std::optional<std::string> own;
  if (!own_warnings.empty())
    own = fmt::format("{} (on rank {})", fmt::join(own_warnings, "; "), ranks.rank());
  if (const auto first = ranks.first_text(own)) summary.warnings.push_back(*first);
  const double on_gpu = ranks.sum_of(summary.device == "cpu" ? 0 : 1);
  if (on_gpu == 0) return;
  summary.device = "cuda";
  summary.details["ranks_on_gpu"] = {on_gpu};
}

Result run_on(const Request& request, const Ranks& ranks, const Deadline& deadline) {
  Options options = request.options;
  validate(options);
  options.threads = resolve_threads(options.threads, ranks.size_on_host());
  require_one_request(request, ranks);
  const int threads = options.threads;
  const CheckedProblem checked = validate(request.problem, threads, ranks);
  const Method method = choose_method(options.method, request.command, checked);
  const Model model(checked, threads);
  std::vector<std::string> device_warnings;
  const std::unique_ptr<Backend> backend =
      (request.open ? request.open : backend_as_in(options, ranks.rank_on_host()))(device_warnings);
  const double memory = memory_budget(options) / (options.memory_limit ? 1 : ranks.size_on_host());

  Context context({*backend, deadline, threads, ranks.least(memory)}, model, options);
  if (request.start != nullptr &&
      search::accepts_start(evaluate(checked, *request.start, threads).violation,
                            context.summary)) {
    context.offer(to_plan(model, to_point(model, *request.start)));
  }
  const search::Subject subject{
      request.command, [&] { return model.fingerprint(threads); },
      [&](Archive& archive) { transfer(archive, model, context.incumbent); }, ranks};
  search::run_resumably([&] { method.run(context); }, options, subject, context.bracket,
                        context.summary);
  search::name_device(*backend, method.work == Work::on_host,
                      fmt::format("the method {} has no GPU part", method.name), context.summary);

  Result result{std::move(context.summary), {}};
  result.method = method.name;
  result.ranks = ranks.size();
  describe_devices(device_warnings, ranks, result);
  std::optional<Evaluation> point;
  if (!context.incumbent.empty()) {
    result.solution = to_solution(model, to_point(model, context.incumbent, threads));
    point = evaluate(checked, result.solution, threads);
  }
  context.bracket.conclude(point, result);
  if (!result.objective) result.solution = {};
  return result;
}

Result run(const Request& request) {
  const Deadline own(request.options.time_limit, request.options.stop);
  Deadline common;
  Ranks ranks(request.communicator);
  ranks.watch(own, common);
  Result result;
  ranks.together([&] { result = run_on(request, ranks, ranks.is_shared() ? common : own); });
  return result;
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return run({problem, options});
}

Result solve_on(const Problem& problem, const Options& options, const BackendFactory& open,
                const sharded::Communicator* communicator) {
  return run({problem, options, Command::solve, nullptr, communicator, open});
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  search::require_feasible_start(evaluate(problem, start).violation);
  return solve_from(problem, start, options);
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run({problem, options, Command::solve, &start});
}

Result bound(const Problem& problem, const Options& options) {
  return run({problem, options, Command::bound});
}

Result sharded::solve(const Problem& share, const Communicator& ranks, const Options& options) {
  return run({share, options, Command::solve, nullptr, &ranks});
}

Result sharded::solve_from(const Problem& share, const Solution& start, const Communicator& ranks,
                           const Options& options) {
  return run({share, options, Command::solve, &start, &ranks});
}

Result sharded::bound(const Problem& share, const Communicator& ranks, const Options& options) {
  return run({share, options, Command::bound, nullptr, &ranks});
}

Evaluation sharded::evaluate(const Problem& share, const Solution& solution,
                             const Communicator& ranks) {
  const Ranks all(&ranks);
  Evaluation found;
  all.together([&] { found = stqp::evaluate(validate(share, 1, all), solution, 1); });
  return found;
}

}  // namespace quadbound::stqp
