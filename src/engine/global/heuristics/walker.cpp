#include "engine/global/heuristics/walker.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double walker_tolerance = 1e-9;
constexpr double violation_toll = 0.5;  // Meeting a row is worth this much more than coming near.
constexpr double walker_reach = 1e6;    // An infinite range is cut here.

}  // namespace

Walker::Walker(const Model& model, const Box& box, const Deadline& deadline)
    : model_(model),
      box_(made_finite(box, walker_reach)),
      starts_{0},
      in_rows_(model.variables()),
      in_objective_(model.variables(), -1),
      couplings_(model.variables()) {
  const auto add = [&](const Quadratic& function, bool is_row) {
    const int number = static_cast<int>(starts_.size()) - 1;
    for (const VariableTerms& terms : group_by_variable(function, deadline)) {
      const int place = static_cast<int>(incidences_.size());
      incidences_.push_back({number, static_cast<int>(terms.variable), terms.square, 0});
      linear_.push_back(terms.linear);
      (is_row ? in_rows_[terms.variable].emplace_back() : in_objective_[terms.variable]) = place;
      for (const auto& [k, coefficient] : terms.partners)
        couplings_[k].push_back({place, coefficient});
    }
    starts_.push_back(static_cast<int>(incidences_.size()));
    work += 200 + 100 * static_cast<double>(function.size());
  };
  for (const Row& row : model.rows) {
    add(row.function, true);
    sides_.push_back(row.sides);
    row_scales_.push_back(1 / std::max(row.function.largest_coefficient(), 1e-9));
  }
  add(model.objective, false);
  for (Index j = 0; j < model.variables(); ++j) {
    if (model.is_integer[j]) box_[j] = {std::ceil(box_[j].lower), std::floor(box_[j].upper)};
    if (box_[j].width() > 0) movable_.push_back(j);
  }
}

void Walker::start_at(const Point& x) {
  x_ = x;
  for (Index j = 0; j < model_.variables(); ++j)
    x_[j] = box_[j].clamp(model_.is_integer[j] ? std::round(x[j]) : x[j]);
  for (std::size_t k = 0; k < incidences_.size(); ++k) incidences_[k].slope = linear_[k];
  for (Index j = 0; j < model_.variables(); ++j) {
    for (const auto& [k, coefficient] : couplings_[j]) incidences_[k].slope += coefficient * x_[j];
    work += 2 * static_cast<double>(couplings_[j].size());
  }
  values_.clear();
  violated_.clear();
  places_.assign(model_.rows.size(), -1);
  for (const Row& row : model_.rows) {
    values_.push_back(row.function(x_));
    note_row(static_cast<int>(values_.size()) - 1);
  }
  values_.push_back(model_.objective(x_));
  work += 5 * static_cast<double>(incidences_.size());
}

double Walker::penalty(int row, double value) const {
  const double excess = std::max(sides_[row].lower - value, value - sides_[row].upper);
  return excess > walker_tolerance ? violation_toll + row_scales_[row] * excess : 0;
}

void Walker::note_row(int row) {
  const bool is_violated = penalty(row, values_[row]) > 0;
  if (is_violated == (places_[row] >= 0)) return;
  if (is_violated) {
    places_[row] = static_cast<int>(violated_.size());
    violated_.push_back(row);
    return;
  }
  places_[violated_.back()] = places_[row];
  violated_[places_[row]] = violated_.back();
  violated_.pop_back();
  places_[row] = -1;
}

void Walker::move(Index variable, double value) {
  for (const int k : in_rows_[variable]) {
    values_[incidences_[k].function] += change_of(incidences_[k], value);
    note_row(incidences_[k].function);
  }
  values_.back() += objective_change(variable, value);
  const double step = value - x_[variable];
  for (const auto& [k, coefficient] : couplings_[variable])
    incidences_[k].slope += coefficient * step;
  x_[variable] = value;
  work += 15 + 6 * static_cast<double>(in_rows_[variable].size()) +
          static_cast<double>(couplings_[variable].size());
}

double Walker::objective_change(Index variable, double value) const {
  return in_objective_[variable] < 0 ? 0 : change_of(incidences_[in_objective_[variable]], value);
}

double Walker::penalty_change(Index variable, double value, Values weights) const {
  double sum = 0;
  for (const int k : in_rows_[variable]) {
    const int row = incidences_[k].function;
    const double change =
        penalty(row, values_[row] + change_of(incidences_[k], value)) - penalty(row, values_[row]);
    sum += weights.empty() ? change : weights[row] * change;
  }
  work += 15 + 5 * static_cast<double>(in_rows_[variable].size());
  return sum;
}

double Walker::repairing_value(const Incidence& incidence) const {
  const int j = incidence.variable;
  const double old = x_[j];
  const double wanted =
      sides_[incidence.function].clamp(values_[incidence.function]) - values_[incidence.function];
  const bool is_integer = model_.is_integer[j];
  work += 6;
  if (is_integer && box_[j].width() == 1) {
    const double other = box_[j].lower + box_[j].upper - old;
    return wanted * change_of(incidence, other) > 0 ? other : old;
  }
  // The step d solves square d^2 + slope d = wanted, by the root that is nearer to zero.
  const double slope = incidence.slope + 2 * incidence.square * old;
  const double discriminant = slope * slope + 4 * incidence.square * wanted;
  const double step = discriminant < 0
                          ? -slope / (2 * incidence.square)
                          : 2 * wanted / (slope + std::copysign(std::sqrt(discriminant), slope));
  if (!std::isfinite(step)) return old;
  const double whole = std::copysign(std::ceil(std::abs(step) - walker_tolerance), step);
  return box_[j].clamp(old + (is_integer ? whole : step));
}

double Walker::random_step(Index variable, Random& random) const {
  const Interval range = box_[variable];
  const double old = x_[variable];
  const bool goes_up = old == range.lower || (old < range.upper && random.below(2) == 0);
  const double length =
      model_.is_integer[variable] ? 1 : std::min(range.width(), 1 + std::abs(old));
  return range.clamp(goes_up ? old + length : old - length);
}

}  // namespace quadbound::qcqp
