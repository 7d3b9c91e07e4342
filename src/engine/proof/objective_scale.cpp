#include "engine/proof/objective_scale.hpp"

#include <cmath>

#include "engine/model/scaling.hpp"

namespace quadbound::proof {
namespace {

/// A range of at most this many units is no mere stand-in for infinity.
constexpr double telling_width = 16;

}  // namespace

Vector lengths_of(const quadratic::Box& box, const std::vector<bool>& is_integer, Values units,
                  LengthShares shares) {
  Vector lengths(box.size());
  for (std::size_t j = 0; j < box.size(); ++j) {
    const double width = std::max(box[j].width(), 0.0);
    const bool is_telling = is_integer[j] || width <= telling_width * units[j];
    lengths[j] = std::min(units[j], width) * (is_telling ? shares.of_ranges : shares.of_guesses);
  }
  return lengths;
}

double modest_length(double width, double unit) {
  const double length = std::clamp(width, 0.0, unit);
  const bool is_telling = width <= telling_width * unit && width < quadratic::least_huge_bound;
  return is_telling ? length : std::min(length, 1.0);
}

double scale_of(const quadratic::Quadratic& objective, const quadratic::Box& box, Values lengths) {
  Vector changes(lengths.size());
  Vector squares(lengths.size());
  Vector slopes(lengths.size());
  for (const auto& [j, coefficient] : objective.linear) slopes[j] = coefficient;
  for (const auto& [i, j, coefficient] : objective.products) {
    if (i == j) squares[j] = coefficient * lengths[j] * lengths[j];
    for (const auto& [own, other] : {std::pair(i, j), std::pair(j, i)}) {
      changes[own] += std::abs(coefficient) * lengths[i] * lengths[j] / 2;
      if (box[other].width() == 0) slopes[own] += coefficient * box[other].lower;
    }
  }
  LeastChange least;
  for (std::size_t j = 0; j < lengths.size(); ++j)
    least.add(squares[j] != 0 ? squares[j] : changes[j] > 0 ? changes[j] : slopes[j] * lengths[j]);
  return least.value();
}

}  // namespace quadbound::proof
