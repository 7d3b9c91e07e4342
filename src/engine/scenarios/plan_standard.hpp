#pragma once

// A scenario's solver takes the first stage as given, and so cannot see what a plan gains by
// missing a row slightly. A tree that is small enough is also held to the standard of one model.

#include "engine/model/scaling.hpp"
#include "engine/proof/point.hpp"
#include "engine/scenarios/context.hpp"
#include "engine/scenarios/expansion.hpp"

namespace quadbound::scenarios {

class PlanStandard {
 public:
  static bool is_affordable(const Tree& tree) {
    constexpr double largest = 2e4;
    return !tree.ranks.is_shared() && expanded_size(tree) <= largest;
  }

  explicit PlanStandard(const Context& context)
      : model_(expand(context.tree, Naming::none, context.deadline)),
        units_(natural_units(model_, quadratic::LargeData::ignored, context.deadline)),
        standard_(model_.box, model_.is_integer, units_, tolerance, context.bracket.tolerance()) {}
  PlanStandard(const PlanStandard&) = delete;
  PlanStandard& operator=(const PlanStandard&) = delete;
  ~PlanStandard() = default;

  [[nodiscard]] bool accepts(const Decisions& plan) const {
    Point x = expanded_point(plan);
    if (quadratic::is_far_out(x, units_) && has_rounded_data(model_)) return false;
    const proof::Linearisation point =
        proof::linearise(model_, std::move(x), proof::Tangents::missed);
    // Far along a flat direction, a plan gains from the rounding of decimal costs.
    constexpr double most_rounding = 1e-6;
    return data_rounding_of(model_.objective, model_.box, point.x) <=
               most_rounding * std::max(std::abs(point.value), 1.0) &&
           standard_.feasibility_of(point) == proof::Feasibility::harmless;
  }

 private:
  /// The scenarios are solved to this share of their units.
  static constexpr double tolerance = 1e-8;

  Model model_;
  Vector units_;
  proof::PointStandard standard_;
};

}  // namespace quadbound::scenarios
