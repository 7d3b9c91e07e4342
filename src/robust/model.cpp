#include "robust/model.hpp"

#include <fmt/format.h>

#include "proof/objective_scale.hpp"
#include "proof/point.hpp"
#include "quadratic/propagation.hpp"
#include "quadratic/scaling.hpp"
#include "robust/spectra.hpp"

namespace quadbound::robust {
namespace {

/// One that is nowhere above the worst case, if there is a simple one.
std::optional<Quadratic> quadratic_below(const Function& function) {
  const uncertainty::Set& set = function.set;
  Vector member(set.empty() ? 0 : set->entries());
  if (!set.empty() && set->inner_radius == 0) {
    if (!set->has_closed_form) return std::nullopt;
    member = set->maximise(member).delta;
  }
  if (function.radicand && !function.is_convex) return std::nullopt;
  return function.plain.at(member);
}

/// A point may miss a constraint by this share of what its variables' lengths change there.
constexpr double own_tolerance = 2e-8;
/// What it gains by that must be at most this share of the gap.
constexpr double price_share = 0.05;

/// How far a point is outside one constraint.
struct Miss {
  double excess;
  double violation;  ///< This is as in Evaluation.
};

Miss miss_of(const Affine& row, double least, Values y, const std::vector<bool>& is_integer) {
  proof::RowActivity activity;
  for (const auto& [j, coefficient] : row.linear) activity.add(coefficient, y[j], is_integer[j]);
  const Interval sides{least - row.constant, -row.constant};
  return {activity.excess(sides) - activity.rounding(), activity.violation(sides)};
}

Miss miss_of(const Function& constraint, Values y, const std::vector<bool>& is_integer) {
  const Uncertain& plain = constraint.plain;
  if (plain.slopes.empty() && plain.base.products.empty() && !constraint.radicand &&
      !constraint.residual)
    return miss_of(plain.base, -infinity, y, is_integer);
  const double value = worst_at(constraint, y).value;
  const double excess = std::isnan(value) ? infinity : std::max(value, 0.0);
  double size = 0;
  plain.base.for_each_slope(y, [&](Index j, double slope) { size += std::abs(slope * y[j]); });
  return {excess - epsilon * size, excess / std::max(1.0, std::abs(plain.base.constant))};
}

std::vector<bool> integer_flags(const Model& model) {
  std::vector<bool> is_integer(model.box.size());
  for (const Index j : model.integers) is_integer[j] = true;
  return is_integer;
}

/// The function about the point, for its worst member there, with a root or a norm linearised.
Quadratic local_form_of(const Function& function, Values y) {
  Vector delta = worst_at(function, y).delta;
  delta.resize(function.set.empty() ? 0 : function.set->entries());
  Quadratic form = function.plain.at(delta).about(y);
  if (function.radicand) {
    const Quadratic radicand = function.radicand->at(delta).about(y);
    form.add(0.5 / std::sqrt(std::max(radicand.constant, 1e-300)), {radicand.linear});
  }
  if (const auto& residual = function.residual) {
    const Vector rows = values_at(residual->rows, y);
    const double factor = residual->is_squared ? 2 : 1 / std::max(length(rows), 1e-300);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      form.add(factor * rows[i], {residual->rows[i].linear});
      for (const auto& [j, slope] : residual->rows[i].linear) {
        if (residual->is_squared) form.products.push_back({j, j, slope * slope});
      }
    }
    // The uncertain part is known only by its size.
    for (const Affine& entry : residual->argument)
      form.add(function.set->omega * (residual->is_squared ? 2 * length(rows) : 1), {entry.linear});
  }
  form.tidy();
  return form;
}

/// Says whether a miss is small in its constraint's own scale. Units are fitted only if needed.
class OwnScale {
 public:
  OwnScale(const Model& model, Values y, Values origin, Values units, double gap)
      : model_(model), y_(y), origin_(origin), units_(units), gap_(gap) {}

  bool allows(const Function& constraint, double excess) {
    if (!latitude_)
      prepare(units_.empty() ? Vector(y_.size()) : Vector(units_.begin(), units_.end()));
    const Quadratic form = local_form_of(constraint, y_);
    if (latitude_->mends(form, excess)) return true;
    if (!units_.empty() || std::exchange(has_fitted_, true)) return false;
    prepare(natural_units(model_.outline(), quadratic::LargeData::believed_if_binding));
    return latitude_->mends(form, excess);
  }

 private:
  void prepare(const Vector& units) {
    const Vector zeros(y_.size());
    Vector slopes = zeros;
    for (const auto& [j, slope] : local_form_of(model_.objectives[0], y_).linear) slopes[j] = slope;
    latitude_.emplace(quadratic::Model{.box = model_.box, .is_integer = integer_flags(model_)}, y_,
                      proof::Latitude::Setting{origin_.empty() ? zeros : origin_, units,
                                               own_tolerance, slopes, price_share * gap_});
  }

  const Model& model_;
  Values y_;
  Values origin_;
  Values units_;
  double gap_;
  std::optional<proof::Latitude> latitude_;
  bool has_fitted_ = false;
};

}  // namespace

Index Model::add_variable(Interval bounds, Interval known_range, bool is_integer) {
  if (is_integer) integers.push_back(std::ssize(box));
  box.push_back(bounds);
  known.push_back(known_range);
  return std::ssize(box) - 1;
}

bool Model::has_function(const std::function<bool(const Function&)>& holds) const {
  return std::ranges::any_of(objectives, holds) || std::ranges::any_of(constraints, holds);
}

Evaluation Model::evaluate(Values given) const {
  Evaluation found{-infinity};
  const auto note = [&](double violation) {
    found.violation = std::max(found.violation, violation);
  };
  Vector y(given.begin(), given.end());
  for (const Index j : integers) {
    note(std::abs(y[j] - std::round(y[j])));
    y[j] = proof::as_judged(y[j]);
  }
  for (const Function& objective : objectives)
    found.objective = std::max(found.objective, worst_at(objective, y).value);
  const std::vector<bool> is_integer = integer_flags(*this);
  for (std::size_t j = 0; j < box.size(); ++j) note(quadratic::relative_violation(y[j], box[j]));
  for (const Function& constraint : constraints) note(miss_of(constraint, y, is_integer).violation);
  for (const Affine& equation : equations) note(miss_of(equation, 0, y, is_integer).violation);
  return found;
}

std::optional<double> Model::value_if_feasible(Values y, Values origin, Values units,
                                               const std::function<double(double)>& gap_at) const {
  const std::vector<bool> is_integer = integer_flags(*this);
  double value = -infinity;
  for (const Function& objective : objectives)
    value = std::max(value, worst_at(objective, y).value);
  if (!std::isfinite(value)) return std::nullopt;
  OwnScale scale(*this, y, origin, units, gap_at(value));
  for (std::size_t j = 0; j < box.size(); ++j) {
    if (!(quadratic::relative_violation(y[j], box[j]) <= proof::feasibility_tolerance))
      return std::nullopt;
  }
  const auto is_small = [&](const Miss& miss, const auto& function_of) {
    return miss.violation <= proof::feasibility_tolerance &&
           (miss.excess <= 0 || scale.allows(function_of(), miss.excess));
  };
  for (const Function& constraint : constraints) {
    if (!is_small(miss_of(constraint, y, is_integer),
                  [&]() -> const Function& { return constraint; }))
      return std::nullopt;
  }
  for (const Affine& equation : equations) {
    if (!is_small(miss_of(equation, 0, y, is_integer),
                  [&] { return Function{.plain = {equation}}; }))
      return std::nullopt;
  }
  return value;
}

double Model::largest_excess(Values y) const {
  const std::vector<bool> is_integer = integer_flags(*this);
  double excess = 0;
  for (const Function& constraint : constraints)
    excess = std::max(excess, miss_of(constraint, y, is_integer).excess);
  for (const Affine& equation : equations)
    excess = std::max(excess, miss_of(equation, 0, y, is_integer).excess);
  return excess;
}

double Model::objective_scale(Vector lengths) const {
  for (std::size_t j = lengths.size(); j < box.size(); ++j)
    lengths.push_back(box[j].is_finite() ? box[j].width() : 0);
  for (const Index j : integers) lengths[j] = std::min(box[j].is_finite() ? lengths[j] : 1, 1.0);
  proof::LeastChange least;
  for (const auto& [j, change] : changes_of(objectives[0], lengths, false)) least.add(change);
  return least.value();
}

quadratic::Model Model::outline() const {
  quadratic::Model model{.box = box, .is_integer = integer_flags(*this)};
  const auto outline_of = [&](const Function& function) {
    Quadratic sum = function.plain.base;
    if (function.radicand) model.add_row(function.radicand->base, {-infinity, infinity});
    if (!function.residual) return sum;
    for (const Affine& row : function.residual->rows) {
      model.add_row(row, {-infinity, infinity});
      const bool is_squared = function.residual->is_squared;
      for (const auto& [j, slope] : row.linear) {
        if (is_squared) sum.products.push_back({j, j, slope * slope});
        sum.linear.push_back({j, is_squared ? 2 * slope * row.constant : std::abs(slope)});
      }
      sum.constant += is_squared ? row.constant * row.constant : 0;
    }
    sum.tidy();
    return sum;
  };
  model.objective = outline_of(objectives[0]);
  for (const Function& constraint : constraints)
    model.add_row(outline_of(constraint), {-infinity, 0});
  for (const Affine& equation : equations) model.add_row(equation, {0, 0});
  return model;
}

Ranges Model::enclosure(double ceiling) const {
  quadratic::Model weaker{.box = known, .is_integer = std::vector<bool>(known.size())};
  if (ceiling < infinity)
    weaker.objective = quadratic_below(objectives[0]).value_or(constant(ceiling));
  for (const Function& constraint : constraints) {
    if (auto below = quadratic_below(constraint)) weaker.add_row(std::move(*below), {-infinity, 0});
  }
  for (const Affine& equation : equations) weaker.add_row(equation, {0, 0});
  Ranges ranges = known;
  // Infeasibility is left for the counterpart to prove.
  return quadratic::Propagation(weaker).with_coercive_parts().shrink(ranges, ceiling) ? ranges
                                                                                      : known;
}

void require_bounds(const std::string& place, Interval bounds) {
  const auto is_allowed = [](double side, double none) {
    return side == none || std::abs(side) < 1e20;
  };
  if (!is_allowed(bounds.lower, -infinity) || !is_allowed(bounds.upper, infinity)) {
    throw InputError(place, fmt::format("has the bounds {} and {}, but a bound must be absent or "
                                        "below 1e20 in size",
                                        bounds.lower, bounds.upper));
  }
  if (bounds.lower > bounds.upper) {
    throw InputError(place, fmt::format("has the lower bound {}, which is above the upper bound {}",
                                        bounds.lower, bounds.upper));
  }
}

}  // namespace quadbound::robust
