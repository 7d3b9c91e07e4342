#include "engine/proof/exact_vector.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "engine/proof/big_integers.hpp"

namespace quadbound::proof {
namespace {

constexpr int most_repair_rounds = 200;  // Each round makes at least one more equation.
/// An entry of a cone below this share of the first is taken to be meant as zero.
constexpr double negligible_entry = 1e-3;

class Repair {
 public:
  Repair(Values guess, const Conditions& conditions, Effort work)
      : conditions_(conditions), budget_(work), vector_(guess, conditions.fixed, budget_) {}

  std::optional<RoundedVector> run() {
    for (int round = 0; round < most_repair_rounds; ++round) {
      for (const auto& [form, may_be_negative, may_be_positive] : conditions_.signs) {
        const int sign = sign_of(form);
        if (sign < 0 ? !may_be_negative : sign > 0 && !may_be_positive) failed_.push_back(form);
      }
      // A cone is narrowed only if it still fails once the rest holds.
      for (std::size_t k = 0; k < conditions_.cones.size() && failed_.empty(); ++k) {
        const Conditions::Cone& cone = conditions_.cones[k];
        cone.is_matrix ? check_matrix(cone) : check_second_order(cone);
      }
      if (failed_.empty()) return vector_.rounded();
      // Short equations first keep the long ones sparse.
      std::ranges::stable_sort(failed_, {}, &Form::size);
      for (const Form& form : std::exchange(failed_, {})) {
        if (!vector_.require_zero(form)) return std::nullopt;
      }
      vector_.solve();
    }
    return std::nullopt;
  }

 private:
  Estimate estimate_of(const Form& form) {
    budget_.spend(3 * static_cast<double>(form.size()));
    return estimate_at(form, vector_.rounded().values);
  }

  int sign_of(const Form& form) {
    const auto [value, error] = estimate_of(form);
    if (error == 0) return 0;
    if (std::abs(value) > error) return value > 0 ? 1 : -1;
    return vector_.value_of(form).mantissa.sign();
  }

  std::vector<Integer> exact_entries(const std::vector<const Form*>& forms) {
    std::vector<Dyadic> entries(forms.size());
    for (std::size_t k = 0; k < forms.size(); ++k) entries[k] = vector_.value_of(*forms[k]);
    return as_integers(std::move(entries)).first;
  }

  void make_zero(const Form& form) {
    if (sign_of(form) != 0) failed_.push_back(form);
  }

  void check_second_order(const Conditions::Cone& cone) {
    std::vector<const Form*> forms;
    for (const Form& entry : cone.entries) forms.push_back(&entry);
    const std::vector<Integer> entries = exact_entries(forms);
    Integer room = budget_.times(entries[0], entries[0]);
    for (Index k = 1; k < cone.order; ++k) room -= budget_.times(entries[k], entries[k]);
    if (entries[0] >= 0 && room >= 0) return;

    // A face of the cone is a ray, and only one along an axis is likely to be rational.
    const double head = estimate_of(cone.entries[0]).value;
    std::vector<Index> large;
    for (Index k = 1; k < cone.order; ++k) {
      if (std::abs(estimate_of(cone.entries[k]).value) > negligible_entry * head)
        large.push_back(k);
    }
    if (large.size() != 1 || entries[0] <= 0) {
      for (const Form& entry : cone.entries) make_zero(entry);
      return;
    }
    Form difference = cone.entries[0];
    for (FormTerm term : cone.entries[large[0]]) {
      term.coefficient *= -entries[large[0]].sign();
      difference.push_back(term);
    }
    make_zero(difference);
    for (Index k = 1; k < cone.order; ++k) {
      if (k != large[0]) make_zero(cone.entries[k]);
    }
  }

  void check_matrix(const Conditions::Cone& cone) {
    std::vector<Index> kept;
    for (Index i = 0; i < cone.order; ++i) {
      if (sign_of(cone.entries[lower_place(i, i)]) > 0) {
        kept.push_back(i);
      } else {
        for (Index j = 0; j < cone.order; ++j) make_zero(cone.entries[lower_place(i, j)]);
      }
    }
    if (!failed_.empty() || kept.empty()) return;
    budget_.spend(std::pow(static_cast<double>(kept.size()), 3) / 20);
    if (is_clearly_definite(cone, kept, vector_.rounded().values, budget_.deadline())) return;
    std::vector<const Form*> forms;
    for (std::size_t i = 0; i < kept.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j)
        forms.push_back(&cone.entries[lower_place(kept[i], kept[j])]);
    }
    constexpr std::size_t largest_exact_order = 24;
    if (kept.size() <= largest_exact_order &&
        is_semidefinite(std::ssize(kept), exact_entries(forms), budget_))
      return;
    const Index weakest = std::ranges::min(
        kept, {}, [&](Index i) { return estimate_of(cone.entries[lower_place(i, i)]).value; });
    for (const Index j : kept) make_zero(cone.entries[lower_place(weakest, j)]);
  }

  const Conditions& conditions_;
  Budget budget_;
  Elimination vector_;
  std::vector<Form> failed_;
};

bool has_finite_numbers(Values guess, const Conditions& conditions) {
  const auto is_finite = [](const Form& form) {
    return std::ranges::all_of(
        form, [](const FormTerm& term) { return std::isfinite(term.coefficient * term.weight); });
  };
  const auto is_finite_cone = [&](const Conditions::Cone& cone) {
    return std::ranges::all_of(cone.entries, is_finite);
  };
  return std::isfinite(sum_of_sizes(guess)) &&
         std::ranges::all_of(conditions.signs, is_finite, &Conditions::Sign::form) &&
         std::ranges::all_of(conditions.cones, is_finite_cone);
}

}  // namespace

std::optional<RoundedVector> exact_vector_near(Values guess, const Conditions& conditions,
                                               Effort effort) try {
  if (!has_finite_numbers(guess, conditions)) return std::nullopt;
  if (auto enclosed = enclosed_vector_near(guess, conditions, effort)) return enclosed;
  return Repair(guess, conditions, effort).run();
} catch (const Budget::Exhausted&) {
  return std::nullopt;
}

bool is_exactly_semidefinite(const Matrix& symmetric, Effort effort) try {
  std::vector<Dyadic> lower;
  for (Index i = 0; i < symmetric.rows(); ++i) {
    for (Index j = 0; j <= i; ++j) lower.emplace_back(symmetric[i][j]);
  }
  Budget work(effort);
  return is_semidefinite(symmetric.rows(), as_integers(std::move(lower)).first, work);
} catch (const Budget::Exhausted&) {
  return false;
}

Vector snapped(Vector guess) {
  constexpr int kept_digits = 30;
  const double largest = largest_size(guess);
  for (double& entry : guess) {
    if (entry == 0) continue;
    int exponent = 0;
    const double digits =
        std::round(std::ldexp(std::frexp(entry / largest, &exponent), kept_digits));
    entry = std::ldexp(digits, exponent - kept_digits);
  }
  return guess;
}

}  // namespace quadbound::proof
