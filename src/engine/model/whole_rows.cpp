// This file has linear rows of integers alone, whose values are multiples of a common divisor.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "engine/model/propagation.hpp"
#include "linalg/directed.hpp"

namespace quadbound::quadratic {
namespace {

constexpr double largest_exact_integer = 0x1p52;
constexpr int most_decimals = 9;

bool has_only_integers(const Quadratic& function, const Model& model) {
  return function.products.empty() && !function.linear.empty() &&
         std::ranges::all_of(function.linear,
                             [&](const Term& term) { return model.is_integer[term.variable]; });
}

/// It returns the common divisor of the coefficients times the factor, or 0 unless they are within
/// `share` of whole numbers.
std::int64_t divisor_of(const Quadratic& function, double factor, double share) {
  std::int64_t divisor = 0;
  for (const Term& term : function.linear) {
    const double scaled = std::abs(factor * term.coefficient);
    const double whole = std::round(scaled);
    if (whole > largest_exact_integer || std::abs(scaled - whole) > share * scaled) return 0;
    divisor = std::gcd(divisor, static_cast<std::int64_t>(whole));
  }
  return divisor;
}

/// It returns the largest multiple of the divisor that is at most side + doubt. A side such as 0.1
/// * 30 is taken for the whole number that it was rounded from.
double multiple_below(double side, double doubt, double divisor) {
  if (side != std::floor(side)) doubt += 4 * epsilon * std::abs(side);
  const double whole = std::floor(side + doubt);
  if (!(std::abs(whole) < largest_exact_integer)) return side + doubt;
  const double rest = std::fmod(whole, divisor);
  return whole - (rest < 0 ? rest + divisor : rest);
}

}  // namespace

void tighten_whole_row(Row& row, const Model& model) {
  if (!has_only_integers(row.function, model)) return;
  double factor = 1;
  double doubt = 0;
  std::int64_t divisor = divisor_of(row.function, 1, 0);
  for (int decimals = 0; divisor == 0 && decimals <= most_decimals; ++decimals) {
    factor = std::pow(10.0, decimals);
    doubt = 16 * epsilon * factor * row.function.magnitude(model.box);
    if (doubt < 0.01) divisor = divisor_of(row.function, factor, 4 * epsilon);
  }
  if (divisor == 0) return;
  for (Term& term : row.function.linear) term.coefficient = std::round(factor * term.coefficient);
  const auto step = static_cast<double>(divisor);
  row.sides = {-multiple_below(-factor * row.sides.lower, doubt, step),
               multiple_below(factor * row.sides.upper, doubt, step)};
}

bool is_exact_row(const Quadratic& function, Interval sides, const Model& model) {
  if (!has_only_integers(function, model)) return false;
  double granule = std::min(granule_of(sides.lower), granule_of(sides.upper));
  double size = 0;
  for (const double side : {sides.lower, sides.upper})
    size += std::isinf(side) ? 0 : std::abs(side);
  for (const auto& [j, coefficient] : function.linear) {
    granule =
        std::min(granule, granule_of(coefficient) * std::min({1.0, granule_of(model.box[j].lower),
                                                              granule_of(model.box[j].upper)}));
  }
  return function.magnitude(model.box) + size < largest_exact_integer * granule;
}

}  // namespace quadbound::quadratic
