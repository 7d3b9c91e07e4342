#include <algorithm>
#include <utility>

#include "core/memory.hpp"
#include "core/random.hpp"
#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index screening_sweeps = 20;
constexpr Index polishing_sweeps = 400;

constexpr Index brief_entries = 1'000'000;  // A brief search's starts visit so many in a sweep.
constexpr Index thorough_entries = 100'000'000;  // A thorough one's visit so many.
constexpr Index most_brief_starts = 16;          // The search will find further points.
constexpr Index most_thorough_starts = 64;       // Further starts rarely find a better point.

StoredPlan starting_plan(Context& context, Index start) {
  StartRule rule{start};
  Random seeds(context.options.seed, start);
  for (Index d = 0; d < context.model.stages(); ++d) {
    rule.seeds.push_back(static_cast<std::uint64_t>(seeds.below(Index{1} << 62)));
    rule.first_nodes.push_back(context.model.spread(d).first);
  }
  return context.worker().draw_start(rule);
}

/// A descent under limits costs as much as so many without.
constexpr Index limited_descent_cost = 8;

void search_within_limits(Context& context, Index starts) {
  if (!context.options.starts) starts = divide_up(starts, limited_descent_cost);
  for (Index start = 0; start < starts && (start == 0 || !context.is_over()); ++start)
    context.limited->improve(starting_plan(context, start), false);
}

}  // namespace

bool improve(Context& context, std::vector<StoredPlan> plans) {
  if (context.limited) return context.limited->improve(std::move(plans.front()), true);
  const auto descend = [&](std::span<StoredPlan> batch, double tolerance, Index sweeps) {
    return context.tree_backend.descend(batch, {tolerance, context.capped(sweeps)},
                                        context.deadline);
  };
  // The tolerance is relative to the objective, so something must be known about its size.
  const auto tolerance_near = [&](double value) {
    return context.bracket.allowed_gap(value < infinity ? value : 0) / 4;
  };
  double reference = context.bracket.value();
  if (reference == infinity) reference = descend({plans.data(), 1}, 1e-6, 2).value;

  // A first plan with no rival needs no screening, and each descent costs at least a sweep.
  const bool is_alone = plans.size() == 1 && !context.has_incumbent();
  Descended best =
      descend(plans, tolerance_near(reference), is_alone ? polishing_sweeps : screening_sweeps);
  StoredPlan& plan = plans[best.plan];
  if (best.value < context.bracket.value() || !context.has_incumbent()) {
    if (!is_alone || 2 * tolerance_near(best.value) < tolerance_near(reference))
      best = descend({&plan, 1}, tolerance_near(best.value), polishing_sweeps);
  } else if (best.value < infinity) {
    return false;
  }
  // A sweep that was cut short has moved the plan without valuing it.
  if (best.value == infinity || context.deadline.reason()) return context.offer(std::move(plan));
  return context.offer(std::move(plan), best.value);
}

void search_locally(Context& context, Effort effort) {
  const Model& model = context.model;
  if (context.limited && context.limited->has_crossed_limits()) return;
  if (context.has_incumbent())
    improve(context, {context.worker().store(context.fetch_incumbent())});

  const Index affordable =
      (effort == Effort::brief ? brief_entries : thorough_entries) / model.stored_entries();
  const Index starts = context.options.starts.value_or(std::clamp<Index>(
      affordable, 1, effort == Effort::brief ? most_brief_starts : most_thorough_starts));
  if (context.limited) return search_within_limits(context, starts);
  double plan_bytes = 0;
  for (Index d = 0; d < model.stages(); ++d) {
    plan_bytes +=
        sizeof(double) * static_cast<double>(model.spread(d).most * model.stage(d).shares());
  }
  const auto wave = static_cast<Index>(
      std::clamp(std::min(context.memory / 4, 32 * mebibyte) / plan_bytes, 1.0, 64.0));

  for (Index first = 0; first < starts; first += wave) {
    if (context.has_incumbent() && context.deadline.passed()) return;
    std::vector<StoredPlan> plans;
    for (Index start = first; start < std::min(starts, first + wave); ++start)
      plans.push_back(starting_plan(context, start));
    improve(context, std::move(plans));
  }
}

}  // namespace quadbound::stqp
