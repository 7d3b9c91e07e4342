#include "engine/convex/first_order/screen.hpp"

namespace quadbound::convex {
namespace {

constexpr Index least_screened_entries = 10'000;
/// A reduced cost or a slack is safe if it exceeds so many times what the last moves add up to.
constexpr double safety = 2.5;
/// A new scaling must leave at most this share of the work.
constexpr double worthwhile_share = 0.7;

/// These are the sizes of a sum's terms, and of their last moves.
struct TermSizes {
  void add(double term, double move) {
    size += std::abs(term);
    movement += std::abs(move);
  }

  double size = 0;
  double movement = 0;
};
using Sums = std::vector<TermSizes>;

/// It returns the mean share of its size by which a sum has moved.
double usual_movement(const Sums& sums) {
  double shares = 0;
  for (const auto& [size, movement] : sums)
    shares += movement > 0 ? movement / std::max(size, movement) : 0;
  return shares / static_cast<double>(sums.size());
}

double slack_of(const Program& program, Index row, Values x) {
  const double activity = program.rows.dot(row, x);
  return std::min(activity - program.row_lower[row], program.row_upper[row] - activity);
}

}  // namespace

bool Screen::suits(const Program& program) {
  const SparseRows& curvature = program.curvature;
  for (Index j = 0; j < curvature.count(); ++j) {
    for (int e = curvature.start[j]; e < curvature.start[j + 1]; ++e) {
      if (curvature.column[e] != j) return false;
    }
  }
  return program.cones.empty() && program.rows.entries() >= least_screened_entries;
}

Vector Screen::whole_point(Vector x) const {
  if (!rest_) return x;
  Vector whole = settled_;
  for (Index j = 0, k = 0; j < whole_->variables(); ++j) {
    if (marks_.of_variables[j] != Mark::hidden) whole[j] = x[k++];
  }
  return whole;
}

Vector Screen::whole_prices(Vector prices) const {
  if (!rest_) return prices;
  Vector whole(whole_->rows.count());
  for (Index i = 0, k = 0; i < whole_->rows.count(); ++i) {
    if (marks_.of_rows[i] != Mark::hidden) whole[i] = prices[k++];
  }
  return whole;
}

PointAndPrices Screen::restricted(const PointAndPrices& whole) const {
  if (!rest_) return whole;
  const auto shown = [](Values values, const std::vector<Mark>& marks) {
    Vector part;
    for (std::size_t k = 0; k < values.size(); ++k) {
      if (marks[k] != Mark::hidden) part.push_back(values[k]);
    }
    return part;
  };
  return {shown(whole.x, marks_.of_variables), shown(whole.prices, marks_.of_rows)};
}

bool Screen::hides_violation(Values x) const {
  for (Index i = 0; i < whole_->rows.count() && rest_; ++i) {
    if (marks_.of_rows[i] == Mark::hidden && slack_of(*whole_, i, x) < 0) return true;
  }
  return false;
}

Screen::Marks Screen::guess() const {
  const Program& whole = *whole_;
  Vector reduced_costs = whole.gradient_at(latest_.x);
  Sums of_variables(whole.variables());
  Sums of_rows(whole.rows.count());
  for (Index i = 0; i < whole.rows.count(); ++i) {
    whole.rows.for_each_in_row(i, [&](Index j, double entry) {
      reduced_costs[j] -= latest_.prices[i] * entry;
      of_variables[j].add(entry * latest_.prices[i], entry * way_.prices[i]);
      of_rows[i].add(entry * latest_.x[j], entry * way_.x[j]);
    });
  }
  const auto mark = [](std::vector<Mark> marks, const Sums& sums, const auto& room_of) {
    // What has stood still so far may yet move as the others do.
    const double usual_share = usual_movement(sums) / 2;
    for (Index k = 0; k < std::ssize(marks); ++k) {
      if (marks[k] == Mark::pinned) continue;
      const double room = room_of(k);
      const double doubt = safety * (sums[k].movement + usual_share * sums[k].size);
      marks[k] = room > doubt                           ? Mark::hidden
                 : marks[k] == Mark::hidden && room < 0 ? Mark::pinned
                                                        : Mark::shown;
    }
    return marks;
  };
  const auto push_into_bound = [&](Index j) {
    const double x = latest_.x[j];
    const double rounding = 4 * epsilon * std::abs(x);
    return x <= whole.lower[j] + rounding   ? reduced_costs[j]
           : x >= whole.upper[j] - rounding ? -reduced_costs[j]
                                            : 0;
  };
  const auto idle_slack = [&](Index i) {
    return latest_.prices[i] == 0 ? slack_of(whole, i, latest_.x) : 0;
  };
  return {mark(marks_.of_variables, of_variables, push_into_bound),
          mark(marks_.of_rows, of_rows, idle_slack)};
}

Index Screen::entries_shown(const Marks& marks) const {
  const auto is_shown = [](Mark mark) { return mark != Mark::hidden; };
  Index entries = std::ranges::count_if(marks.of_variables, is_shown);
  for (Index i = 0; i < whole_->rows.count(); ++i) {
    if (!is_shown(marks.of_rows[i])) continue;
    whole_->rows.for_each_in_row(
        i, [&](Index j, double) { entries += is_shown(marks.of_variables[j]) ? 1 : 0; });
  }
  return entries;
}

bool Screen::update(PointAndPrices iterate) {
  way_ = std::exchange(earlier_, iterate);
  if (way_.x.empty()) {
    marks_.of_variables.resize(whole_->variables());
    marks_.of_rows.resize(whole_->rows.count());
    return false;
  }
  add_multiple(way_.x, -1, iterate.x);
  add_multiple(way_.prices, -1, iterate.prices);
  return correct(std::move(iterate));
}

bool Screen::correct(PointAndPrices iterate) {
  latest_ = std::move(iterate);
  Marks marks = guess();
  const auto pinned = [](const Marks& some) {
    return std::ranges::count(some.of_variables, Mark::pinned) +
           std::ranges::count(some.of_rows, Mark::pinned);
  };
  const auto entries = static_cast<double>(entries_shown(marks));
  const auto before = static_cast<double>(rest().rows.entries() + rest().variables());
  if (pinned(marks) == pinned(marks_) && entries > worthwhile_share * before) return false;
  marks_ = std::move(marks);
  build_rest();
  return true;
}

void Screen::show_rows(PointAndPrices iterate) {
  latest_ = std::move(iterate);
  marks_ = guess();
  std::ranges::fill(marks_.of_rows, Mark::pinned);
  build_rest();
}

void Screen::lift(PointAndPrices iterate) {
  latest_ = std::move(iterate);
  way_ = {};
  rest_.reset();
}

void Screen::build_rest() {
  const Program& whole = *whole_;
  Program& rest = rest_.emplace();
  settled_.assign(whole.variables(), 0);
  std::vector<Index> place(whole.variables(), -1);
  for (Index j = 0; j < whole.variables(); ++j) {
    if (marks_.of_variables[j] == Mark::hidden) {
      settled_[j] = latest_.x[j];
      continue;
    }
    place[j] = rest.add_variable(whole.lower[j], whole.upper[j], whole.cost[j]);
    if (!whole.has_curvature()) continue;
    whole.curvature.for_each_in_row(
        j, [&](Index, double square) { rest.curvature.add(place[j], square); });
    rest.curvature.end_row();
  }
  rest.constant = whole.constant + dot(whole.cost, settled_) +
                  dot(whole.curvature_times(settled_), settled_) / 2;
  for (Index i = 0; i < whole.rows.count(); ++i) {
    if (marks_.of_rows[i] == Mark::hidden) continue;
    double activity = 0;
    whole.rows.for_each_in_row(i, [&](Index j, double entry) {
      activity += entry * settled_[j];
      if (place[j] >= 0) rest.rows.add(place[j], entry);
    });
    rest.end_row(whole.row_lower[i] - activity, whole.row_upper[i] - activity);
  }
  if (rest.rows.entries() > 0) return;
  // There is nothing to iterate on, and so the whole program is to confirm the guess.
  rest_.reset();
  for (std::vector<Mark>* marks : {&marks_.of_variables, &marks_.of_rows})
    std::ranges::replace(*marks, Mark::hidden, Mark::shown);
}

}  // namespace quadbound::convex
