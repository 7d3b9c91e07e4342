#include "engine/convex/reduction.hpp"

#include <numeric>

namespace quadbound::convex {
namespace {

constexpr int most_reduction_passes = 12;
constexpr Index huge_program = 2'000'000;  // This counts entries.
/// Two numbers are equal if they differ by this share of the terms that they are made of.
constexpr double rounding_share = 1e-14;

/// This is what a row can reach on the box.
struct Activity {
  Activity(const SparseRows& rows, Index i, Values lower, Values upper) {
    rows.for_each_in_row(i, [&](Index j, double entry) {
      if (entry == 0) return;
      const double low = entry * (entry > 0 ? lower[j] : upper[j]);
      const double high = entry * (entry > 0 ? upper[j] : lower[j]);
      least += low;
      most += high;
      least_size += std::abs(low);
      most_size += std::abs(high);
      if (lower[j] == upper[j]) {
        fixed_part += low;
      } else {
        ++variables;
        last_variable = j;
        last_entry = entry;
      }
    });
  }

  double least = 0;
  double most = 0;
  double least_size = 0;
  double most_size = 0;
  double fixed_part = 0;
  Index variables = 0;
  Index last_variable = 0;
  double last_entry = 0;
};

bool is_near(double value, double side, double size) {
  return std::isfinite(value - side) && std::abs(value - side) <= rounding_share * size;
}

}  // namespace

Reduction::Reduction(const Program& original, const Deadline& deadline)
    : original_(original),
      scalar_rows_(original.first_cone_row()),
      lower_(original.lower),
      upper_(original.upper),
      row_lower_(original.row_lower),
      row_upper_(original.row_upper),
      is_removed_(original.rows.count()),
      forced_by_(original.variables(), -1) {
  merge_parallel_rows();
  for (int pass = 0; pass < most_reduction_passes; ++pass) {
    deadline.poll();
    const std::size_t steps = steps_.size();
    for (Index i = 0; i < scalar_rows_; ++i) is_removed_[i] = is_removed_[i] || reduce_row(i);
    if (!fix_dominated_variables() && steps_.size() == steps) break;
  }
  Index removed = std::ranges::count(is_removed_, true);
  for (Index j = 0; j < original.variables(); ++j) removed += is_fixed(j) ? 1 : 0;
  // A second copy of a huge program must be worth its memory.
  const bool is_huge = original.rows.entries() > huge_program;
  if (removed > (is_huge ? (original.variables() + original.rows.count()) / 100 : 0)) build();
  for (Vector* done : {&lower_, &upper_, &row_lower_, &row_upper_}) {
    if (!reduced_) *done = Vector();
  }
}

/// It returns true if the row can go.
bool Reduction::reduce_row(Index i) {
  const Activity activity(original_.rows, i, lower_, upper_);
  const double least = row_lower_[i];
  const double most = row_upper_[i];
  if (!(least <= most)) return false;
  if ((activity.least >= least || is_near(activity.least, least, activity.least_size)) &&
      (activity.most <= most || is_near(activity.most, most, activity.most_size)))
    return true;
  if (activity.variables == 0) return false;
  for (const bool is_to_lower : {true, false}) {
    if (is_to_lower ? is_near(activity.most, least, activity.most_size)
                    : is_near(activity.least, most, activity.least_size)) {
      force(i, is_to_lower);
      return true;
    }
  }
  return activity.variables == 1 &&
         make_bound(i, activity.last_variable, activity.last_entry, activity.fixed_part);
}

bool Reduction::make_bound(Index i, Index j, double entry, double fixed_part) {
  const double least = ((entry > 0 ? row_lower_[i] : row_upper_[i]) - fixed_part) / entry;
  const double most = ((entry > 0 ? row_upper_[i] : row_lower_[i]) - fixed_part) / entry;
  if (least > upper_[j] || most < lower_[j]) return false;
  steps_.push_back({Step::Kind::bound, i, j, least > lower_[j], most < upper_[j], entry});
  lower_[j] = std::max(lower_[j], least);
  upper_[j] = std::min(upper_[j], most);
  return true;
}

void Reduction::force(Index i, bool is_to_lower) {
  original_.rows.for_each_in_row(i, [&](Index j, double entry) {
    if (entry == 0 || is_fixed(j)) return;
    lower_[j] = upper_[j] = (entry > 0) == is_to_lower ? upper_[j] : lower_[j];
    forced_by_[j] = static_cast<int>(steps_.size());
  });
  steps_.push_back({Step::Kind::forcing, i, 0, is_to_lower, !is_to_lower});
}

/// A variable goes to a bound if neither its cost nor any row speaks against that.
bool Reduction::fix_dominated_variables() {
  constexpr unsigned char held_up = 1;
  constexpr unsigned char held_down = 2;
  std::vector<unsigned char> locks(original_.variables());
  for (Index i = 0; i < original_.rows.count(); ++i) {
    if (is_removed_[i]) continue;
    const bool has_lower = row_lower_[i] > -infinity;
    const bool has_upper = row_upper_[i] < infinity;
    const int if_positive = (has_lower ? held_up : 0) | (has_upper ? held_down : 0);
    const int if_negative = (has_upper ? held_up : 0) | (has_lower ? held_down : 0);
    original_.rows.for_each_in_row(i, [&](Index j, double entry) {
      locks[j] |= entry > 0 ? if_positive : entry < 0 ? if_negative : 0;
    });
  }
  for (const int j : original_.curvature.column) locks[j] = held_up | held_down;
  bool has_fixed = false;
  for (Index j = 0; j < original_.variables(); ++j) {
    const double cost = original_.cost[j];
    const bool may_fall = (locks[j] & held_up) == 0 && cost >= 0;
    const bool may_rise = (locks[j] & held_down) == 0 && cost <= 0;
    if (!(lower_[j] < upper_[j]) || (!may_fall && !may_rise)) continue;
    const double place = may_fall && may_rise ? std::clamp(0.0, lower_[j], upper_[j])
                         : may_fall           ? lower_[j]
                                              : upper_[j];
    // Without a cost, a far bound would only spoil the digits of its rows.
    if (std::isinf(place) || (cost == 0 && std::abs(place) > 1e6)) continue;
    lower_[j] = upper_[j] = place;
    has_fixed = true;
  }
  return has_fixed;
}

/// Formats without equations write one as two inequalities, which leaves no interior.
void Reduction::merge_parallel_rows() {
  const SparseRows& rows = original_.rows;
  const auto sign_of = [&](Index i) { return rows.value[rows.start[i]] > 0 ? 1.0 : -1.0; };
  std::vector<std::pair<double, int>> keys;
  for (int i = 0; i < scalar_rows_; ++i) {
    if (rows.start[i + 1] - rows.start[i] < 2 || row_lower_[i] == row_upper_[i]) continue;
    double key = 0;
    rows.for_each_in_row(i, [&](Index j, double entry) {
      key += entry * static_cast<double>((j + 1) * 2654435761 % 1000003);
    });
    keys.emplace_back(sign_of(i) * key, i);
  }
  std::ranges::sort(keys);
  for (std::size_t k = 1, first = 0; k < keys.size(); ++k) {
    const Index kept = keys[first].second;
    const Index i = keys[k].second;
    const double sign = keys[k].first == keys[first].first ? sign_of(i) * sign_of(kept) : 0;
    const int length = rows.start[i + 1] - rows.start[i];
    bool is_parallel = sign != 0 && length == rows.start[kept + 1] - rows.start[kept];
    for (int e = 0; e < length && is_parallel; ++e) {
      is_parallel = rows.column[rows.start[i] + e] == rows.column[rows.start[kept] + e] &&
                    rows.value[rows.start[i] + e] == sign * rows.value[rows.start[kept] + e];
    }
    const double least = sign > 0 ? row_lower_[i] : -row_upper_[i];
    const double most = sign > 0 ? row_upper_[i] : -row_lower_[i];
    if (!is_parallel) first = k;
    if (!is_parallel || least > row_upper_[kept] || most < row_lower_[kept]) continue;
    steps_.push_back(
        {Step::Kind::parallel, i, kept, least > row_lower_[kept], most < row_upper_[kept], sign});
    row_lower_[kept] = std::max(row_lower_[kept], least);
    row_upper_[kept] = std::min(row_upper_[kept], most);
    is_removed_[i] = true;
  }
}

void Reduction::build() {
  Program& reduced = reduced_.emplace();
  Vector fixed(lower_.size());
  for (Index j = 0; j < original_.variables(); ++j) fixed[j] = is_fixed(j) ? lower_[j] : 0;
  const Vector pull = original_.curvature_times(fixed);
  reduced.constant = original_.constant + dot(original_.cost, fixed) + dot(pull, fixed) / 2;
  std::vector<int> place(lower_.size(), -1);
  for (Index j = 0; j < original_.variables(); ++j) {
    if (!is_fixed(j))
      place[j] =
          static_cast<int>(reduced.add_variable(lower_[j], upper_[j], original_.cost[j] + pull[j]));
  }
  const auto copy_row = [&](const SparseRows& from, Index i, SparseRows& to) {
    double fixed_part = 0;
    from.for_each_in_row(i, [&](Index j, double entry) {
      fixed_part += entry * fixed[j];
      if (place[j] >= 0) to.add(place[j], entry);
    });
    return fixed_part;
  };
  reduced.rows.column.reserve(original_.rows.entries());
  reduced.rows.value.reserve(original_.rows.entries());
  for (Index i = 0; i < original_.rows.count(); ++i) {
    if (is_removed_[i]) continue;
    const double fixed_part = copy_row(original_.rows, i, reduced.rows);
    reduced.end_row(row_lower_[i] - fixed_part, row_upper_[i] - fixed_part);
  }
  for (Index j = 0; j < original_.curvature.count(); ++j) {
    if (place[j] < 0) continue;
    copy_row(original_.curvature, j, reduced.curvature);
    reduced.curvature.end_row();
  }
  reduced.cones = original_.cones;
}

/// It gives the step's row the price that lets the sides which it has given be dropped again.
void Reduction::price(const Step& step, Index number, Vector& prices, Vector& reduced_costs) const {
  const auto is_given = [&](double multiplier) {
    return multiplier > 0 ? step.gives_lower : step.gives_upper;
  };
  double& own = prices[step.row];
  if (step.kind == Step::Kind::parallel) {
    if (is_given(prices[step.other])) own = step.sign * std::exchange(prices[step.other], 0);
    return;
  }
  if (step.kind == Step::Kind::bound) {
    if (is_given(reduced_costs[step.other])) own = reduced_costs[step.other] / step.sign;
  } else {
    original_.rows.for_each_in_row(step.row, [&](Index j, double entry) {
      if (forced_by_[j] != number) return;
      own = step.gives_lower ? std::max(own, reduced_costs[j] / entry)
                             : std::min(own, reduced_costs[j] / entry);
    });
    own *= 1 + 1e-9;  // A larger price costs nothing, and leaves the signs beyond doubt.
  }
  original_.rows.for_each_in_row(step.row,
                                 [&](Index j, double entry) { reduced_costs[j] -= own * entry; });
}

Result Reduction::restored(Result result) const {
  if (!reduced_) return result;
  const Index n = original_.variables();
  const bool is_ray = result.outcome == Outcome::unbounded;
  const bool has_point = std::ssize(result.x) == reduced_->variables();
  Vector x(n);
  for (Index j = 0, k = 0; j < n && has_point; ++j)
    x[j] = !is_fixed(j) ? result.x[k++] : is_ray ? 0 : lower_[j];
  if (std::ssize(result.y) == reduced_->variables() + reduced_->rows.count() && !is_ray) {
    Vector prices(original_.rows.count());
    for (Index i = 0, k = 0; i < original_.rows.count(); ++i)
      prices[i] = is_removed_[i] ? 0 : result.price(k++);
    Vector reduced_costs =
        result.outcome == Outcome::infeasible ? Vector(n) : original_.gradient_at(x);
    original_.subtract_rows(prices, reduced_costs);
    for (Index k = std::ssize(steps_) - 1; k >= 0; --k) price(steps_[k], k, prices, reduced_costs);
    result.set_prices(n, prices);
    std::ranges::transform(reduced_costs, result.y.begin(), std::negate());
  } else {
    result.y.clear();
  }
  result.x = has_point ? std::move(x) : Vector();
  result.basis = {};
  result.bound = {};
  return result;
}

}  // namespace quadbound::convex
