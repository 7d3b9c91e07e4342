#include "engine/global/cuts/rounding_cuts.hpp"

#include "engine/global/cuts/binary_cuts.hpp"
#include "linalg/dense.hpp"

namespace quadbound::qcqp {
namespace {

using proof::Multiple;

constexpr std::size_t longest_path = 6;
constexpr std::size_t most_divisors = 8;
constexpr std::size_t most_flips = 10;
constexpr std::size_t most_gomory_rows = 200;
constexpr double away_from_bound = 1e-6;
constexpr double least_side_fraction = 0.01;  // A side that is nearer to whole gives a frail cut.
constexpr double least_estimate = 1e-4;       // A cut that seems shallower is not derived.
constexpr double most_start_slack = 0.1;      // A slacker row rarely leads to a cut.
constexpr double widest_factors = 1e4;        // This limits the ratio of a path's multipliers.
constexpr double negligible_multiplier = 1e-10;

}  // namespace

RoundingSeparator::RoundingSeparator(Separation& separation, lp::WarmSimplex& simplex,
                                     std::span<const Cut> rows, bool uses_variable_bounds)
    : separation_(separation),
      formulation_(separation.formulation),
      simplex_(simplex),
      rows_(rows),
      variable_bounds_(formulation_.size()),
      coefficients_(formulation_.size()),
      is_in_support_(formulation_.size()),
      is_from_upper_(formulation_.size()) {
  for (const Cut& row : rows) activities_.push_back(row->activity(separation.x));
  separation.work +=
      3 * static_cast<double>(simplex.program().rows.entries() + formulation_.size());
  if (!uses_variable_bounds) return;
  for (const LiftedRow& row : formulation_.rows) note_variable_bound(row);
  for (const Implication& implication : formulation_.implications) {
    if (formulation_.is_whole[implication.column]) continue;
    for (const bool is_upper : {true, false}) {
      const LinearRow& row =
          implied_rows_.emplace_back(implied_bound(implication, is_upper, formulation_.box));
      note_variable_bound(row);
      if (variable_bounds_[implication.column].row != &row) implied_rows_.pop_back();
    }
    separation.work += 100;
  }
}

void RoundingSeparator::note_variable_bound(const LinearRow& row) {
  if (row.terms.size() != 2) return;
  const bool is_first_whole = formulation_.is_whole[row.terms[0].variable];
  if (is_first_whole == formulation_.is_whole[row.terms[1].variable]) return;
  const auto [j, coefficient] = row.terms[is_first_whole ? 1 : 0];
  const double activity = row.activity(separation_.x);
  const bool is_from_upper = row.sides.upper - activity < activity - row.sides.lower;
  const double slack = is_from_upper ? row.sides.upper - activity : activity - row.sides.lower;
  const double distance = slack / std::abs(coefficient);
  if (distance <= std::min(variable_bounds_[j].distance - 1e-9, bound_distance(j) + 1e-9))
    variable_bounds_[j] = {&row, coefficient, is_from_upper, distance};
}

double RoundingSeparator::bound_distance(Index column) const {
  const Interval range = formulation_.box[column];
  const double value = separation_.x[column];
  return std::min({value - range.lower, range.upper - value, variable_bounds_[column].distance});
}

Multiple RoundingSeparator::multiple_of(Index row, double factor) const {
  const Interval sides = rows_[row]->sides;
  return {rows_[row].get(), factor,
          sides.upper - activities_[row] < activities_[row] - sides.lower};
}

void RoundingSeparator::aggregate(const Multiple& multiple) {
  for (const auto& [j, coefficient] : multiple.row->terms) {
    if (!is_in_support_[j]) support_.push_back(j);
    is_in_support_[j] = true;
    const double change = multiple.factor * coefficient;
    coefficients_[j] += change;
    if (std::abs(coefficients_[j]) < 1e-11 * std::abs(change)) coefficients_[j] = 0;
  }
  separation_.work += 20 + 8 * static_cast<double>(multiple.row->terms.size());
}

void RoundingSeparator::clear() {
  for (const Index j : support_) {
    coefficients_[j] = 0;
    is_in_support_[j] = false;
  }
  support_.clear();
}

/// It writes the sum in distances from bounds. It returns false if a column has no bound.
bool RoundingSeparator::measure(std::span<const Multiple> multiples) {
  items_.clear();
  side_ = continuous_value_ = negative_squares_ = positive_squares_ = 0;
  const auto add = [&](Item item, bool is_whole) {
    if (is_whole) return items_.push_back(item);
    (item.coefficient < 0 ? negative_squares_ : positive_squares_) +=
        item.coefficient * item.coefficient;
    if (item.coefficient < 0) continuous_value_ += item.coefficient * item.value;
  };
  for (const Index j : support_) {
    const Interval range = formulation_.box[j];
    const double value = separation_.x[j];
    const bool is_upper = is_from_upper_[j] = range.upper - value < value - range.lower;
    if (coefficients_[j] == 0) continue;
    const double bound = is_upper ? range.upper : range.lower;
    if (std::isinf(bound)) return false;
    side_ -= coefficients_[j] * bound;
    if (range.width() > 0) {
      add({j, is_upper ? -coefficients_[j] : coefficients_[j], std::abs(value - bound),
           range.width()},
          formulation_.is_whole[j]);
    }
  }
  for (const auto& [row, factor, is_from_upper] : multiples) {
    const double side = is_from_upper ? row->sides.upper : row->sides.lower;
    side_ += factor * side;
    if (proof::is_equation(row->sides)) continue;
    const double step = proof::slack_step(*row, is_from_upper, formulation_.integer_box());
    const double unit = step > 0 ? step : 1;
    add({-1, (is_from_upper ? factor : -factor) * unit,
         std::abs(side - row->activity(separation_.x)) / unit, infinity},
        step > 0);
    separation_.work += 30 + 4 * static_cast<double>(row->terms.size());
  }
  separation_.work += 12 * static_cast<double>(support_.size());
  return std::isfinite(side_);
}

/// The sum holds as an equation, so the cut's length is taken within that plane.
double RoundingSeparator::efficacy(double divisor) const {
  const double inverse = 1 / divisor;
  const double quotient = std::floor(side_ * inverse);
  const double fraction = side_ * inverse - quotient;
  if (std::min(fraction, 1 - fraction) < least_side_fraction) return 0;
  double violation = continuous_value_ - divisor * (1 - fraction) * quotient;
  double cut_squares = negative_squares_;
  double products = negative_squares_;
  double row_squares = negative_squares_ + positive_squares_;
  for (const Item& item : items_) {
    const double scaled = item.coefficient * inverse;
    const auto cut_off =
        static_cast<double>(static_cast<std::int64_t>(std::clamp(scaled, -1e15, 1e15)));
    const double whole = cut_off > scaled ? cut_off - 1 : cut_off;
    const double rounded =
        divisor * ((1 - fraction) * whole + std::max(scaled - whole - fraction, 0.0));
    violation += rounded * item.value;
    cut_squares += rounded * rounded;
    products += rounded * item.coefficient;
    row_squares += item.coefficient * item.coefficient;
  }
  separation_.work += 20 + 4 * static_cast<double>(items_.size());
  const double squares = cut_squares - products * products / row_squares;
  return violation / std::sqrt(std::max(squares, 1e-6 * divisor * divisor));
}

void RoundingSeparator::flip(Item& item) {
  side_ -= item.coefficient * item.range;
  item = {item.column, -item.coefficient, item.range - item.value, item.range};
  is_from_upper_[item.column] = !is_from_upper_[item.column];
}

double RoundingSeparator::choose_divisor() {
  std::vector<Item*> inner;
  double largest = 0;
  for (Item& item : items_) {
    largest = std::max(largest, std::abs(item.coefficient));
    if (item.value > away_from_bound) inner.push_back(&item);
  }
  std::ranges::stable_sort(inner, std::greater(), [](const Item* item) { return item->value; });
  double best = 0;
  double best_efficacy = 0;
  const auto consider = [&](double divisor) {
    const double found = efficacy(divisor);
    if (!(found > 1.001 * best_efficacy)) return false;
    best = divisor;
    best_efficacy = found;
    return true;
  };
  Vector tried;
  const auto try_once = [&](double divisor) {
    const auto is_same = [&](double other) { return std::abs(other - divisor) < 1e-9 * divisor; };
    if (divisor > 1e-6 * largest && std::ranges::none_of(tried, is_same))
      consider(tried.emplace_back(divisor));
  };
  for (const Item* item : inner) {
    if (tried.size() < most_divisors) try_once(std::abs(item->coefficient));
  }
  if (!inner.empty()) try_once(largest);
  if (best == 0) return 0;
  const double first = best;
  for (const double parts : {2, 4, 8}) consider(first / parts);
  inner.resize(std::min(inner.size(), most_flips));
  for (Item* item : inner) {
    if (item->range == infinity) continue;
    flip(*item);
    if (!consider(best)) flip(*item);
  }
  return best_efficacy > least_estimate ? best : 0;
}

bool RoundingSeparator::round(std::vector<Multiple> multiples) {
  for (const Multiple& multiple : multiples) aggregate(multiple);
  for (std::size_t k = 0, count = support_.size(); k < count; ++k) {
    const Index j = support_[k];
    const VariableBound& bound = variable_bounds_[j];
    if (bound.row == nullptr || coefficients_[j] == 0) continue;
    const double factor = -coefficients_[j] / bound.coefficient;
    // A row's slack must be one variable, or its two coefficients could not cancel.
    const auto same = std::ranges::find(multiples, bound.row, &Multiple::row);
    if (same != multiples.end()) {
      same->factor += factor;
    } else {
      multiples.push_back({bound.row, factor, bound.is_from_upper});
    }
    aggregate({bound.row, factor});
  }
  const double divisor = measure(multiples) ? choose_divisor() : 0;
  separation_.work += divisor > 0 ? 150 * static_cast<double>(support_.size()) : 0;
  clear();
  if (divisor == 0) return false;
  for (const Multiple& multiple : multiples)
    separation_.work += 15 * static_cast<double>(multiple.row->terms.size());
  return separation_.offer(proof::rounding_cut(multiples, divisor, is_from_upper_,
                                               formulation_.integer_box(), separation_.sum));
}

std::optional<Multiple> RoundingSeparator::next_on_path(std::span<const Multiple> path) const {
  std::optional<Multiple> best;
  double best_distance = away_from_bound;
  for (const Index j : support_) {
    if (formulation_.is_whole[j] || coefficients_[j] == 0 || bound_distance(j) <= best_distance)
      continue;
    double least_cost = infinity;
    for (const auto& [i, value] : simplex_.column(j)) {
      const LiftedRow& row = *rows_[i];
      const double factor = -coefficients_[j] / value;
      const double slack =
          std::min(row.sides.upper - activities_[i], activities_[i] - row.sides.lower);
      const double cost = slack / std::abs(value) + (row.is_cut ? 1e-3 : 0) +
                          (proof::is_equation(row.sides) ? 0 : 1e-5) +
                          1e-7 * static_cast<double>(row.terms.size());
      if (cost >= std::min(least_cost, bound_distance(j)) || std::abs(factor) > widest_factors ||
          std::abs(factor) < 1 / widest_factors ||
          std::ranges::count(path, &row, &Multiple::row) > 0)
        continue;
      least_cost = cost;
      best = multiple_of(i, factor);
    }
    separation_.work += 15 * static_cast<double>(simplex_.column(j).size());
    if (least_cost < infinity) best_distance = bound_distance(j);
  }
  return best;
}

void RoundingSeparator::separate_paths() {
  std::vector<std::pair<double, Index>> starts;
  for (Index i = 0; i < std::ssize(rows_); ++i) {
    const LiftedRow& row = *rows_[i];
    const double slack =
        std::min(row.sides.upper - activities_[i], activities_[i] - row.sides.lower);
    if (!row.is_cut && slack <= most_start_slack)
      starts.emplace_back(slack - std::min(std::abs(simplex_.prices()[i]), 1.0), i);
  }
  std::ranges::sort(starts);
  for (const auto& [score, start] : starts) {
    if (!separation_.has_time()) return;
    std::vector<Multiple> path{multiple_of(start, 1)};
    while (!round(path) && path.size() < longest_path) {
      for (const Multiple& multiple : path) aggregate(multiple);
      const std::optional<Multiple> next = next_on_path(path);
      clear();
      if (!next) break;
      path.push_back(*next);
    }
  }
}

void RoundingSeparator::separate_gomory() {
  std::vector<std::pair<double, int>> candidates;
  const lp::WarmSimplex::State& state = simplex_.state();
  for (int position = 0; position < std::ssize(state.basic); ++position) {
    const Index j = state.basic[position];
    if (j >= formulation_.size() || !formulation_.is_whole[j]) continue;
    const double fraction = separation_.x[j] - std::floor(separation_.x[j]);
    if (std::min(fraction, 1 - fraction) > least_side_fraction)
      candidates.emplace_back(-fraction * (1 - fraction) / state.weights[position], position);
  }
  std::ranges::sort(candidates);
  candidates.resize(std::min(candidates.size(), most_gomory_rows));
  for (const auto& [score, position] : candidates) {
    if (!separation_.has_time()) return;
    const lp::WorkVector& multipliers = simplex_.tableau_row(position);
    const double least = negligible_multiplier * largest_size(multipliers.values());
    std::vector<Multiple> multiples;
    for (const int i : multipliers.support()) {
      if (std::abs(multipliers[i]) > least) multiples.push_back(multiple_of(i, multipliers[i]));
    }
    separation_.work += 10 * static_cast<double>(rows_.size());
    round(std::move(multiples));
  }
}

}  // namespace quadbound::qcqp
