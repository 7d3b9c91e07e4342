#include "engine/global/formulation/domain.hpp"
#include "engine/global/formulation/reductions.hpp"

namespace quadbound::qcqp {
namespace {

constexpr std::size_t most_implications_of_a_literal = 200;
constexpr std::size_t most_implications = 200'000;
constexpr double earned_probing_share = 0.02;  // Each reduction earns this share of the budget.
constexpr double most_probing_budgets = 5;

class Probing {
 public:
  Probing(Formulation& formulation, Domain& domain, const Watches& watches)
      : formulation_(formulation), domain_(domain), watches_(watches) {}

  /// It returns false if no point is left.
  bool run(double budget, const Deadline& deadline) {
    std::vector<Index> order;
    for (Index j = 0; j < formulation_.size(); ++j) {
      if (formulation_.columns[j].is_branched && formulation_.is_binary(j)) order.push_back(j);
    }
    std::ranges::stable_sort(order, std::greater(), [&](Index j) {
      return watches_.of(j, false).size() + watches_.of(j, true).size();
    });
    formulation_.implications.clear();
    const double start = domain_.work();
    for (const Index j : order) {
      const double budgets = 1 + earned_probing_share * static_cast<double>(reductions_);
      if (domain_.work() - start > std::min(budgets, most_probing_budgets) * budget ||
          deadline.passed())
        break;
      if (domain_.box()[j].width() > 0 && !is_expressed_[j] && !probe(j)) return false;
    }
    return true;
  }

  [[nodiscard]] std::vector<LiftedRow>& equations() { return equations_; }

 private:
  using Changes = std::vector<Domain::Change>;

  /// It returns the new ranges, or nothing if that value leaves no point.
  std::optional<Changes> follow(Index column, double value) {
    const std::size_t mark = domain_.mark();
    std::optional<Changes> changes;
    if (domain_.tighten(column, {value, value}) && domain_.propagate()) {
      changes.emplace();
      for (const Domain::Change& change : domain_.changes_since(mark))
        changes->push_back({change.column, domain_.box()[change.column]});
      std::ranges::sort(*changes, {}, &Domain::Change::column);
      const auto is_same = [](const auto& left, const auto& right) {
        return left.column == right.column;
      };
      changes->erase(std::unique(changes->begin(), changes->end(), is_same), changes->end());
    }
    domain_.undo(mark);
    return changes;
  }

  bool probe(Index column) {
    const std::optional<Changes> on = follow(column, 1);
    const std::optional<Changes> off = on ? follow(column, 0) : std::nullopt;
    if (!on || !off) {
      ++reductions_;
      const double value = on ? 1 : 0;
      return domain_.tighten(column, {value, value}) && domain_.propagate();
    }
    note_implications({column, false}, *on);
    note_implications({column, true}, *off);
    auto other = off->begin();
    for (const auto& [j, range] : *on) {
      while (other != off->end() && other->column < j) ++other;
      if (other == off->end() || other->column != j || j == column) continue;
      if (range.width() == 0 && other->range.width() == 0)
        note_equation(column, j, other->range.lower, range.lower);
      const Interval hull{std::min(range.lower, other->range.lower),
                          std::max(range.upper, other->range.upper)};
      if (hull.width() == 0) ++reductions_;
      if (!domain_.tighten(j, hull)) return false;
    }
    return domain_.propagate();
  }

  void note_equation(Index binary, Index column, double when_off, double when_on) {
    double rise = when_on;
    if (two_sum(rise, -when_off) != 0 || rise == 0 || is_expressed_[column]) return;
    is_expressed_[column] = true;
    LiftedRow& row =
        equations_.emplace_back(LiftedRow{{{{binary, -rise}, {column, 1}}, {when_off, when_off}}});
    std::ranges::sort(row.terms, {}, &Term::variable);
    ++reductions_;
  }

  void note_implications(Literal cause, const Changes& changes) {
    std::vector<Implication>& all = formulation_.implications;
    const std::size_t end =
        std::min(all.size() + most_implications_of_a_literal, most_implications);
    for (const auto& [j, range] : changes) {
      if (j != cause.column && all.size() < end) all.push_back({cause, j, range});
    }
  }

  Formulation& formulation_;
  Domain& domain_;
  const Watches& watches_;
  std::vector<bool> is_expressed_ = std::vector<bool>(formulation_.size());
  std::vector<LiftedRow> equations_;
  Index reductions_ = 0;
};

}  // namespace

Index propagate_and_probe(Formulation& formulation, const PresolveLimits& limits, double& work) {
  if (std::ranges::any_of(formulation.box,
                          [](Interval range) { return range.lower > range.upper; }))
    return -1;
  if (!limits.steps.propagation) return 0;
  const Watches watches(formulation);
  Domain domain(formulation, watches);
  domain.set_ceiling(limits.ceiling);
  domain.wake_all();
  Probing probing(formulation, domain, watches);
  const bool has_points = domain.propagate() && (limits.probing_work <= 0 ||
                                                 probing.run(limits.probing_work, limits.deadline));
  work += domain.work();
  if (!has_points) return -1;
  Index changes = std::ssize(probing.equations());
  for (Index j = 0; j < formulation.size(); ++j)
    changes += domain.box()[j].width() < formulation.box[j].width() / 2 ? 1 : 0;
  formulation.box = domain.box();
  for (LiftedRow& row : probing.equations()) formulation.rows.push_back(std::move(row));
  return changes;
}

}  // namespace quadbound::qcqp
