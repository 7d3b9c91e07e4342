#include "engine/proof/linearisation.hpp"

#include <algorithm>
#include <cmath>

namespace quadbound::proof {
namespace {

/// A solver's unit can be a far origin or a bound that stands for infinity. So it counts only up to
/// the user's own unit.
constexpr double longest_length = 1;
/// A point of large terms may be this share of them outside, if nothing better can be found.
constexpr double near_share_of_terms = 1e-14;
/// A slope below this share of the steepest is taken for zero.
constexpr double least_slope_share = 1e-6;
/// A variable within this share of its length from a bound rests on that bound.
constexpr double resting_share = 1e-6;

/// It returns the most that one variable's length changes the function.
double reach_of(const std::vector<quadratic::Term>& slopes, Values lengths) {
  double reach = 0;
  for (const auto& [j, slope] : slopes) reach = std::max(reach, std::abs(slope) * lengths[j]);
  return reach;
}

}  // namespace

PointStandard::PointStandard(const quadratic::Box& box, std::vector<bool> is_integer, Values units,
                             double share, GapTolerance gap)
    : box_(box),
      is_integer_(std::move(is_integer)),
      units_(box.size()),
      lengths_(box.size()),
      share_(share),
      gap_(gap) {
  for (std::size_t j = 0; j < box.size(); ++j) {
    units_[j] = is_integer_[j] ? 0 : std::min(units[j], box[j].width());
    lengths_[j] = std::min(units_[j], longest_length);
  }
}

double PointStandard::terms_of(const std::vector<quadratic::Term>& slopes, Values x) const {
  double size = 0;
  for (const auto& [j, slope] : slopes) size += is_integer_[j] ? 0 : std::abs(slope * x[j]);
  return size;
}

double PointStandard::least_reach_of(const Tangent& tangent) const {
  const double most = reach_of(tangent.slopes, lengths_);
  double least = infinity;
  for (const auto& [j, slope] : tangent.slopes) {
    // With nothing to move, only the digits of the data are in doubt.
    const double reach = std::abs(slope) * (most > 0 ? lengths_[j] : 1);
    if (reach > least_slope_share * most) least = std::min(least, reach);
  }
  return least < infinity ? least : 0;
}

double PointStandard::rounding_of(const Tangent& tangent, Values x) const {
  // Near zero a point has digits to spare, which no solver can use.
  double finest = infinity;
  for (const auto& [j, slope] : tangent.slopes)
    finest = can_move(j) ? std::min(finest, std::abs(slope) * lengths_[j]) : finest;
  return tangent.data_rounding +
         2 * epsilon * (terms_of(tangent.slopes, x) + (finest < infinity ? finest : 0));
}

double PointStandard::miss_of(const Tangent& tangent, Values x) const {
  const double excess = tangent.excess();
  if (excess == 0 || tangent.is_violated) return excess;
  return std::max(excess - rounding_of(tangent, x), 0.0);
}

double PointStandard::distance_of(const Linearisation& point) const {
  double distance = 0;
  for (const Tangent& tangent : point.tangents) {
    if (const double miss = miss_of(tangent, point.x); miss > 0)
      distance = std::max(distance, miss / reach_of(tangent.slopes, lengths_));
  }
  return distance;
}

Vector PointStandard::free_costs_of(const Linearisation& point) const {
  const Vector& x = point.x;
  Vector costs(x.size());
  for (const auto& [j, cost] : point.costs) {
    const double way = std::min(x[j] - box_[j].lower, box_[j].upper - x[j]);
    if (can_move(j) && way > resting_share * lengths_[j]) costs[j] = std::abs(cost);
  }
  return costs;
}

Feasibility PointStandard::feasibility_of(const Linearisation& point) const {
  if (point.tangents.empty()) return Feasibility::harmless;
  const Vector free_costs = free_costs_of(point);
  const double dearest = reach_of(point.costs, lengths_);
  double gain = 0;
  bool is_doubtful = false;
  for (const Tangent& tangent : point.tangents) {
    if (tangent.is_violated) return Feasibility::far;
    const double miss = miss_of(tangent, point.x);
    if (miss == 0) continue;
    const double reach = reach_of(tangent.slopes, lengths_);
    const double least_reach = least_reach_of(tangent);
    const double rest = miss - near_share_of_terms * terms_of(tangent.slopes, point.x);
    if (!(rest <= share_ * std::max(reach_of(tangent.slopes, units_), least_reach)))
      return Feasibility::far;
    is_doubtful = is_doubtful || rest > share_ * std::max(reach, least_reach);
    // The multiplier is not known. It is large if the dearest variable has to follow the step.
    double multiplier = reach > 0 ? dearest / least_reach : 0;
    for (const auto& [j, slope] : tangent.slopes)
      multiplier = std::max(multiplier, free_costs[j] / std::abs(slope));
    gain += multiplier * miss;
  }
  if (is_doubtful) return Feasibility::doubtful;
  return gain <= gap_.allowed_gain(point.value) ? Feasibility::harmless : Feasibility::near;
}

double PointStandard::noise_of(const Linearisation& point) const {
  const Vector& x = point.x;
  const Vector free_costs = free_costs_of(point);
  // Some tight constraint balances each free cost. Counting the one with the least effect, at the
  // least multiplier that it can have, keeps penalties and vanishing gradients out of the noise.
  Vector effects(x.size(), infinity);
  for (const Tangent& tangent : point.tangents) {
    const double rounding = rounding_of(tangent, x);
    const double slack = std::min(std::abs(tangent.room.lower), std::abs(tangent.room.upper));
    if (slack > resting_share * reach_of(tangent.slopes, lengths_) + rounding) continue;
    double multiplier = infinity;
    for (const auto& [j, slope] : tangent.slopes) {
      if (free_costs[j] > 0) multiplier = std::min(multiplier, free_costs[j] / std::abs(slope));
    }
    for (const auto& [j, slope] : tangent.slopes) {
      if (free_costs[j] > 0) effects[j] = std::min(effects[j], multiplier * rounding);
    }
  }
  std::erase(effects, infinity);
  return point.data_rounding + 2 * epsilon * terms_of(point.costs, x) + largest_size(effects);
}

}  // namespace quadbound::proof
