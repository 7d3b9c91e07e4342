#include "engine/global/tree/components.hpp"

#include <numeric>

#include "engine/global/tree/explorer.hpp"
#include "engine/global/tree/root_node.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double components_gap_share = 0.5;  // All parts together may use so much of the gap.
constexpr double component_effort = 0.5;

/// Each column is labelled by one column of its part.
class Components {
 public:
  explicit Components(const Formulation& formulation) : labels_(formulation.size()) {
    std::iota(labels_.begin(), labels_.end(), 0);
    for (const LiftedRow& row : formulation.rows) {
      for (const Term& term : row.terms)
        join(row.is_cut ? term.variable : row.terms[0].variable, term.variable);
    }
    for (const ProductLink& link : formulation.products) {
      join(link.column, link.first);
      join(link.column, link.second);
    }
    for (const ConeLink& link : formulation.cones) {
      join(link.base, link.top);
      join(link.base, link.scale);
    }
    for (const MatrixLink& link : formulation.matrices) {
      for (const MatrixLink::Entry& entry : link.entries)
        join(link.entries[0].column, entry.column);
    }
    for (Index j = 0; j < formulation.size(); ++j) labels_[j] = find(j);
  }

  [[nodiscard]] Index of(Index column) const { return labels_[column]; }

  /// These are the parts that may need a search, the smallest first.
  [[nodiscard]] std::vector<Index> searched(const Formulation& formulation) const {
    std::vector<Index> sizes(labels_.size());
    std::vector<bool> needs_search(labels_.size());
    for (Index j = 0; j < formulation.size(); ++j) {
      ++sizes[of(j)];
      if (formulation.columns[j].is_branched && formulation.box[j].width() > 0)
        needs_search[of(j)] = true;
    }
    for (const ProductLink& link : formulation.products) {
      if (formulation.needs_splitting(link)) needs_search[of(link.column)] = true;
    }
    std::vector<Index> parts;
    for (Index label = 0; label < std::ssize(labels_); ++label) {
      if (needs_search[label]) parts.push_back(label);
    }
    std::ranges::stable_sort(parts, {}, [&](Index label) { return sizes[label]; });
    return parts;
  }

  /// It fixes the columns that `is_fixed` picks by their labels, and drops their constraints.
  template <class IsFixed>
  void fix(Formulation& formulation, Values x, const IsFixed& is_fixed) const {
    const auto has_fixed = [&](Index column) { return is_fixed(of(column)); };
    for (Index j = 0; j < formulation.size(); ++j) {
      if (!has_fixed(j)) continue;
      formulation.box[j] = {x[j], x[j]};
      formulation.is_whole[j] = formulation.is_whole[j] && x[j] == std::floor(x[j]);
    }
    std::erase_if(formulation.rows, [&](const LiftedRow& row) {
      return std::ranges::any_of(row.terms, has_fixed, &Term::variable);
    });
    std::erase_if(formulation.products,
                  [&](const ProductLink& link) { return has_fixed(link.column); });
    std::erase_if(formulation.cones, [&](const ConeLink& link) { return has_fixed(link.base); });
    std::erase_if(formulation.matrices,
                  [&](const MatrixLink& link) { return has_fixed(link.entries[0].column); });
    formulation.implications.clear();
  }

 private:
  Index find(Index j) {
    while (labels_[j] != j) j = labels_[j] = labels_[labels_[j]];
    return j;
  }
  void join(Index one, Index other) { labels_[find(other)] = find(one); }

  std::vector<Index> labels_;
};

/// It returns a bound on the formulation.
double search_part(const Context& context, Formulation part, Tally& tally, double budget) {
  RootNode root(context, tally, {context.steps, component_effort});
  if (!root.solve(std::move(part))) return std::min(root.bound(), tally.settled);
  Explorer explorer(context, root.groundwork(), tally, BranchingHistory(context.model.variables()));
  const ExcursionReport report =
      explorer.explore({root.bound(), root.node()},
                       {budget, std::numeric_limits<Index>::max(), -infinity, 0, budget / 10});
  return std::min(report.open.empty() ? infinity : report.open.front().bound, tally.settled);
}

}  // namespace

Index solve_components(const Context& context, Formulation& formulation, Tally& tally,
                       double budget) {
  const Components components(formulation);
  std::vector<Index> parts = components.searched(formulation);
  tally.work += 10 * static_cast<double>(formulation.entries());
  if (parts.size() < 2 || tally.incumbent().empty()) return 0;
  parts.pop_back();
  const double gap_share = components_gap_share / static_cast<double>(parts.size());
  const double end = tally.work + budget;
  Index solved = 0;
  for (const Index label : parts) {
    if (tally.work > end || context.deadline.passed()) break;
    // The other parts stay as in the best point, so that the search's points are whole solutions.
    Formulation part = formulation;
    part.witness.clear();
    const Vector before = formulation.columns_of(tally.incumbent());
    components.fix(part, before, [&](Index other) { return other != label; });
    part.constant += tally.value() - part.objective(before);
    const double first_constant = part.constant;
    Tally own = heuristic_tally(tally);
    own.narrow_gap(gap_share);
    const double bound = search_part(context, std::move(part), own, end - tally.work);
    const bool is_proven =
        own.dual_residual == 0 && own.pruning_residual == 0 && bound >= own.cutoff();
    tally.take_point_of(own);
    if (!is_proven) continue;

    // The part's least cost is the bound less all else. Its fixed values must cost no more.
    const Vector after = formulation.columns_of(tally.incumbent());
    AccurateSum change(bound);
    change.add(-first_constant);
    for (Index j = 0; j < formulation.size(); ++j)
      change.add_product(-formulation.columns[j].cost,
                         components.of(j) == label ? after[j] : before[j]);
    components.fix(formulation, after, [&](Index other) { return other == label; });
    formulation.constant = sum_down(formulation.constant, std::min(change.least(), 0.0));
    for (Index j = 0; j < std::ssize(formulation.witness); ++j)
      formulation.witness[j] = components.of(j) == label ? after[j] : formulation.witness[j];
    ++solved;
  }
  return solved;
}

}  // namespace quadbound::qcqp
