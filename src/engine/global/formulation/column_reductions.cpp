#include "engine/global/formulation/reductions.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double fixed_width = 1e-13;          // So narrow a range is only the rounding of a value.
constexpr double least_defining_share = 1e-2;  // A smaller pivot would magnify the row's errors.
constexpr double harmless_widening = 1e-11;    // A substitution may cost a row this much.
constexpr Index allowed_fill = 4;              // A substitution may add so many entries.
constexpr std::size_t longest_changed_row = 2000;  // Each substitution writes the row anew.

class ColumnRemover {
 public:
  explicit ColumnRemover(Formulation& formulation)
      : formulation_(formulation),
        box_(formulation.box),
        is_linked_(formulation.size()),
        is_removed_(formulation.size()),
        rows_of_(formulation.size()),
        sum_(formulation.size()) {
    formulation.for_each_linked([&](Index j) { is_linked_[j] = true; });
  }

  /// A column that no row holds back goes to its cheaper bound.
  void fix_dually() {
    std::vector<std::array<bool, 2>> is_locked(formulation_.size());
    for (const LiftedRow& row : formulation_.rows) {
      for (const auto& [j, coefficient] : row.terms) {
        if (row.sides.upper < infinity) is_locked[j][coefficient > 0 ? 1 : 0] = true;
        if (row.sides.lower > -infinity) is_locked[j][coefficient > 0 ? 0 : 1] = true;
      }
    }
    for (Index j = 0; j < formulation_.size(); ++j) {
      const double cost = formulation_.columns[j].cost;
      const bool may_fall = cost >= 0 && !is_locked[j][0];
      const bool may_rise = cost <= 0 && !is_locked[j][1];
      if (is_linked_[j] || (!may_fall && !may_rise)) continue;
      const double value =
          box_[j].clamp(may_fall == may_rise ? 0 : (may_fall ? -infinity : infinity));
      if (std::isinf(value)) continue;
      box_[j] = {value, value};
      if (!formulation_.witness.empty()) formulation_.witness[j] = value;
    }
  }

  void remove_fixed() {
    for (Index j = 0; j < formulation_.size(); ++j) {
      if (is_linked_[j] ||
          !(box_[j].width() <= fixed_width * std::clamp(box_[j].reach(), 1.0, 1e3)))
        continue;
      formulation_.constant = sum_down(
          formulation_.constant, outward_product(formulation_.columns[j].cost, box_[j]).lower);
      remove({formulation_.columns[j].origin, box_[j]}, j);
    }
    for (LiftedRow& row : formulation_.rows) {
      std::erase_if(row.terms, [&](const Term& term) {
        if (!is_removed_[term.variable]) return false;
        row.sides = outward_sum(row.sides, outward_product(-term.coefficient, box_[term.variable]));
        return true;
      });
    }
  }

  void substitute_all() {
    std::vector<std::size_t> equations;
    for (std::size_t i = 0; i < formulation_.rows.size(); ++i) {
      if (is_defining(formulation_.rows[i])) equations.push_back(i);
    }
    if (equations.empty()) return;
    for (std::size_t i = 0; i < formulation_.rows.size(); ++i) {
      for (const Term& term : formulation_.rows[i].terms) rows_of_[term.variable].push_back(i);
    }
    std::ranges::stable_sort(equations, {},
                             [&](std::size_t i) { return formulation_.rows[i].terms.size(); });
    for (const std::size_t i : equations) {
      if (!is_defining(formulation_.rows[i])) continue;
      if (const std::optional<Term> own = best_defined_by(formulation_.rows[i]))
        substitute(i, *own);
    }
  }

  /// It closes the gaps among the columns.
  Index finish() && {
    if (removals_.empty()) return 0;
    std::vector<Index> renamed(formulation_.size(), -1);
    Index kept = 0;
    for (Index j = 0; j < formulation_.size(); ++j) {
      if (is_removed_[j]) continue;
      formulation_.columns[kept] = formulation_.columns[j];
      formulation_.is_whole[kept] = formulation_.is_whole[j];
      if (!formulation_.witness.empty()) formulation_.witness[kept] = formulation_.witness[j];
      box_[kept] = box_[j];
      renamed[j] = kept++;
    }
    formulation_.columns.resize(kept);
    formulation_.is_whole.resize(kept);
    if (!formulation_.witness.empty()) formulation_.witness.resize(kept);
    box_.resize(kept);
    const auto rename = [&](Index& j) { j = renamed[j]; };
    formulation_.for_each_linked(rename);
    for (LiftedRow& row : formulation_.rows) {
      for (Term& term : row.terms) rename(term.variable);
    }
    for (Implication& implication : formulation_.implications) {
      rename(implication.cause.column);
      rename(implication.column);
    }
    std::erase_if(formulation_.implications, [](const Implication& implication) {
      return implication.cause.column < 0 || implication.column < 0;
    });
    const Index count = std::ssize(removals_);
    formulation_.removals.push_back(
        std::make_shared<const std::vector<Removal>>(std::move(removals_)));
    return count;
  }

 private:
  void remove(Removal removal, Index column) {
    removals_.push_back(std::move(removal));
    is_removed_[column] = true;
  }

  static bool is_defining(const LiftedRow& row) {
    return !row.is_cut && row.terms.size() > 1 && proof::is_equation(row.sides);
  }

  /// It says whether the column stays whole by itself, once the row defines it.
  [[nodiscard]] bool stays_whole(const LiftedRow& row, const Term& own) const {
    const auto divides = [&](double number) { return std::fmod(number, own.coefficient) == 0; };
    return row.sides.width() == 0 && divides(row.sides.lower) &&
           std::ranges::all_of(row.terms, [&](const Term& term) {
             return formulation_.columns[term.variable].is_branched && divides(term.coefficient);
           });
  }

  /// It says whether the row alone keeps the column within its bounds.
  [[nodiscard]] bool is_implied_free(const LiftedRow& row, const Term& own) const {
    Interval rest = row.sides;
    for (const auto& [j, coefficient] : row.terms) {
      if (j != own.variable) rest = rest + -coefficient * box_[j];
    }
    const Interval implied = 1 / own.coefficient * rest;
    const Interval range = box_[own.variable];
    return implied.lower >= range.lower - 1e-9 && implied.upper <= range.upper + 1e-9;
  }

  [[nodiscard]] std::optional<Term> best_defined_by(const LiftedRow& row) const {
    const Index length = std::ssize(row.terms);
    const double least = least_defining_share * row.largest_coefficient();
    std::optional<Term> best;
    Index least_fill = allowed_fill + 1;
    int tests = 0;
    for (const Term& term : row.terms) {
      const Index j = term.variable;
      const Index others = std::ssize(rows_of_[j]) - 1;
      // An integer that stands for a sum is worth branching on.
      const bool is_branched = formulation_.columns[j].is_branched;
      if (is_linked_[j] || std::abs(term.coefficient) < least || (is_branched && length > 2))
        continue;
      Index fill = others * (length - 2) - 1;
      if (fill - length >= least_fill || (fill >= 0 && ++tests > 10)) continue;
      if (fill >= 0 && is_implied_free(row, term)) {
        fill -= length;
      } else if (fill >= 0) {
        continue;
      }
      if (fill >= least_fill || (is_branched && !stays_whole(row, term))) continue;
      best = term;
      least_fill = fill;
    }
    return best;
  }

  /// It returns the row without the column, unless rounding would cost too much.
  std::optional<LinearRow> eliminated(const LinearRow& row, double coefficient,
                                      const LinearRow& equation, const Term& own) {
    const double factor = -coefficient / own.coefficient;
    sum_.add_row(1, row);
    sum_.add_row(factor, equation);
    const Interval sides = row.sides + factor * equation.sides;
    sum_.remove(own.variable, box_[own.variable]);
    LinearRow result = sum_.finish(box_, 1e-14);
    const auto is_near = [](double found, double wanted) {
      return found == wanted || std::abs(found - wanted) <= harmless_widening;
    };
    if (!is_near(result.sides.lower, sides.lower) || !is_near(result.sides.upper, sides.upper) ||
        proof::is_equation(row.sides) != proof::is_equation(result.sides))
      return std::nullopt;
    return result;
  }

  /// The objective changes as the row "costs'x <= its value" does.
  bool substitute_in_objective(const LinearRow& equation, const Term& own) {
    if (formulation_.columns[own.variable].cost == 0) return true;
    LinearRow costs{{}, {-infinity, 0}};
    for (const Term& term : equation.terms)
      costs.terms.push_back({term.variable, formulation_.columns[term.variable].cost});
    const std::optional<LinearRow> changed =
        eliminated(costs, formulation_.columns[own.variable].cost, equation, own);
    if (!changed) return false;
    for (const Term& term : equation.terms) formulation_.columns[term.variable].cost = 0;
    for (const auto& [j, cost] : changed->terms) formulation_.columns[j].cost = cost;
    formulation_.constant = sum_down(formulation_.constant, -changed->sides.upper);
    return true;
  }

  void substitute(std::size_t defining, Term own) {
    LiftedRow& equation = formulation_.rows[defining];
    std::vector<std::pair<std::size_t, LinearRow>> changed;
    for (const std::size_t i : rows_of_[own.variable]) {
      const LiftedRow& row = formulation_.rows[i];
      if (i == defining) continue;
      if (row.terms.size() > longest_changed_row) return;
      const auto term = std::ranges::find(row.terms, own.variable, &Term::variable);
      if (term == row.terms.end()) continue;  // It was negligible, and has been dropped.
      std::optional<LinearRow> result = eliminated(row, term->coefficient, equation, own);
      if (!result) return;
      changed.emplace_back(i, std::move(*result));
    }
    if (!substitute_in_objective(equation, own)) return;
    for (auto& [i, row] : changed) {
      for (const Term& term : equation.terms) {
        const auto has = [&](const LinearRow& any) {
          return std::ranges::binary_search(any.terms, term.variable, {}, &Term::variable);
        };
        const std::size_t place = i;
        const bool had = has(formulation_.rows[place]);
        if (had && !has(row)) std::erase(rows_of_[term.variable], place);
        if (!had && has(row)) rows_of_[term.variable].push_back(place);
      }
      static_cast<LinearRow&>(formulation_.rows[i]) = std::move(row);
    }

    // The equation stays, as the column's bounds on the others.
    std::erase_if(equation.terms, [&](const Term& term) { return term.variable == own.variable; });
    Removal removal{formulation_.columns[own.variable].origin, box_[own.variable], equation.terms,
                    equation.sides.lower + equation.sides.width() / 2, own.coefficient};
    for (Term& term : removal.terms) term.variable = formulation_.columns[term.variable].origin;
    equation.sides = outward_sum(equation.sides, outward_product(-own.coefficient, removal.range));
    remove(std::move(removal), own.variable);
  }

  Formulation& formulation_;
  Box& box_;
  std::vector<bool> is_linked_;
  std::vector<bool> is_removed_;
  std::vector<std::vector<std::size_t>> rows_of_;
  RowSum sum_;
  std::vector<Removal> removals_;
};

}  // namespace

Index remove_columns(Formulation& formulation, const Steps& steps) {
  ColumnRemover remover(formulation);
  if (steps.dual_fixing) remover.fix_dually();
  remover.remove_fixed();
  if (steps.substitution) remover.substitute_all();
  return std::move(remover).finish();
}

}  // namespace quadbound::qcqp
