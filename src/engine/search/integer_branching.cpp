#include "engine/search/integer_branching.hpp"

namespace quadbound::search {
namespace {

constexpr double whole_tolerance = 1e-9;  // A value this far below a whole number counts as it.
constexpr double least_distance = 1e-6;   // A shorter move would give a pseudo-cost that is noise.
constexpr double prior_gain = 1e-6;   // With no gains so far, the most fractional variable wins.
constexpr double least_gain = 1e-9;   // A child that gains nothing must not hide the other's gain.
constexpr double reliable_count = 2;  // Each direction needs so many observations.

}  // namespace

std::array<IntegerChild, 2> split_integer(Index variable, Interval range, double value) {
  const double last =
      Interval{range.lower, range.upper - 1}.clamp(std::floor(value + whole_tolerance));
  const bool teaches = distance_to_whole(value) > least_distance;
  const auto child = [&](Interval part, bool is_up) {
    return IntegerChild{part, {variable, is_up, teaches ? std::abs(part.clamp(value) - value) : 0}};
  };
  return {child({range.lower, last}, false), child({last + 1, range.upper}, true)};
}

Interval within_reduced_cost(Interval range, double reduced_cost, double room) {
  const double steps = std::max(room, 0.0) / std::abs(reduced_cost);
  const double reach = std::floor(steps * (1 + whole_tolerance) + least_distance);
  if (!(reach < range.width())) return range;
  return reduced_cost > 0 ? Interval{range.lower, range.lower + reach}
                          : Interval{range.upper - reach, range.upper};
}

double product_score(double down_gain, double up_gain) {
  return std::max(down_gain, least_gain) * std::max(up_gain, least_gain);
}

void PseudoCosts::record(const Step& step, double gain) {
  if (step.distance == 0 || !std::isfinite(gain)) return;
  for (Mean* mean : {&means_[step.variable][step.is_up], &means_.back()[step.is_up]}) {
    mean->sum += std::max(gain, 0.0) / step.distance;
    ++mean->count;
  }
}

double PseudoCosts::gain(const Step& step) const {
  const Mean& own = means_[step.variable][step.is_up];
  const Mean& mean = own.count > 0 ? own : means_.back()[step.is_up];
  return step.distance * ((mean.sum + prior_gain) / std::max(mean.count, 1.0));
}

double PseudoCosts::observations(Index variable) const {
  return std::min(means_[variable][0].count, means_[variable][1].count);
}

bool PseudoCosts::is_reliable(Index variable) const {
  return observations(variable) >= reliable_count;
}

double PseudoCosts::score(Index variable, double value) const {
  const double fraction = value - std::floor(value);
  return product_score(gain({variable, false, fraction}), gain({variable, true, 1 - fraction}));
}

Index PseudoCosts::choose(std::span<const Index> integers, Values x,
                          const std::function<double(Index)>& weight_of) const {
  Index best = -1;
  double best_score = -1;
  for (const Index j : integers) {
    if (x[j] == std::floor(x[j])) continue;
    const double weighted = score(j, x[j]) * (weight_of ? weight_of(j) : 1);
    if (weighted <= best_score) continue;
    best = j;
    best_score = weighted;
  }
  return best;
}

void PseudoCosts::transfer(Archive& archive) {
  const Index variables = std::ssize(means_) - 1;
  archive.require(archive.count(variables) == variables);
  for (auto& both : means_) archive(both);
}

void PseudoCosts::transfer_as_two_lists(Archive& archive) {
  for (const auto part : {&Mean::sum, &Mean::count}) {
    archive.require(archive.count(std::ssize(means_)) == std::ssize(means_));
    for (auto& [down, up] : means_) archive(down.*part, up.*part);
  }
}

}  // namespace quadbound::search
