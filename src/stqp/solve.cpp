// The family's public entry points, and its table of methods.

#include "stqp/solve.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "core/methods.hpp"
#include "core/options.hpp"
#include "core/parallel.hpp"
#include "device/devices.hpp"
#include "stqp/closed_form.hpp"
#include "stqp/convexity.hpp"
#include "stqp/dissection.hpp"
#include "stqp/dnn_bound.hpp"
#include "stqp/dnn_full.hpp"
#include "stqp/dnn_search.hpp"
#include "stqp/envelope.hpp"
#include "stqp/evaluate.hpp"
#include "stqp/global_search.hpp"
#include "stqp/local_search.hpp"
#include "stqp/paper_frank_wolfe.hpp"
#include "stqp/point.hpp"
#include "stqp/recourse.hpp"
#include "stqp/support_search.hpp"
#include "tree/running.hpp"

namespace quadbound::stqp {
namespace {

void start_cheaply(Context& context) {
  context.bracket.offer_bound(closed_form_bounds(context.model, context.threads).harmonic);
  search_locally(context, Effort::brief);
}

template <bool (*bound_by)(Context&)>
void relax(Context& context) {
  start_cheaply(context);
  if (!bound_by(context)) bound_by_envelope(context);
}

void envelope(Context& context) {
  if (bound_by_envelope(context) && !context.deadline.reason()) return;
  if (!context.deadline.reason()) {
    context.summary.warnings.emplace_back(
        "the blocks are too large for the envelope bound; this is the closed form");
  }
  bound_in_closed_form(context);
}

void best_root_bound(Context& context) {
  start_cheaply(context);
  for (const auto bound_by : {bound_by_convexity, bound_by_envelope, bound_by_dnn}) {
    if (!context.bracket.is_closed() && !context.deadline.passed()) bound_by(context);
  }
}

template <std::unique_ptr<tree::Search> (*make_search)(Context&)>
void search_alone(Context& context) {
  start_cheaply(context);
  if (const auto search = make_search(context)) {
    tree::run({&search, 1}, context.bracket, context.options, context.deadline);
  } else {
    context.summary.warnings.push_back(fmt::format(
        "the problem is too large for {}; the bound is the closed form", context.options.method));
  }
}

enum class Kind {
  search,     ///< branches, and so is no method of `bound`
  on_device,  ///< uses the back end
  on_host,
};

struct Method {
  std::string_view name;
  Kind kind;
  void (*run)(Context&);
  Index stages = 0;  ///< that the problem must have; 0 for any number

  [[nodiscard]] bool branches() const { return kind == Kind::search; }
};

constexpr std::array methods{
    Method{"auto", Kind::search, solve_globally},
    Method{"dnn-search", Kind::search, search_alone<make_dnn_search>},
    Method{"envelope-search", Kind::search, search_alone<make_envelope_search>, 2},
    Method{"support-search", Kind::search, search_alone<make_support_search>, 1},
    Method{"fw", Kind::on_device,
           [](Context& context) { search_locally(context, Effort::thorough); }},
    Method{"pfw", Kind::on_host, pairwise_frank_wolfe},
    Method{"pfw-multistart", Kind::on_host, pairwise_frank_wolfe_multistart},
    Method{"recourse", Kind::on_host, search_common_recourse},
    Method{"closed-form", Kind::on_host, bound_in_closed_form},
    Method{"envelope", Kind::on_host, envelope},
    Method{"dnn", Kind::on_device, relax<bound_by_dnn>},
    Method{"dnn-full", Kind::on_device, relax<bound_by_full_dnn>},
    Method{"wait-and-see", Kind::on_host,
           [](Context& context) { bound_by_dissection(context, 1); }},
    Method{"dissection", Kind::on_host,
           [](Context& context) {
             bound_by_dissection(context, context.options.levels.value_or(64));
           }},
};

Method choose_method(const std::string& name, Command command, Index stages) {
  if (command == Command::bound && name == "auto")
    return {"auto", Kind::on_device, best_root_bound};
  const Method method = method_named(name, methods, command);
  if (method.stages != 0 && method.stages != stages) {
    throw InputError("method",
                     fmt::format("{} needs a problem with {} stage(s), but this one has {}", name,
                                 method.stages, stages));
  }
  return method;
}

void offer_start(const CheckedProblem& problem, const Solution& start, Context& context) {
  const double violation = evaluate(problem, start, context.threads).violation;
  if (violation > 1e-6) {
    throw InputError("start",
                     fmt::format("is not feasible: a constraint is violated by {:.3g}", violation));
  }
  context.offer(to_plan(context.model, to_point(context.model, start)));
}

Result run(const Problem& problem, const Options& options, Command command, const Solution* start,
           const BackendFactory& open) {
  validate(options);
  const Deadline deadline(options.time_limit, options.stop);
  const int threads = resolve_threads(options.threads);
  const CheckedProblem checked = validate(problem, threads);
  const Method method = choose_method(options.method, command, std::ssize(checked.stages));
  const Model model(checked, threads);
  std::vector<std::string> device_warnings;
  const std::unique_ptr<Backend> backend = open(device_warnings);

  Context context({*backend, deadline, threads, memory_budget(options)}, model, options);
  if (start != nullptr) offer_start(checked, *start, context);
  tree::run_guarded([&] { method.run(context); }, context.bracket, context.summary);
  tree::name_device(*backend, method.kind == Kind::on_host,
                    fmt::format("the method {} has no GPU part", method.name), context.summary);

  Result result{std::move(context.summary), {}};
  result.method = method.name;
  result.warnings.insert(result.warnings.end(), device_warnings.begin(), device_warnings.end());
  std::optional<double> objective;
  if (!context.incumbent.empty()) {
    result.solution = to_solution(model, to_point(model, context.incumbent, threads));
    objective = evaluate(checked, result.solution, threads).objective;
  }
  context.bracket.conclude(objective, result);
  return result;
}

}  // namespace

Result solve(const Problem& problem, const Options& options) {
  return run(problem, options, Command::solve, nullptr, backend_as_in(options));
}

Result solve_on(const Problem& problem, const Options& options, const BackendFactory& open) {
  return run(problem, options, Command::solve, nullptr, open);
}

Result solve(const Problem& problem, const Options& options, const Solution& start) {
  return run(problem, options, Command::solve, &start, backend_as_in(options));
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, options, Command::bound, nullptr, backend_as_in(options));
}

}  // namespace quadbound::stqp
