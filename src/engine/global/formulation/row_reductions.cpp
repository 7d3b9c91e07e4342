#include <unordered_map>

#include "engine/global/formulation/reductions.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double idle_side_slack = 1e-11;  // A side that can be passed by no more is dropped.
constexpr double least_tightening = 1e-3;  // A coefficient must lose this share to be changed.
constexpr double least_row_size = 0.25;    // A row with smaller coefficients is scaled up.
constexpr double finest_divisor = 1e-7;    // This is a share of the largest coefficient.
constexpr double whole_side_slack = 1e-9;  // A side this far below a multiple was rounded from it.

bool has_no_sides(const LiftedRow& row) {
  return row.sides.lower == -infinity && row.sides.upper == infinity;
}

void drop_idle_sides(LiftedRow& row, const Box& box) {
  Interval range{0, 0};
  for (const auto& [j, coefficient] : row.terms) range = range + coefficient * box[j];
  const bool is_lower_idle = range.lower >= row.sides.lower - idle_side_slack;
  const bool is_upper_idle = range.upper <= row.sides.upper + idle_side_slack;
  // An equation is worth more as one, unless it says nothing at all.
  if (proof::is_equation(row.sides) && is_lower_idle != is_upper_idle) return;
  if (is_lower_idle) row.sides.lower = -infinity;
  if (is_upper_idle) row.sides.upper = infinity;
}

/// If the new bounds cross, the row stays, and propagation judges by how much.
void make_bound(LiftedRow& row, Formulation& formulation) {
  const auto [j, coefficient] = row.terms[0];
  Interval range = outward_quotient(row.sides, coefficient);
  if (formulation.is_whole[j]) {
    range = {std::ceil(range.lower - whole_side_slack * (1 + std::abs(range.lower))) + 0.0,
             std::floor(range.upper + whole_side_slack * (1 + std::abs(range.upper)))};
  }
  const Interval old = formulation.box[j];
  range = {std::max(old.lower, range.lower), std::min(old.upper, range.upper)};
  if (!(range.lower <= range.upper)) return;
  formulation.box[j] = range;
  row.sides = {-infinity, infinity};
}

/// The values of a whole row are multiples of its coefficients' greatest common divisor.
bool round_sides(LiftedRow& row, const Formulation& formulation) {
  const double finest = finest_divisor * row.largest_coefficient();
  double divisor = 0;
  for (const auto& [j, coefficient] : row.terms) {
    if (!formulation.is_whole[j]) return false;
    for (double rest = std::abs(coefficient); rest != 0 && rest != divisor;)
      divisor = std::exchange(rest, std::fmod(divisor, rest));
    if (divisor < finest) return false;
  }
  const auto multiple_below = [&](double side) {
    const double count = side / divisor;
    const double whole = std::floor(count + whole_side_slack + 8 * epsilon * std::abs(count));
    return std::isfinite(count) ? product_up(whole, divisor) : side;
  };
  const Interval sides{-multiple_below(-row.sides.lower), multiple_below(row.sides.upper)};
  if (row.terms.empty() || sides.lower > sides.upper) return false;
  const bool is_tighter =
      sides.lower > row.sides.lower + finest || sides.upper < row.sides.upper - finest;
  row.sides = sides;
  return is_tighter;
}

/// If one step of an integer from its worst bound already meets the row, a smaller coefficient does
/// the same.
bool tighten_coefficients(LiftedRow& row, const Formulation& formulation) {
  if (row.sides.is_finite()) return false;
  const double sign = row.sides.upper < infinity ? 1 : -1;
  double& side = sign > 0 ? row.sides.upper : row.sides.lower;
  const auto worst_of = [&](const Term& term) {
    const Interval range = formulation.box[term.variable];
    return sign * term.coefficient > 0 ? range.upper : range.lower;
  };
  double estimate = -sign * side;
  double largest = 0;
  for (const Term& term : row.terms) {
    estimate += sign * term.coefficient * worst_of(term);
    if (formulation.is_whole[term.variable])
      largest = std::max(largest, std::abs(term.coefficient));
  }
  if (!(estimate < (1 - least_tightening) * largest)) return false;
  AccurateSum sum(-sign * side);
  for (const Term& term : row.terms) sum.add_product(sign * term.coefficient, worst_of(term));
  const double excess = sum.most();
  // A row that is passed by so little may have been meant to hold.
  if (!(excess > 1e-7 * std::min(largest, 1.0) + 1e-13 * largest)) return false;

  AccurateSum new_side(side);
  bool has_changed = false;
  for (Term& term : row.terms) {
    if (!formulation.is_whole[term.variable] ||
        excess >= (1 - least_tightening) * std::abs(term.coefficient))
      continue;
    const double worst = worst_of(term);
    new_side.add_product(-term.coefficient, worst);
    term.coefficient = std::copysign(excess, term.coefficient);
    new_side.add_product(term.coefficient, worst);
    has_changed = true;
  }
  side = sign > 0 ? new_side.most() : new_side.least();
  return has_changed;
}

std::size_t pattern_hash(const LiftedRow& row) {
  std::size_t hash = row.terms.size();
  for (const auto& [j, coefficient] : row.terms) {
    const auto ratio = static_cast<float>(coefficient / row.terms[0].coefficient);
    hash =
        hash * 1'000'003 + static_cast<std::size_t>(j) * 8191 + std::bit_cast<std::uint32_t>(ratio);
  }
  return hash;
}

/// It gives `kept` the sides of `other` too, if that is an exact multiple of it.
bool absorb(LiftedRow& kept, const LiftedRow& other) {
  const double ratio = kept.terms[0].coefficient / other.terms[0].coefficient;
  const auto is_multiple = [&](const Term& own, const Term& its) {
    return own.variable == its.variable && std::fma(ratio, its.coefficient, -own.coefficient) == 0;
  };
  if (!std::ranges::equal(kept.terms, other.terms, is_multiple)) return false;
  const Interval its = outward_product(ratio, other.sides);
  const Interval both{std::max(kept.sides.lower, its.lower), std::min(kept.sides.upper, its.upper)};
  if (both.lower > both.upper) return false;
  kept.sides = both;
  kept.is_cut = kept.is_cut && other.is_cut;
  return true;
}

}  // namespace

Index simplify_rows(Formulation& formulation, const Steps& steps) {
  Index changes = 0;
  for (LiftedRow& row : formulation.rows) {
    drop_idle_sides(row, formulation.box);
    if (row.terms.size() == 1 && !has_no_sides(row)) make_bound(row, formulation);
    if (has_no_sides(row) || row.terms.empty()) continue;
    if (steps.coefficients) {
      changes += round_sides(row, formulation) ? 1 : 0;
      changes += tighten_coefficients(row, formulation) ? 1 : 0;
    }
    const double largest = row.largest_coefficient();
    if (largest < least_row_size) row.rescale(1 / power_of_two_below(std::max(largest, 1e-4)));
  }
  return changes + static_cast<Index>(std::erase_if(formulation.rows, has_no_sides));
}

Index merge_parallel_rows(Formulation& formulation) {
  std::unordered_map<std::size_t, LiftedRow*> first_alike;
  first_alike.reserve(formulation.rows.size());
  for (LiftedRow& row : formulation.rows) {
    if (row.terms.empty()) continue;
    const auto [place, is_new] = first_alike.try_emplace(pattern_hash(row), &row);
    if (!is_new && absorb(*place->second, row)) row.sides = {-infinity, infinity};
  }
  return static_cast<Index>(std::erase_if(formulation.rows, has_no_sides));
}

}  // namespace quadbound::qcqp
