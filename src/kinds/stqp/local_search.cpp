#include <algorithm>
#include <utility>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/random.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/point.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index screening_sweeps = 20;
constexpr Index polishing_sweeps = 400;

/// Each pairwise step drops at most one share, so large nodes start with few.
constexpr Index largest_spread_start = 256;
constexpr Index brief_entries = 1'000'000;  // A brief search's starts visit so many in a sweep.
constexpr Index thorough_entries = 100'000'000;  // A thorough one's visit so many.
constexpr Index most_brief_starts = 16;          // The search will find further points.
constexpr Index most_thorough_starts = 64;       // Further starts rarely find a better point.

/// Start 0 is the centre. Odd starts lean on one first-stage decision each, and the others are
/// random. Nodes below the root move first, so their own start matters less.
void choose_shares(const StageView& stage, Index start, Random random, std::span<double> shares) {
  if (stage.above == 0 && start % 2 == 1) {
    shares.back() = stage.is_last ? 0 : 1;
    shares[stage.size <= 32 ? start / 2 % stage.size : random.below(stage.size)] = 1;
  } else if (stage.size > largest_spread_start) {
    shares.back() = stage.is_last ? 0 : 1;
    for (int draw = 0; draw < 3; ++draw) shares[random.below(stage.size)] += 1;
  } else if (start == 0) {
    std::fill(shares.begin(), shares.end(), 1.0);
  } else {
    random.fill_simplex(shares);
  }
  normalise(shares);
}

Plan starting_plan(const Context& context, Index start) {
  Plan plan;
  Random seeds(context.options.seed, start);
  for (Index d = 0; d < context.model.stages(); ++d) {
    const StageView& stage = context.model.stage(d);
    const Index first = context.model.spread(d).first;
    const std::span<double> all = plan.emplace_back(zeros(stage.count * stage.shares()));
    const auto seed = static_cast<std::uint64_t>(seeds.below(Index{1} << 62));
    for_each_chunk(context.threads, stage.count, chunk_for(8 * stage.size),
                   [&](Index begin, Index end) {
                     for (Index k = begin; k < end; ++k) {
                       choose_shares(stage, start, Random(seed, first + k),
                                     all.subspan(k * stage.shares(), stage.shares()));
                     }
                   });
  }
  return plan;
}

}  // namespace

bool improve(Context& context, std::vector<Plan> plans) {
  const auto descend = [&](std::span<Plan> batch, double tolerance, Index sweeps) {
    return context.tree_backend.descend(batch, {tolerance, context.capped(sweeps)},
                                        context.deadline);
  };
  // The tolerance is relative to the objective, so something must be known about its size.
  const auto tolerance_near = [&](double value) {
    return context.bracket.allowed_gap(value < infinity ? value : 0) / 4;
  };
  double reference = context.bracket.value();
  if (reference == infinity) reference = descend({plans.data(), 1}, 1e-6, 2).value;

  const Descended best = descend(plans, tolerance_near(reference), screening_sweeps);
  Plan& plan = plans[best.plan];
  if (best.value < context.bracket.value() || context.incumbent.empty()) {
    descend({&plan, 1}, tolerance_near(best.value), polishing_sweeps);
  } else if (best.value < infinity) {
    return false;
  }
  return context.offer(std::move(plan));
}

bool improve(Context& context, Plan plan) {
  std::vector<Plan> plans;
  plans.push_back(std::move(plan));
  return improve(context, std::move(plans));
}

void search_locally(Context& context, Effort effort) {
  const Model& model = context.model;
  if (!context.incumbent.empty()) improve(context, context.incumbent);

  const Index affordable =
      (effort == Effort::brief ? brief_entries : thorough_entries) / model.stored_entries();
  const Index starts = context.options.starts.value_or(std::clamp<Index>(
      affordable, 1, effort == Effort::brief ? most_brief_starts : most_thorough_starts));
  double plan_bytes = 0;
  for (Index d = 0; d < model.stages(); ++d) {
    plan_bytes +=
        sizeof(double) * static_cast<double>(model.spread(d).most * model.stage(d).shares());
  }
  const auto wave = static_cast<Index>(
      std::clamp(std::min(context.memory / 4, 32 * mebibyte) / plan_bytes, 1.0, 64.0));

  for (Index first = 0; first < starts; first += wave) {
    if (!context.incumbent.empty() && context.deadline.passed()) return;
    std::vector<Plan> plans;
    for (Index start = first; start < std::min(starts, first + wave); ++start)
      plans.push_back(starting_plan(context, start));
    improve(context, std::move(plans));
  }
}

}  // namespace quadbound::stqp
