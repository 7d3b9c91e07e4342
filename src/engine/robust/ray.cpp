#include "engine/convex/simplex/heuristics.hpp"
#include "engine/robust/methods.hpp"

namespace quadbound::robust {
namespace {

/// A function's rate of growth counts as negative if it is so by this share of its terms. That is
/// far more than the error of a set's support function.
constexpr double least_descent_share = 1e-7;
constexpr int most_member_rounds = 6;

/// The function must be straight along the direction, apart from its root or norm.
bool falls_along(Function function, Values direction) {
  const auto keep_linear_terms = [](Quadratic& part) { part = {std::move(part.linear)}; };
  keep_linear_terms(function.plain.base);
  std::ranges::for_each(function.plain.slopes, keep_linear_terms);
  if (function.radicand) {
    const auto keep_products = [](Quadratic& part) { part = {{}, std::move(part.products)}; };
    keep_products(function.radicand->base);
    std::ranges::for_each(function.radicand->slopes, keep_products);
  }
  if (function.residual && function.residual->is_squared) function.residual.reset();
  if (function.residual) {
    std::ranges::for_each(function.residual->rows, keep_linear_terms);
    std::ranges::for_each(function.residual->argument, keep_linear_terms);
  }
  Vector lengths(direction.begin(), direction.end());
  for (double& length : lengths) length = std::abs(length);
  double size = 0;
  for (const auto& [j, change] : changes_of(function, lengths, true)) size += change;
  return worst_at(function, direction).value < -least_descent_share * size;
}

void add_conditions(const Function& function, bool is_objective, Values guess,
                    proof::RayConditions& conditions) {
  const auto straighten = [&](const Quadratic& part) {
    proof::require_straight(
        part, [](Index) { return true; }, conditions);
  };
  const auto freeze = [&](const Quadratic& part) {
    straighten(part);
    conditions.require_zero(proof::linear_form_of(part));
  };
  const auto freeze_residual = [&] {
    std::ranges::for_each(function.residual->rows, freeze);
    std::ranges::for_each(function.residual->argument, freeze);
  };
  const Uncertain& plain = function.plain;
  straighten(plain.base);
  std::ranges::for_each(plain.slopes, straighten);
  const bool has_norm = function.residual && !function.residual->is_squared;
  if (function.residual && !has_norm) freeze_residual();
  if ((has_norm || function.radicand || !plain.slopes.empty()) && falls_along(function, guess)) {
    conditions.strict.emplace_back(
        [&function](const proof::RoundedVector& ray) { return falls_along(function, ray.values); });
    return;
  }
  // All but the certain linear terms must then stay as they are.
  std::ranges::for_each(plain.slopes, freeze);
  if (has_norm) freeze_residual();
  if (function.radicand) {
    freeze(function.radicand->base);
    std::ranges::for_each(function.radicand->slopes, freeze);
  }
  if (is_objective) return conditions.descents.push_back(proof::linear_form_of(plain.base));
  conditions.keep_within(proof::linear_form_of(plain.base), {-infinity, 0});
}

proof::RayConditions conditions_near(const Model& model, Values guess) {
  proof::RayConditions conditions;
  for (Index j = 0; j < std::ssize(guess); ++j) conditions.keep_within({{j, 1}}, model.box[j]);
  for (const Affine& equation : model.equations)
    conditions.require_zero(proof::linear_form_of(equation));
  for (const Function& constraint : model.constraints)
    add_conditions(constraint, false, guess, conditions);
  for (const Function& objective : model.objectives)
    add_conditions(objective, true, guess, conditions);
  return conditions;
}

}  // namespace

std::optional<proof::Ray> ray_of(const Model& model, Values guess, const Deadline& deadline) {
  if (guess.size() != model.box.size() || !(largest_size(guess) > 0)) return std::nullopt;
  return proof::Ray::near(guess, conditions_near(model, guess), deadline);
}

Vector guess_straight_ray(const Model& model, Values units, const Deadline& deadline) {
  // An uncertain linear constraint stands as the members that have been worst so far.
  Model certain = model;
  const auto is_linear = [](const Function& f) {
    return !f.residual && !f.radicand && !f.plain.slopes.empty() &&
           std::ranges::all_of(f.plain.slopes,
                               [](const Quadratic& s) { return s.products.empty(); });
  };
  std::erase_if(certain.constraints, is_linear);
  Vector guess(units.size());
  for (int round = 0; round < most_member_rounds && !guess.empty(); ++round) {
    bool has_grown = round == 0;
    for (const Function& constraint : model.constraints) {
      if (!is_linear(constraint)) continue;
      Vector slopes;
      for (const Quadratic& slope : constraint.plain.slopes)
        slopes.push_back(Quadratic{slope.linear}(guess));
      const Quadratic member = constraint.plain.at(constraint.set->maximise(slopes).delta);
      if (round > 0 && Quadratic{member.linear}(guess) <= 0) continue;
      certain.constraints.push_back({.plain = {member}});
      has_grown = true;
    }
    if (!has_grown) break;
    guess = lp::guess_ray(conditions_near(certain, Vector(units.size())), units, deadline);
  }
  return guess;
}

}  // namespace quadbound::robust
