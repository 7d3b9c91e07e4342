#include <vector>

#include "engine/device/devices.hpp"
#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {

void start_cheaply(Context& context) {
  // The quickest solves of our families take about so many passes over their blocks.
  constexpr double fewest_passes = 30;
  context.backend.expect(fewest_passes * pass_work(context.model.tree()));
  context.bracket.offer_bound(closed_form_bounds(context)[kernels::closed_form_harmonic]);
  search_locally(context, Effort::brief);
}

void solve_globally(Context& context) {
  start_cheaply(context);
  if (context.is_over()) return;
  bound_by_convexity(context);
  if (context.is_over()) return;

  std::vector<std::unique_ptr<search::Search>> searches;
  const bool is_deterministic = context.model.stages() == 1;
  const auto make_exact = is_deterministic ? make_support_search : make_envelope_search;
  if (auto exact = make_exact(context)) {
    searches.push_back(std::move(exact));
  } else {
    bound_by_envelope(context);
    if (context.is_over()) return;
  }
  if (auto relaxed = make_dnn_search(context)) searches.push_back(std::move(relaxed));
  if (searches.empty()) search_locally(context, Effort::thorough);
  if (searches.empty() && context.limited && !context.is_over())
    solve_expanded(context, context.options.node_limit);
  search::run(searches, context.bracket, context.options, context.deadline);
}

PartResult solve_part(const Context& context, const Model& part, double share) {
  Options options = context.options;
  options.on_progress = nullptr;
  options.starts.reset();
  // A part that was cut out of the model has the model's units as its own.
  options.abs_gap = context.bracket.tolerance().absolute *
                    (part.is_restricted() ? 1 : std::abs(context.model.units().factor));
  const std::unique_ptr<Backend> cpu = open_cpu(options);
  Context inner({{*cpu, context.own_deadline, context.threads, share * context.memory},
                 options,
                 part.units()},
                part);
  solve_globally(inner);
  return {std::min(inner.bracket.bound(), inner.bracket.value()), inner.bracket.value(),
          inner.fetch_incumbent(), inner.bracket.nodes()};
}

}  // namespace quadbound::stqp
