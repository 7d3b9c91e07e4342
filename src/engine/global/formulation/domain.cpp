#include "engine/global/formulation/domain.hpp"

#include <numeric>

namespace quadbound::qcqp {
namespace {

constexpr double least_range_gain = 0.02;  // A continuous range must lose this share to count.
constexpr double least_bound_gain = 1e-7;  // The simplex method could not see a smaller change.
constexpr double farthest_deduction = 1e9;
constexpr double data_slack = 1e-10;       // A row that is missed by this share was only rounded.
constexpr double most_domain_passes = 12;  // Bounds can creep towards a limit without end.
constexpr std::size_t most_conflicts = 100;

/// It calls `watch(column, is_upper, constraint)` for each bound that can tighten a constraint.
template <class Watch>
void for_each_watch(const Formulation& formulation, const Watch& watch) {
  int constraint = 0;
  for (const LiftedRow& row : formulation.rows) {
    for (const auto& [j, coefficient] : row.terms) {
      if (row.is_cut) break;
      if (row.sides.upper < infinity) watch(j, coefficient < 0, constraint);
      if (row.sides.lower > -infinity) watch(j, coefficient > 0, constraint);
    }
    ++constraint;
  }
  const auto watch_all = [&](std::initializer_list<Index> columns) {
    for (const Index j : columns) {
      watch(j, false, constraint);
      watch(j, true, constraint);
    }
    ++constraint;
  };
  for (const ProductLink& link : formulation.products)
    watch_all({link.column, link.first, link.second});
  for (const ConeLink& link : formulation.cones) watch_all({link.base, link.top, link.scale});
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.columns[j].cost != 0) watch(j, formulation.columns[j].cost < 0, constraint);
  }
}

/// It covers a few roundings of each end.
Interval widened(Interval range) {
  return {range.lower * (range.lower > 0 ? 1 - 4 * epsilon : 1 + 4 * epsilon),
          range.upper * (range.upper > 0 ? 1 + 4 * epsilon : 1 - 4 * epsilon)};
}

/// It returns the hull of the x for which x * factor can be in the product's range.
Interval other_factor(Interval product, Interval factor) {
  constexpr Interval anything{-infinity, infinity};
  if (factor.upper <= 0)
    return factor.lower == 0 ? anything : other_factor(-1 * product, -1 * factor);
  const bool may_vanish = product.lower <= 0 && product.upper >= 0;
  if (factor.lower < 0 || (factor.lower == 0 && may_vanish)) return anything;
  const double least = std::abs(factor.lower);
  return widened(
      {product.lower == 0 ? 0 : product.lower / (product.lower > 0 ? factor.upper : least),
       product.upper == 0 ? 0 : product.upper / (product.upper < 0 ? factor.upper : least)});
}

}  // namespace

Watches::Watches(const Formulation& formulation) : starts_(2 * formulation.size() + 2) {
  const auto list_of = [](Index column, bool is_upper) { return 2 * column + (is_upper ? 1 : 0); };
  for_each_watch(formulation,
                 [&](Index j, bool is_upper, int) { ++starts_[list_of(j, is_upper) + 2]; });
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  constraints_.resize(starts_.back());
  for_each_watch(formulation, [&](Index j, bool is_upper, int constraint) {
    constraints_[starts_[list_of(j, is_upper) + 1]++] = constraint;
  });
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.columns[j].cost != 0) costs_.push_back({j, formulation.columns[j].cost});
  }
}

Domain::Domain(const Formulation& formulation, const Watches& watches)
    : formulation_(formulation),
      watches_(watches),
      box_(formulation.box),
      is_queued_(formulation.rows.size() + formulation.products.size() + formulation.cones.size() +
                 1),
      entries_(formulation.entries() + formulation.size()) {}

void Domain::set_ceiling(double ceiling) {
  ceiling_ = ceiling;
  wake(static_cast<int>(is_queued_.size()) - 1);
}

void Domain::wake(int constraint) {
  if (is_queued_[constraint] == 0) queue_.push_back(constraint);
  is_queued_[constraint] = 1;
}

void Domain::wake_all() {
  for (int k = 0; k < std::ssize(is_queued_); ++k) {
    if (k >= std::ssize(formulation_.rows) || !formulation_.rows[k].is_cut) wake(k);
  }
}

void Domain::clear_queue() {
  for (const int constraint : queue_) is_queued_[constraint] = 0;
  queue_.clear();
}

void Domain::undo(std::size_t mark) {
  clear_queue();
  for (; trail_.size() > mark; trail_.pop_back()) box_[trail_.back().column] = trail_.back().range;
}

bool Domain::tighten(Index column, Interval range) {
  const Interval old = box_[column];
  range = {std::max(old.lower, range.lower), std::min(old.upper, range.upper)};
  if (formulation_.is_whole[column])
    range = {std::ceil(range.lower) + 0.0, std::floor(range.upper)};
  if (range.lower > range.upper) return false;
  if (range.lower == old.lower && range.upper == old.upper) return true;
  trail_.push_back({column, old});
  box_[column] = range;
  for (const bool is_upper : {false, true}) {
    if (is_upper ? range.upper == old.upper : range.lower == old.lower) continue;
    for (const int constraint : watches_.of(column, is_upper)) wake(constraint);
    work_ += 10 + 2 * static_cast<double>(watches_.of(column, is_upper).size());
  }
  return true;
}

bool Domain::deduce(Index column, Interval range) {
  const Interval old = box_[column];
  if (!(range.lower > old.lower) && !(range.upper < old.upper)) return true;
  const auto slack = [](double end) { return data_slack * (1 + std::abs(end)); };
  if (range.lower > old.upper + slack(old.upper) || range.upper < old.lower - slack(old.lower))
    return false;
  double least_gain = 0;
  if (formulation_.is_whole[column]) {
    range = {range.lower - 10 * slack(range.lower), range.upper + 10 * slack(range.upper)};
    least_gain = old.width() > 1e3 ? 1e-3 * std::min(old.width(), old.reach()) : 0;
    if (!old.is_finite()) least_gain = 0;
  } else {
    const double size = std::min(std::abs(old.lower), std::abs(old.upper));
    const double width =
        old.is_finite() ? old.width() : (size < infinity ? std::max(size, 1.0) : 1);
    least_gain = std::max(least_range_gain * width,
                          least_bound_gain * std::max(1.0, size < infinity ? size : 1));
  }
  const auto choose = [&](double gain, double new_end, double old_end) {
    return gain > least_gain && std::abs(new_end) < farthest_deduction ? old.clamp(new_end)
                                                                       : old_end;
  };
  return tighten(column, {choose(range.lower - old.lower, range.lower, old.lower),
                          choose(old.upper - range.upper, range.upper, old.upper)});
}

/// The side says that sign * terms'x <= side.
bool Domain::propagate_side(std::span<const Term> terms, double sign, double side) {
  double least = 0;
  double size = std::abs(side);
  double swing = 0;
  int infinite = 0;
  work_ += 15 + 2.5 * static_cast<double>(terms.size());
  for (const auto& [j, coefficient] : terms) {
    const double at_lower = sign * coefficient * box_[j].lower;
    const double at_upper = sign * coefficient * box_[j].upper;
    const double part = std::min(at_lower, at_upper);
    if (part == -infinity) {
      if (++infinite > 1) return true;
      continue;
    }
    least += part;
    size += std::abs(part);
    swing = std::max(swing, std::max(at_lower, at_upper) - part);
  }
  const double room = side - least + static_cast<double>(terms.size() + 4) * epsilon * size;
  const double slack = data_slack * (1e-3 + std::min(std::abs(side), 1.0));
  if (infinite == 0 && room < -slack) return false;
  if (infinite == 0 && !(room < swing)) return true;

  work_ += 2 * static_cast<double>(terms.size());
  const double usable = infinite == 0 ? std::max(room, 0.0) : room;
  for (const auto& [j, coefficient] : terms) {
    const double slope = sign * coefficient;
    const Interval range = box_[j];
    const double start = slope > 0 ? range.lower : range.upper;
    if (infinite > 0 ? std::isfinite(start) : !(std::abs(slope) * range.width() > usable)) continue;
    const double reach = (usable + (formulation_.is_whole[j] ? slack : 0)) / slope;
    const double end = infinite > 0 ? reach : start + reach;
    if (!deduce(j, slope > 0 ? Interval{-infinity, end} : Interval{end, infinity})) return false;
  }
  return true;
}

bool Domain::propagate_row(const LinearRow& row) {
  return (row.sides.upper == infinity || propagate_side(row.terms, 1, row.sides.upper)) &&
         (row.sides.lower == -infinity || propagate_side(row.terms, -1, -row.sides.lower));
}

bool Domain::propagate_square(const ProductLink& square) {
  const Interval x = box_[square.first];
  const double nearest = x.clamp(0);
  if (!deduce(square.column, widened({nearest * nearest, x.reach() * x.reach()}))) return false;
  const Interval value = box_[square.column];
  const Interval root =
      widened({std::sqrt(std::max(value.lower, 0.0)), std::sqrt(std::max(value.upper, 0.0))});
  const double inner = root.lower - data_slack * (1 + root.lower);
  return deduce(square.first, {x.lower > -inner ? root.lower : -root.upper,
                               x.upper < inner ? -root.lower : root.upper});
}

bool Domain::propagate_product(const ProductLink& product) {
  work_ += 50;
  const auto [column, first, second] = std::tuple(product.column, product.first, product.second);
  if (first == second) return propagate_square(product);
  return deduce(column, widened(box_[first] * box_[second])) &&
         deduce(first, other_factor(box_[column], box_[second])) &&
         deduce(second, other_factor(box_[column], box_[first]));
}

bool Domain::propagate_cone(const ConeLink& cone) {
  work_ += 50;
  const double most =
      (1 + 4 * epsilon) * std::sqrt(times(box_[cone.top].upper, box_[cone.scale].upper));
  if (!deduce(cone.base, {-most, most})) return false;
  const double nearest = box_[cone.base].clamp(0);
  if (std::abs(nearest) <= least_bound_gain) return true;
  const Interval square{nearest * nearest, infinity};
  return deduce(cone.top, other_factor(square, box_[cone.scale])) &&
         deduce(cone.scale, other_factor(square, box_[cone.top]));
}

bool Domain::propagate_constraint(int constraint) {
  auto k = static_cast<std::size_t>(constraint);
  if (k < formulation_.rows.size()) return propagate_row(formulation_.rows[k]);
  k -= formulation_.rows.size();
  if (k < formulation_.products.size()) return propagate_product(formulation_.products[k]);
  k -= formulation_.products.size();
  if (k < formulation_.cones.size()) return propagate_cone(formulation_.cones[k]);
  return ceiling_ == infinity ||
         propagate_side(watches_.costs(), 1, sum_up(ceiling_, -formulation_.constant));
}

bool Domain::propagate() {
  const double end = work_ + 1e5 + 10 * most_domain_passes * static_cast<double>(entries_);
  bool is_feasible = true;
  for (std::size_t next = 0; is_feasible && next < queue_.size() && work_ < end; ++next) {
    const int constraint = queue_[next];
    // A constraint is not woken by what it has deduced itself.
    is_feasible = propagate_constraint(constraint);
    is_queued_[constraint] = 0;
  }
  clear_queue();
  return is_feasible;
}

void Domain::add_conflict(LinearRow row) {
  conflict_entries_ += std::ssize(row.terms);
  conflicts_.push_front(std::move(row));
  while (conflicts_.size() > most_conflicts || conflict_entries_ > 1000 + entries_ / 2) {
    conflict_entries_ -= std::ssize(conflicts_.back().terms);
    conflicts_.pop_back();
  }
}

bool Domain::propagate_conflicts() {
  for (std::size_t k = 0; k < conflicts_.size(); ++k) {
    const std::size_t before = mark();
    const bool is_feasible = propagate_row(conflicts_[k]);
    if (!is_feasible || mark() > before) std::swap(conflicts_[k], conflicts_[k / 4]);
    if (!is_feasible) return false;
  }
  return propagate();
}

}  // namespace quadbound::qcqp
