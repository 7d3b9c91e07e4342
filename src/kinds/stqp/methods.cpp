#include "kinds/stqp/methods.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

namespace quadbound::stqp {
namespace {

template <bool (*bound_by)(Context&)>
void relax(Context& context) {
  start_cheaply(context);
  if (context.bracket.bound() < infinity && !bound_by(context)) bound_by_envelope(context);
}

void envelope(Context& context) {
  if (bound_by_envelope(context) && !context.deadline.reason()) return;
  if (!context.deadline.reason())
    context.warn("the blocks are too large for the envelope bound; this is the closed form");
  bound_in_closed_form(context);
}

void best_root_bound(Context& context) {
  start_cheaply(context);
  for (const auto bound_by : {bound_by_convexity, bound_by_envelope, bound_by_dnn}) {
    if (!context.bracket.is_closed() && !context.deadline.passed()) bound_by(context);
  }
}

template <std::unique_ptr<search::Search> (*make_search)(Context&)>
void search_alone(Context& context) {
  start_cheaply(context);
  if (const auto search = make_search(context)) {
    search::run({&search, 1}, context.bracket, context.options, context.deadline);
  } else {
    context.warn(fmt::format("the problem is too large for {}; the bound is the closed form",
                             context.options.method));
  }
}

constexpr std::array methods{
    Method{"auto", Work::search, solve_globally},
    Method{"dnn-search", Work::search, search_alone<make_dnn_search>},
    Method{"envelope-search", Work::search, search_alone<make_envelope_search>, {2, any_depth}},
    Method{"support-search", Work::search, search_alone<make_support_search>, {1, 1}},
    Method{"fw", Work::on_device,
           [](Context& context) { search_locally(context, Effort::thorough); }},
    Method{"pfw", Work::on_host, pairwise_frank_wolfe},
    Method{"pfw-multistart", Work::on_host, pairwise_frank_wolfe_multistart},
    Method{"recourse", Work::on_host, search_common_recourse},
    Method{"closed-form", Work::on_device, bound_in_closed_form},
    Method{"envelope", Work::on_device, envelope},
    Method{"dnn", Work::on_device, relax<bound_by_dnn>},
    Method{"dnn-full", Work::on_device, relax<bound_by_full_dnn>},
    Method{"wait-and-see", Work::on_host,
           [](Context& context) { bound_by_dissection(context, 1); }},
    Method{"dissection", Work::on_host,
           [](Context& context) {
             bound_by_dissection(context, context.options.levels.value_or(64));
           }},
};

/// The others need all scenarios in one place.
constexpr std::array<std::string_view, 7> sharded_methods{
    "auto", "dnn-search", "envelope-search", "fw", "closed-form", "envelope", "dnn"};
/// The others rest on the plain simplex.
constexpr std::array<std::string_view, 9> limited_methods{"auto", "dnn-search",   "support-search",
                                                          "fw",   "closed-form",  "envelope",
                                                          "dnn",  "wait-and-see", "dissection"};

}  // namespace

Method choose_method(const std::string& name, Command command, const CheckedProblem& problem) {
  if (command == Command::bound && name == "auto")
    return {"auto", Work::on_device, best_root_bound};
  const Method method = method_named(name, methods, command);
  const auto [fewest, most] = method.stages;
  if (std::ssize(problem.stages) < fewest || std::ssize(problem.stages) > most) {
    throw InputError("method",
                     fmt::format("{} needs a problem with {}{} stage(s), but this one has {}", name,
                                 fewest, most > fewest ? " or more" : "", problem.stages.size()));
  }
  if (problem.ranks.is_shared() && std::ranges::count(sharded_methods, name) == 0) {
    throw InputError("method", fmt::format("{} runs on one rank only; several can share {}", name,
                                           fmt::join(sharded_methods, ", ")));
  }
  if (problem.has_limits() && std::ranges::count(limited_methods, name) == 0) {
    throw InputError(
        "method", fmt::format("{} needs a tree without bounds and rows; with them, use {}", name,
                              list_alternatives({limited_methods.begin(), limited_methods.end()})));
  }
  return method;
}

MethodNames method_names() {
  return names_of_methods(methods);
}

}  // namespace quadbound::stqp
