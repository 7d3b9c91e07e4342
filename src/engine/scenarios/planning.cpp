#include "engine/scenarios/planning.hpp"

#include <fmt/format.h>

#include "linalg/interval.hpp"

namespace quadbound::scenarios {
namespace {

constexpr double side_share = 0.25;  // A side problem gets this share of the time that is left.
constexpr double side_grace = 0.2;

/// This holds the optimum, as a cost to be minimised.
quadratic::Interval bracket_of(const Summary& result) {
  const double sign = result.sense == Sense::min ? 1 : -1;
  return {result.bound ? sign * *result.bound : -infinity,
          result.objective ? sign * *result.objective : infinity};
}

/// It reports how much the one optimum is worse than the other, which it is known to be.
void report_difference(const char* name, const Summary& worse, const Summary& better,
                       Summary& result) {
  const auto [least, most] = bracket_of(worse) + -1 * bracket_of(better);
  const bool is_certified = worse.certified && better.certified;
  Vector& figures = result.details[name];
  if (!(most < infinity)) {
    result.warnings.push_back(fmt::format(
        "{} is empty, since one of the two problems that it compares has no bracket", name));
    return;
  }
  figures = {std::max(least * (1 - epsilon), 0.0), std::max(most * (1 + epsilon), 0.0)};
  if (!is_certified) result.warnings.push_back(fmt::format("{} holds only to a tolerance", name));
}

}  // namespace

Comparisons::Comparisons(const Options& options, const Resources& resources, const Ranks& ranks,
                         const SideProblems& problems)
    : asked_(options.planning) {
  const auto in_time = [&](const auto& solve) {
    if (ranks.is_shared()) return solve(resources);  // Ranks have only the one common deadline.
    std::optional<double> limit = options.time_limit;
    if (limit) limit = side_share * std::max(*limit - resources.deadline.seconds(), 0.0);
    Deadline deadline(limit, options.stop);
    deadline.enforce(side_grace);
    return solve(Resources{resources.backend, deadline, resources.threads, resources.memory,
                           resources.has_used_backend});
  };
  if (asked_.evpi) foresight_ = in_time(problems.with_foresight);
  if (asked_.vss) mean_value_plan_ = in_time(problems.mean_value_plan);
  if (!mean_value_plan_) return;
  of_mean_value_plan_ = in_time(
      [&](const Resources& own) { return problems.with_first_stage(own, *mean_value_plan_); });
}

void Comparisons::report(Summary& result) const {
  if (!asked_.first_stage.empty())
    result.warnings.emplace_back("the first stage is fixed, so the bracket is that of this plan");
  if (foresight_) report_difference("evpi", result, *foresight_, result);
  if (!asked_.vss) return;
  result.details["vss"] = {};
  if (!mean_value_plan_ || !of_mean_value_plan_) {
    result.warnings.emplace_back("vss is empty, since no plan was found for the mean scenario");
    return;
  }
  result.details["mean_value_plan"] = *mean_value_plan_;
  if (of_mean_value_plan_->status == Status::infeasible) {
    result.warnings.emplace_back(
        "vss is empty, since the mean-value plan is infeasible in a scenario");
    return;
  }
  report_difference("vss", *of_mean_value_plan_, result, result);
}

}  // namespace quadbound::scenarios
