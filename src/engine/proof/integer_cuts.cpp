#include "engine/proof/integer_cuts.hpp"

#include <functional>
#include <numeric>

namespace quadbound::proof {
namespace {

constexpr double finest_slack_step = 0x1p-14;  // This is a share of the largest coefficient.
// Nearer to whole, a row's own rounding would be magnified.
constexpr double least_fraction = 1e-3;
constexpr double largest_quotient = 1e9;
constexpr double negligible_in_a_cut = 1e-7;
constexpr double knapsack_resolution = 0x1p36;  // The capacity is about so many units.
constexpr double knapsack_slack = 1e-9;         // A cover that is over by less was only rounded.
constexpr std::size_t most_knapsack_items = 1U << 20U;  // Sums of weights then fit in 63 bits.

/// This is the rounding function for a side, times the divisor and the side's distance from whole.
class Rounding {
 public:
  Rounding(double side, double divisor) : divisor_(divisor), quotient_(std::floor(side / divisor)) {
    rise_ = sum_down(product_down(quotient_ + 1, divisor), -side);
  }

  [[nodiscard]] bool is_usable() const {
    return rise_ >= least_fraction * divisor_ && rise_ <= (1 - least_fraction) * divisor_ &&
           std::abs(quotient_) < largest_quotient;
  }
  [[nodiscard]] double side() const { return product_up(rise_, quotient_); }

  /// It returns at most the function's value for a variable that is at least 0.
  [[nodiscard]] double operator()(double coefficient, bool is_whole) const {
    if (!is_whole) return std::min(coefficient, 0.0);
    const double quotient = std::floor(coefficient / divisor_);
    const double rest = sum_down(coefficient, product_down(-quotient, divisor_));
    const double ramp = std::clamp(sum_down(sum_down(rest, -divisor_), rise_), 0.0, rise_);
    return sum_down(product_down(rise_, quotient), rest < 0 ? rest : ramp);
  }

 private:
  double divisor_;
  double quotient_;
  double rise_;
};

/// The distance is sign * (x - bound), and is at least 0.
struct Distance {
  Index column;
  double sign;
  double bound;
  double coefficient;
};

double side_of(const Multiple& multiple) {
  return multiple.is_from_upper ? multiple.row->sides.upper : multiple.row->sides.lower;
}

}  // namespace

double slack_step(const LinearRow& row, bool is_from_upper, const IntegerBox& variables) {
  const auto is_whole = [&](const Term& term) { return variables.is_whole[term.variable]; };
  if (row.terms.empty() || !std::ranges::all_of(row.terms, is_whole)) return 0;
  const double finest = finest_slack_step * row.largest_coefficient();
  double step = granule_of(is_from_upper ? row.sides.upper : row.sides.lower);
  for (const Term& term : row.terms) {
    if (step < finest) return 0;
    if (std::abs(term.coefficient) != step) step = std::min(step, granule_of(term.coefficient));
  }
  return step < finest ? 0 : step;
}

LinearRow rounding_cut(std::span<const Multiple> multiples, double divisor,
                       const std::vector<bool>& is_from_upper, const IntegerBox& variables,
                       RowSum& sum) {
  for (const Multiple& multiple : multiples) {
    const Interval sides = multiple.row->sides;
    sum.add(multiple.factor, multiple.row->terms);
    sum.add_to_sides(outward_product(
        multiple.factor,
        is_equation(sides) ? sides : Interval{side_of(multiple), side_of(multiple)}));
  }
  double side = sum.sides().upper;
  std::vector<Distance> distances;
  for (const Index j : sum.columns()) {
    const Interval coefficient = sum.coefficient(j);
    if (coefficient.lower == 0 && coefficient.upper == 0) continue;
    const Interval range = variables.box[j];
    const bool is_upper = range.lower == -infinity || (is_from_upper[j] && range.upper < infinity);
    const double bound = is_upper ? range.upper : range.lower;
    const bool is_usable =
        std::isfinite(bound) && (!variables.is_whole[j] || bound == std::floor(bound));
    side = is_usable ? sum_up(side, outward_product(-bound, coefficient).upper) : infinity;
    if (range.width() > 0)
      distances.push_back(
          {j, is_upper ? -1.0 : 1.0, bound, is_upper ? -coefficient.upper : coefficient.lower});
  }
  sum.clear();
  const Rounding rounding(side, divisor);
  if (!std::isfinite(side) || !(divisor > 0) || !rounding.is_usable()) return {};

  sum.add_to_sides({-infinity, rounding.side()});
  for (const auto& [j, sign, bound, coefficient] : distances) {
    const double factor = sign * rounding(coefficient, variables.is_whole[j]);
    if (factor == 0) continue;
    sum.add(j, factor, 1);
    sum.add_to_sides({0, product_up(factor, bound)});
  }
  for (const Multiple& multiple : multiples) {
    if (is_equation(multiple.row->sides)) continue;
    // The slack is sign * (side - row).
    const double sign = multiple.is_from_upper ? 1 : -1;
    const double step = slack_step(*multiple.row, multiple.is_from_upper, variables);
    const double coefficient = sign * multiple.factor;
    const double factor = -sign * (step > 0 ? rounding(coefficient * step, true) / step
                                            : rounding(coefficient, false));
    if (factor == 0) continue;
    sum.add(factor, multiple.row->terms);
    sum.add_to_sides({0, product_up(factor, side_of(multiple))});
  }
  return sum.finish(variables.box, negligible_in_a_cut);
}

LinearRow row_of_literals(std::span<const Literal> literals, std::span<const double> coefficients,
                          double most) {
  quadratic::Quadratic function;
  for (std::size_t k = 0; k < literals.size(); ++k) {
    const double coefficient = coefficients.empty() ? 1 : coefficients[k];
    function.linear.push_back(
        {literals[k].column, literals[k].is_complement ? -coefficient : coefficient});
    if (literals[k].is_complement) most -= coefficient;
  }
  function.tidy();
  return {std::move(function.linear), {-infinity, most}};
}

std::optional<Knapsack> Knapsack::of(const LinearRow& row, bool is_upper,
                                     const IntegerBox& variables) {
  const double sign = is_upper ? 1 : -1;
  double room = is_upper ? row.sides.upper : -row.sides.lower;
  if (room == infinity || row.terms.size() > most_knapsack_items) return std::nullopt;
  double size = std::abs(room);
  for (const auto& [j, coefficient] : row.terms) {
    const double least = outward_product(sign * coefficient, variables.box[j]).lower;
    room = sum_up(room, -least);
    size += std::abs(least);
  }
  room += knapsack_slack * std::abs(room) + 16 * epsilon * size;
  if (!(room > 0 && room < infinity)) return std::nullopt;
  const double scale = knapsack_resolution / power_of_two_below(room);
  Knapsack knapsack{{}, static_cast<std::int64_t>(std::ceil(scale * room))};
  for (const auto& [j, coefficient] : row.terms) {
    if (!variables.is_binary(j)) continue;
    const double weight = std::min(scale * std::abs(coefficient), 4 * knapsack_resolution);
    if (weight >= 1)
      knapsack.items.push_back({{j, sign * coefficient < 0}, static_cast<std::int64_t>(weight)});
  }
  return knapsack;
}

LinearRow Knapsack::cover_cut(std::span<const std::size_t> cover) const {
  std::vector<bool> is_in_cover(items.size());
  std::vector<std::int64_t> weights;
  for (const std::size_t k : cover) {
    if (!is_in_cover[k]) weights.push_back(items[k].weight);
    is_in_cover[k] = true;
  }
  std::ranges::sort(weights, std::greater());
  std::int64_t light = std::accumulate(weights.begin(), weights.end(), std::int64_t{0});
  if (light <= capacity) return {};

  // The heaviest items are cut to a common level, at which the cover just fits. The level and the
  // sums below are multiplied by their number.
  std::int64_t heavy = 0;
  do {
    light -= weights[heavy++];
  } while (heavy < std::ssize(weights) && capacity - light < heavy * weights[heavy]);
  const std::int64_t level = capacity - light;
  std::vector<std::int64_t> sums;
  sums.reserve(weights.size());
  for (const std::int64_t weight : weights)
    sums.push_back((sums.empty() ? 0 : sums.back()) + std::min(heavy * weight, level));

  std::vector<Literal> literals;
  Vector coefficients;
  for (std::size_t k = 0; k < items.size(); ++k) {
    const std::int64_t weight = heavy * items[k].weight;
    const auto displaced = std::ranges::lower_bound(sums, weight) - sums.begin();
    const auto coefficient = is_in_cover[k] && weight <= level ? 1 : displaced;
    if (coefficient == 0) continue;
    literals.push_back(items[k].literal);
    coefficients.push_back(static_cast<double>(coefficient));
  }
  return row_of_literals(literals, coefficients, static_cast<double>(weights.size() - 1));
}

}  // namespace quadbound::proof
