#include "engine/global/dominance.hpp"

#include <utility>

namespace quadbound::qcqp {
namespace {

Interval padded(Interval range) {
  return {range.lower - 1e-12 * std::abs(range.lower), range.upper + 1e-12 * std::abs(range.upper)};
}

/// It returns those of the two ends that are still in the box, and can be the better one.
Interval better_ends(const VariableTerms& terms, Interval ends, const Box& box) {
  const Interval bounds = box[terms.variable];
  Interval kept{bounds.lower > ends.lower ? ends.upper : ends.lower,
                bounds.upper < ends.upper ? ends.lower : ends.upper};
  if (kept.width() <= 0) return kept;
  const double middle = terms.square * (ends.lower + ends.upper);
  const Interval rise = padded(terms.slope(box)) + padded({middle, middle});
  if (rise.lower > 0) kept.upper = ends.lower;
  if (rise.upper < 0) kept.lower = ends.upper;
  return kept;
}

}  // namespace

Dominance::Dominance(const Model& model, bool is_enabled, const Deadline& deadline)
    : model_(model), is_enabled_(is_enabled), is_two_valued_(model.variables()) {
  if (!is_enabled) return;
  std::vector<bool> is_in_a_row(model.variables());
  for (const Row& row : model.rows) {
    row.function.for_each_variable([&](Index j) { is_in_a_row[j] = true; });
  }
  for (const quadratic::Cone& cone : model.cones) {
    for (const int j : cone.rows.column) is_in_a_row[j] = true;
  }
  for (VariableTerms& terms : group_by_variable(model.objective, deadline)) {
    const Index j = terms.variable;
    // On an infinite range there may be no best point to keep.
    if (is_in_a_row[j] || !model.box[j].is_finite()) continue;
    is_two_valued_[j] = terms.square <= 0;
    unconstrained_.push_back(std::move(terms));
  }
}

bool Dominance::shrink(Box& box) const {
  for (const VariableTerms& terms : unconstrained_) {
    const Index j = terms.variable;
    Interval best{};
    if (is_two_valued_[j]) {
      best = better_ends(terms, model_.box[j], box);
    } else {
      best = padded(-0.5 / terms.square * terms.slope(box));
      if (model_.is_integer[j]) best = {std::floor(best.lower), std::ceil(best.upper)};
      best = {model_.box[j].clamp(best.lower), model_.box[j].clamp(best.upper)};
    }
    box[j] = {std::max(box[j].lower, best.lower), std::min(box[j].upper, best.upper)};
    if (box[j].lower > box[j].upper) return false;
  }
  return true;
}

void Dominance::bound_slacks(Box& box) const {
  if (!is_enabled_) return;
  // Outside this range, a variable can move inwards at no loss.
  Box needed(box.size());
  for (std::size_t j = 0; j < box.size(); ++j) needed[j] = {box[j].upper, box[j].lower};
  const auto keep_products = [&](const Quadratic& function) {
    for (const Product& term : function.products) {
      needed[term.first] = needed[term.second] = {-infinity, infinity};
    }
  };
  const auto include = [&](Index j, Interval range) {
    needed[j] = {std::min(needed[j].lower, range.lower), std::max(needed[j].upper, range.upper)};
  };
  keep_products(model_.objective);
  for (const quadratic::Cone& cone : model_.cones) {
    for (const int j : cone.rows.column) needed[j] = {-infinity, infinity};
  }
  for (const auto& [j, cost] : model_.objective.linear)
    include(j, -cost * Interval{infinity, infinity});
  for (const Row& row : model_.rows) {
    keep_products(row.function);
    int unbounded = 0;
    for (const auto& [j, coefficient] : row.function.linear) {
      if (box[j].is_finite()) continue;
      Interval others{-infinity, infinity};
      if (++unbounded <= 8) {  // That keeps a long row from taking quadratic time.
        const Interval bounds = std::exchange(box[j], {0, 0});
        others = row.function.range(box);
        box[j] = bounds;
      }
      // The row's lower side holds from the second value on, and its upper side up to the first.
      const Interval turning{
          row.sides.upper < infinity ? row.sides.upper - others.upper : infinity,
          row.sides.lower > -infinity ? row.sides.lower - others.lower : -infinity};
      include(j, 1 / coefficient * turning);
    }
  }
  for (std::size_t j = 0; j < box.size(); ++j) {
    const double anchor = box[j].clamp(0);
    const auto outwards = [&](double side, double sign) {
      return sign * std::ceil(1.001 * std::max(sign * side, sign * anchor) + std::abs(anchor));
    };
    if (box[j].lower == -infinity) box[j].lower = outwards(needed[j].lower, -1);
    if (box[j].upper == infinity) box[j].upper = outwards(needed[j].upper, 1);
  }
}

}  // namespace quadbound::qcqp
