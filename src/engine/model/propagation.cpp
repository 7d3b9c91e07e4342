#include "engine/model/propagation.hpp"

#include "engine/model/convexity.hpp"

namespace quadbound::quadratic {
namespace {

/// Rows are widened by this share of their terms. It covers rounding, in the data too.
constexpr double usual_widening = 1e-10;
constexpr double largest_useful_bound = 1e10;
constexpr Interval nothing{infinity, -infinity};
constexpr double least_gain_share = 1e-3;  // A smaller change of a bound is not passed on.
constexpr double wide_range = 100;         // Narrower ranges need no coercive bound.
constexpr double requeue_width = 0.95;     // A range must shrink below this to wake its rows.
constexpr double most_passes = 20;         // Bounds can creep towards a limit without end.

Interval intersection(Interval left, Interval right) {
  const Interval both{std::max(left.lower, right.lower), std::min(left.upper, right.upper)};
  return both.lower <= both.upper ? both : nothing;
}

Interval hull(Interval left, Interval right) {
  return {std::min(left.lower, right.lower), std::max(left.upper, right.upper)};
}

/// It returns the hull of the points of `x` with square x^2 + slope x <= most.
Interval where_at_most(double square, double slope, double most, Interval x) {
  if (x.lower > x.upper || std::isinf(slope)) return x;
  if (square == 0) {
    if (slope == 0) return most >= 0 ? x : nothing;
    return intersection(
        x, slope > 0 ? Interval{-infinity, most / slope} : Interval{most / slope, infinity});
  }
  const double discriminant = slope * slope + 4 * square * most;
  if (discriminant < 0) return square > 0 ? nothing : x;
  const double half = -(slope + std::copysign(std::sqrt(discriminant), slope)) / 2;
  if (half == 0 || !std::isfinite(half)) return x;
  const auto [left, right] = std::minmax({half / square, -most / half});
  if (square > 0) return intersection(x, {left, right});
  return hull(intersection(x, {-infinity, left}), intersection(x, {right, infinity}));
}

/// It does the same for some slope in a range.
Interval where_at_most(double square, Interval slope, double most, Interval x) {
  if (most == infinity) return x;
  if (slope.width() == 0) return where_at_most(square, slope.lower, most, x);
  return hull(where_at_most(square, slope.upper, most, intersection(x, {-infinity, 0})),
              where_at_most(square, slope.lower, most, intersection(x, {0, infinity})));
}

/// Terms can be taken from this sum again. They may be infinite, but only with one sign.
struct Total {
  double finite = 0;
  double size = 0;
  int infinite = 0;

  void add(double term, int times) {
    if (std::isinf(term)) {
      infinite += times;
    } else {
      finite += times * term;
      size += std::abs(term);
    }
  }
  /// What is left of `most` for other terms.
  [[nodiscard]] double room(double most, double widening) const {
    return infinite > 0 ? infinity : most - finite + widening * (size + std::abs(most) + 1e-3);
  }
};

struct Activity {
  Total least;
  Total negated_most;

  void add(Interval range, int times) {
    least.add(range.lower, times);
    negated_most.add(-range.upper, times);
  }
  /// With `partners_from` at the variable itself, each product counts once over a whole row.
  void add(const VariableTerms& terms, const Box& box, Index partners_from, int times) {
    const Interval x = box[terms.variable];
    add(parabola_range(terms.square, terms.linear, x), times);
    for (const auto& [k, coefficient] : terms.partners) {
      if (k >= partners_from) add(coefficient * (x * box[k]), times);
    }
  }
};

/// It takes the better bounds only where they gain enough to be worth their rounding noise.
Interval worthwhile(Interval old, Interval better) {
  const double least_gain = old.is_finite() ? least_gain_share * old.width() : least_gain_share;
  const auto choose = [&](double gain, double new_side, double old_side) {
    return gain > least_gain && std::abs(new_side) < largest_useful_bound ? new_side : old_side;
  };
  return {choose(better.lower - old.lower, better.lower, old.lower),
          choose(old.upper - better.upper, better.upper, old.upper)};
}

}  // namespace

Propagation::Propagation(const Model& model, const Deadline& deadline)
    : model_(model), limits_of_variable_(model.variables()) {
  add_limit(model.objective, {-infinity, -model.objective.constant}, true, deadline);
  for (const Row& row : model.rows) add_limit(row.function, row.sides, false, deadline);
}

Propagation Propagation::with_coercive_parts(const Deadline& deadline) && {
  add_coercive_part(model_.objective, 1, -model_.objective.constant, true, deadline);
  for (const Row& row : model_.rows) {
    add_coercive_part(row.function, 1, row.sides.upper, false, deadline);
    add_coercive_part(row.function, -1, row.sides.lower, false, deadline);
  }
  return std::move(*this);
}

void Propagation::add_limit(const Quadratic& function, Interval sides, bool is_objective,
                            const Deadline& deadline) {
  deadline.poll();
  limits_.push_back({group_by_variable(function, deadline), sides, is_objective,
                     !is_objective && is_exact_row(function, sides, model_) ? 0 : usual_widening});
  for (const VariableTerms& terms : limits_.back().terms)
    limits_of_variable_[terms.variable].push_back(std::ssize(limits_) - 1);
  work_ += 60 * static_cast<double>(function.size());
}

/// A convex block is at least a share of its squares. That bounds wide variables, which intervals
/// of their products with each other cannot.
void Propagation::add_coercive_part(const Quadratic& function, int sign, double side,
                                    bool is_objective, const Deadline& deadline) {
  if (std::isinf(side)) return;
  const auto is_wide = [&](Index j) { return model_.box[j].reach() > wide_range; };
  Quadratic part{function.linear};
  Quadratic wide;
  for (const Product& term : function.products)
    (is_wide(term.first) && is_wide(term.second) ? wide : part).products.push_back(term);
  for (Block& block : blocks_of(wide)) {
    classify(block, sign, deadline);
    for (const auto& [i, j, coefficient] : block.form.products) {
      if (block.margin <= 0) {
        part.products.push_back({i, j, coefficient});
      } else if (i == j) {
        part.products.push_back({i, j, block.margin * coefficient});
      }
    }
  }
  if (part.size() == function.size()) return;
  add_limit(part, sign > 0 ? Interval{-infinity, side} : Interval{side, infinity}, is_objective,
            deadline);
}

template <class Moved>
bool Propagation::shrink_by(const Limit& limit, Interval sides, Box& box,
                            const Moved& moved) const {
  Activity all;
  for (const VariableTerms& terms : limit.terms) all.add(terms, box, terms.variable, 1);
  if (all.least.room(sides.upper, limit.widening) < 0 ||
      all.negated_most.room(-sides.lower, limit.widening) < 0)
    return false;
  for (const VariableTerms& terms : limit.terms) {
    Interval& bounds = box[terms.variable];
    if (bounds.width() == 0) continue;
    Activity others = all;
    others.add(terms, box, 0, -1);
    const Interval slope = terms.slope(box);
    Interval better =
        where_at_most(terms.square, slope, others.least.room(sides.upper, limit.widening), bounds);
    better = where_at_most(-terms.square, -1 * slope,
                           others.negated_most.room(-sides.lower, limit.widening), better);
    if (model_.is_integer[terms.variable]) {
      better = {std::ceil(better.lower) + 0.0, std::floor(better.upper)};
    }
    if (better.lower > better.upper) return false;
    better = worthwhile(bounds, better);
    if (better.lower == bounds.lower && better.upper == bounds.upper) continue;
    if (!(better.width() > requeue_width * bounds.width())) moved(terms.variable);
    bounds = better;
    others.add(terms, box, 0, 1);
    all = others;
  }
  return true;
}

bool Propagation::shrink(Box& box, double ceiling, Index changed) const {
  std::vector<Index> queue;
  std::vector<bool> is_queued(limits_.size());
  const auto enqueue = [&](Index k) {
    if (!is_queued[k]) queue.push_back(k);
    is_queued[k] = true;
  };
  const auto moved = [&](Index variable) {
    for (const Index k : limits_of_variable_[variable]) enqueue(k);
  };
  for (Index k = 0; k < (changed < 0 ? std::ssize(limits_) : 1); ++k) enqueue(k);
  if (changed >= 0) moved(changed);

  // One long row can come back after each step along a chain of short ones.
  double work_left = most_passes * work_ + 1e6;
  for (std::size_t next = 0; next < std::min(queue.size(), 20 * limits_.size()) && work_left > 0;
       ++next) {
    const Limit& limit = limits_[queue[next]];
    if (!limit.is_objective || ceiling < infinity)
      work_left -= 60 * static_cast<double>(limit.terms.size());
    is_queued[queue[next]] = false;
    Interval sides = limit.sides;
    if (limit.is_objective) {
      if (ceiling == infinity) continue;
      sides.upper += ceiling + 2 * epsilon * (std::abs(ceiling) + std::abs(sides.upper));
    }
    if (!shrink_by(limit, sides, box, moved)) return false;
  }
  return true;
}

}  // namespace quadbound::quadratic
