#include "engine/robust/function.hpp"

#include "engine/robust/spectra.hpp"

namespace quadbound::robust {
namespace {

constexpr int bisections = 40;  // They resolve the multiplier to full precision.

struct Linear {
  Linear(const Uncertain& part, Values y, const uncertainty::Set& set)
      : base(part.base.accurate_at(y).value()), slopes(values_at(part.slopes, y)) {
    slopes.resize(set.empty() ? 0 : set->entries());
  }

  [[nodiscard]] double at(Values delta) const { return base + dot(slopes, delta); }
  [[nodiscard]] Worst worst_in(const uncertainty::Set& set) const {
    Worst worst = set.empty() ? Worst{} : set->maximise(slopes);
    worst.value += base;
    return worst;
  }

  double base;
  Vector slopes;
};

/// The root of q is the least 1 / (4s) + sq over s > 0. So each s gives a value above the worst
/// case, and bisection finds the best.
Worst worst_with_root(const Linear& plain, const Linear& radicand, const uncertainty::Set& set) {
  Worst worst = plain.worst_in(set);
  const Worst top = radicand.worst_in(set);
  const double top_root = std::sqrt(std::max(top.value, 0.0));
  if (top_root == 0) return worst;
  worst.value += top_root;
  if (largest_size(plain.slopes) == 0) return {worst.value, top.delta};

  double low = 0.5 / top_root;
  double high = 1e13 * low;
  Vector& below = worst.delta;  // Its radicand is less than s asks for.
  Vector above = top.delta;
  for (int step = 0; step < bisections; ++step) {
    const double s = std::sqrt(low) * std::sqrt(high);
    Linear mixed = plain;
    mixed.base += 0.25 / s + s * radicand.base;
    add_multiple(mixed.slopes, s, radicand.slopes);
    Worst found = mixed.worst_in(set);
    worst.value = std::min(worst.value, found.value);
    const bool is_below = radicand.at(found.delta) < 0.25 / (s * s);
    (is_below ? low : high) = s;
    (is_below ? below : above) = std::move(found.delta);
  }
  // At a kink, the worst member lies between the two.
  const double rise = radicand.at(above) - radicand.at(below);
  const double share =
      rise > 0 ? std::clamp((0.25 / (low * low) - radicand.at(below)) / rise, 0.0, 1.0) : 0;
  for (std::size_t k = 0; k < below.size(); ++k) below[k] += share * (above[k] - below[k]);
  return worst;
}

}  // namespace

Quadratic Uncertain::at(Values delta) const {
  Quadratic sum = slopes.empty() ? base : base + combination(delta, slopes);
  sum.tidy();
  return sum;
}

std::map<Index, double> changes_of(const Function& function, Values lengths, bool counts_slopes) {
  std::map<Index, double> curved;
  std::map<Index, double> straight;
  const auto note = [](std::map<Index, double>& changes, Index j, double change) {
    changes[j] = std::max(changes[j], change);
  };
  const auto add = [&](const Quadratic& part, double factor, double power) {
    const auto sized = [&](double term) { return std::pow(factor * std::abs(term), power); };
    for (const auto& [j, slope] : part.linear)
      note(power == 2 ? curved : straight, j, sized(slope * lengths[j]));
    for (const auto& [i, j, coefficient] : part.products) {
      for (const Index k : {i, j}) note(curved, k, sized(coefficient * lengths[i] * lengths[j]));
    }
  };
  const double radius = function.set.empty() ? 0 : function.set->omega;
  const auto add_uncertain = [&](const Uncertain& part, double power) {
    add(part.base, 1, power);
    for (const Quadratic& slope : part.slopes) add(slope, radius, power);
  };
  add_uncertain(function.plain, 1);
  if (function.radicand) add_uncertain(*function.radicand, 0.5);
  if (const auto& residual = function.residual) {
    for (const Affine& row : residual->rows) add(row, 1, residual->is_squared ? 2 : 1);
    for (const Affine& row : residual->argument) add(row, radius, residual->is_squared ? 2 : 1);
  }
  for (const auto& [j, change] : straight) {
    if (counts_slopes || curved[j] == 0) note(curved, j, change);
  }
  return curved;
}

Function approximated(Function function, Side side) {
  if (!function.has_convex_uncertainty()) return function;
  const auto [rows, argument, is_squared] = std::move(*function.residual);
  function.residual.reset();
  function.is_convex = side == Side::inner;
  Uncertain& square = is_squared ? function.plain : function.radicand.emplace();
  square.slopes.resize(function.set->entries());
  auto slope = square.slopes.begin();
  std::size_t tidy_size = 0;
  for (const Affine& row : rows) {
    square.base.add(1, row * row);
    if (square.base.products.size() > 2 * tidy_size) {
      square.base.tidy();
      tidy_size = square.base.products.size();
    }
    for (const Affine& entry : argument) {
      slope->add(2, row * entry);
      (slope++)->tidy();
    }
  }
  if (side == Side::inner) {
    for (const Affine& entry : argument)
      square.base.add(std::pow(function.set->omega, 2), entry * entry);
  }
  square.base.tidy();
  return function;
}

Function at_bad_member(Function function, Values y) {
  Residual& residual = *function.residual;
  const Linear plain(function.plain, y, function.set);
  const Vector rows = values_at(residual.rows, y);
  const Vector argument = values_at(residual.argument, y);
  Vector delta;
  Vector moved = largest_size(rows) > 0 ? rows : Vector(rows.size(), 1);
  // The function is convex in Delta, so the best member for its tangent is no worse than the last.
  for (int step = 0; step < 4 && (step == 0 || length(moved) > 0); ++step) {
    const double factor = residual.is_squared ? 2 : 1 / length(moved);
    Vector slopes = plain.slopes;
    for (std::size_t i = 0; i < rows.size(); ++i)
      add_multiple(std::span(slopes).subspan(i * argument.size(), argument.size()),
                   factor * moved[i], argument);
    delta = function.set->maximise(slopes).delta;
    moved = uncertainty::perturbed(rows, delta, argument);
  }
  for (std::size_t i = 0; i < rows.size(); ++i) {
    residual.rows[i].add(1, combination(Values(delta).subspan(i * argument.size(), argument.size()),
                                        residual.argument));
    residual.rows[i].tidy();
  }
  residual.argument.clear();
  return {.plain = {function.plain.at(delta)}, .residual = std::move(residual)};
}

Worst worst_at(const Function& function, Values y) {
  if (!function.has_exact_counterpart())
    return {worst_at(approximated(function, Side::inner), y).value};
  const Linear plain(function.plain, y, function.set);
  if (function.radicand)
    return worst_with_root(plain, Linear(*function.radicand, y, function.set), function.set);
  Worst worst =
      function.has_convex_uncertainty() ? Worst{plain.base} : plain.worst_in(function.set);
  if (!function.residual) return worst;
  Vector rows = values_at(function.residual->rows, y);
  if (function.has_convex_uncertainty()) {
    const Vector argument = values_at(function.residual->argument, y);
    worst.delta = function.set->stretch(rows, argument);
    rows = uncertainty::perturbed(rows, worst.delta, argument);
  }
  worst.value += function.residual->is_squared ? dot(rows, rows) : length(rows);
  return worst;
}

Quadratic touching(const Function& function, Values y) {
  if (!function.has_exact_counterpart()) return touching(approximated(function, Side::inner), y);
  Vector delta = worst_at(function, y).delta;
  delta.resize(function.set.empty() ? 0 : function.set->entries());
  Quadratic form = function.plain.at(delta);
  if (function.radicand) {
    const Quadratic radicand = function.radicand->at(delta);
    const double square = radicand.accurate_at(y).value();
    if (square > 0) form.add(0.5 / std::sqrt(square), {radicand.gradient_at(y)});
  }
  if (const auto& residual = function.residual) {
    const Vector argument = values_at(residual->argument, y);
    Vector rows = values_at(residual->rows, y);
    if (!argument.empty()) rows = uncertainty::perturbed(rows, delta, argument);
    const double size = length(rows);
    Vector pulls(argument.size());
    for (std::size_t i = 0; i < rows.size() && size > 0; ++i) {
      const double weight = rows[i] * (residual->is_squared ? 2 : 1 / size);
      form.add(weight, {residual->rows[i].linear});
      add_multiple(pulls, weight, Values(delta).subspan(i * argument.size(), argument.size()));
    }
    for (std::size_t k = 0; k < pulls.size(); ++k)
      form.add(pulls[k], {residual->argument[k].linear});
  }
  form.tidy();
  return form;
}

double residual_rounding(const Function& function, Values y) {
  if (!function.residual) return 0;
  Vector errors;
  for (const Affine& row : function.residual->rows) errors.push_back(epsilon * row.magnitude_at(y));
  const double error = length(errors);
  if (!function.residual->is_squared) return error;
  return error * (error + 2 * length(values_at(function.residual->rows, y)));
}

}  // namespace quadbound::robust
