#include "engine/scenarios/outcomes.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/accurate_sum.hpp"

namespace quadbound::scenarios {
namespace {

/// A histogram finds the few costs that need sorting.
constexpr Index histogram_bins = 4096;
/// A sum of probabilities may miss a level that it was meant to reach by this.
constexpr double level_rounding = 1e-9;

/// All ranks get all ranks' costs and probabilities, sorted.
std::vector<std::pair<double, double>> sorted_over_ranks(const Vector& pairs, const Ranks& ranks) {
  const Vector sizes = ranks.each(static_cast<double>(pairs.size()));
  const auto before = [&](int rank) {
    return static_cast<Index>(std::accumulate(sizes.begin(), sizes.begin() + rank, 0.0));
  };
  Vector all(before(ranks.size()));
  std::ranges::copy(pairs, all.begin() + before(ranks.rank()));
  ranks.sum(all);
  std::vector<std::pair<double, double>> sorted;
  for (std::size_t k = 0; k < all.size(); k += 2) sorted.emplace_back(all[k], all[k + 1]);
  std::ranges::sort(sorted);
  return sorted;
}

}  // namespace

Vector quantiles_of(Values costs, Values probabilities, Values levels, const Ranks& ranks) {
  double least = infinity;
  double most = -infinity;
  for (std::size_t k = 0; k < costs.size(); ++k) {
    if (probabilities[k] == 0) continue;
    least = std::min(least, costs[k]);
    most = std::max(most, costs[k]);
  }
  least = ranks.least(least);
  most = ranks.most(most);
  const double density = (histogram_bins - 1) / (most - least);
  if (!(density > 0 && density < infinity)) return Vector(levels.size(), least);
  const auto bin_of = [&](double cost) { return static_cast<Index>((cost - least) * density); };

  Vector below(histogram_bins + 1);  // This is the probability of the bins before each.
  for (std::size_t k = 0; k < costs.size(); ++k) {
    if (probabilities[k] > 0) below[bin_of(costs[k]) + 1] += probabilities[k];
  }
  ranks.sum(below);
  std::partial_sum(below.begin(), below.end(), below.begin());
  const auto target_of = [&](double level) {
    return std::max((level - level_rounding) * below.back(), std::numeric_limits<double>::min());
  };
  const auto bin_at = [&](double level) {
    return std::ranges::lower_bound(below, target_of(level)) - below.begin() - 1;
  };
  std::vector<char> is_wanted(histogram_bins);
  for (const double level : levels) is_wanted[bin_at(level)] = 1;
  Vector pairs;
  for (std::size_t k = 0; k < costs.size(); ++k) {
    if (probabilities[k] > 0 && is_wanted[bin_of(costs[k])] != 0)
      pairs.insert(pairs.end(), {costs[k], probabilities[k]});
  }

  const auto sorted = sorted_over_ranks(pairs, ranks);
  Vector quantiles;
  for (const double level : levels) {
    const Index bin = bin_at(level);
    double reached = below[bin];
    double quantile = most;
    for (const auto& [cost, probability] : sorted) {
      if (bin_of(cost) != bin || reached >= target_of(level) || level == 1) continue;
      quantile = cost;
      reached += probability;
    }
    quantiles.push_back(quantile);
  }
  return quantiles;
}

Tail tail_of(Values costs, Values probabilities, double sign, double level, const Ranks& ranks) {
  Vector losses(costs.begin(), costs.end());
  for (double& loss : losses) loss *= sign;
  const double threshold = quantiles_of(losses, probabilities, {&level, 1}, ranks)[0];
  AccurateSum excess;
  for (std::size_t k = 0; k < losses.size(); ++k)
    excess.add_product(probabilities[k], std::max(losses[k] - threshold, 0.0));
  return {sign * threshold, sign * (threshold + ranks.sum_of(excess.value()) / (1 - level))};
}

}  // namespace quadbound::scenarios
