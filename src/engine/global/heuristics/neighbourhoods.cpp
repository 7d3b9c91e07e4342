#include "engine/global/heuristics/neighbourhoods.hpp"

#include "engine/global/heuristics/diving.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/tree/explorer.hpp"
#include "engine/global/tree/root_node.hpp"

namespace quadbound::qcqp {
namespace {

constexpr double neighbourhood_effort = 0.1;
constexpr double wanted_gain_share = 0.01;  // A point must close this share of the gap.
constexpr Index most_neighbourhood_nodes = 2000;
constexpr std::size_t longest_followed_row = 100;  // A longer row connects everything.

/// It fixes columns in a domain of its own, and passes over a value that propagation refutes.
class Fixer {
 public:
  explicit Fixer(NodeSolver& solver)
      : solver_(solver), domain_(solver.formulation, solver.groundwork.watches) {
    for (const auto& [column, range] : solver.groundwork.later_fixings)
      domain_.tighten(column, range);
  }
  Fixer(const Fixer&) = delete;
  Fixer& operator=(const Fixer&) = delete;
  ~Fixer() { solver_.tally.work += domain_.work(); }

  bool narrow(Index column, Interval range) {
    const Interval old = box()[column];
    const std::size_t mark = domain_.mark();
    if (domain_.tighten(column, {old.clamp(range.lower), old.clamp(range.upper)}) &&
        domain_.propagate())
      return true;
    domain_.undo(mark);
    return false;
  }

  /// It fixes integers at their rounded values in this order, until the share is reached.
  void fix_in_order(std::span<const Index> order, Values values, double share) {
    const std::vector<Index>& integers = solver_.groundwork.integers;
    const auto is_fixed = [&](Index j) { return box()[j].width() == 0; };
    auto missing = static_cast<Index>(share * static_cast<double>(integers.size())) -
                   std::ranges::count_if(integers, is_fixed);
    for (const Index j : order) {
      if (missing <= 0 || solver_.context.deadline.passed()) return;
      const std::size_t mark = domain_.mark();
      narrow(j, {std::round(values[j]), std::round(values[j])});
      for (const Domain::Change& change : domain_.changes_since(mark))
        missing -= solver_.formulation.columns[change.column].is_branched && is_fixed(change.column)
                       ? 1
                       : 0;
    }
  }

  [[nodiscard]] const Box& box() const { return domain_.box(); }

 private:
  NodeSolver& solver_;
  Domain domain_;
};

/// It returns the integers by their distance from the guide, which chance decides among equals.
std::vector<Index> by_agreement(const NodeSolver& solver, Values guide, Random& random) {
  std::vector<Index> order = solver.groundwork.integers;
  random.shuffle(std::span(order));
  std::ranges::stable_sort(order, {}, [&](Index j) {
    return std::round(20 * std::abs(solver.x()[j] - std::round(guide[j])));
  });
  return order;
}

/// It returns the integers by falling distance, through rows and products, from a random one.
std::vector<Index> from_far_to_near(const NodeSolver& solver, Random& random) {
  const Formulation& formulation = solver.formulation;
  std::vector<Index> seeds = solver.groundwork.integers;
  random.shuffle(std::span(seeds));
  std::vector<bool> is_seen(formulation.size());
  std::vector<Index> reached;
  const auto reach = [&](Index j) {
    if (!is_seen[j]) reached.push_back(j);
    is_seen[j] = true;
  };
  std::size_t next = 0;
  for (const Index seed : seeds) {
    for (reach(seed); next < reached.size(); ++next) {
      const Index j = reached[next];
      for (const ProductIndex::Partner& partner : solver.groundwork.product_index.partners_of(j))
        reach(partner.factor);
      for (const bool is_upper : {false, true}) {
        for (const int i : solver.groundwork.watches.of(j, is_upper)) {
          if (i >= std::ssize(formulation.rows) ||
              formulation.rows[i].terms.size() > longest_followed_row)
            continue;
          for (const Term& term : formulation.rows[i].terms) reach(term.variable);
        }
      }
    }
  }
  std::erase_if(reached, [&](Index j) { return !formulation.columns[j].is_branched; });
  std::ranges::reverse(reached);
  return reached;
}

/// Turns differ in which factors go first: those with the most products, those with the fewest, or
/// the narrowest in the user's units. The last are often shares, which leave the flows free.
bool fix_cover(const NodeSolver& solver, Values values, Index turn, Random& random, Fixer& fixer) {
  const Formulation& formulation = solver.formulation;
  Vector counts(formulation.size());
  for (const ProductLink& product : formulation.products) {
    if (!formulation.needs_splitting(product)) continue;
    ++counts[product.first];
    ++counts[product.second];
  }
  const auto rank_of = [&](Index j) {
    const Index variable = formulation.variable_of(j);
    if (turn % 3 == 0 && variable >= 0)
      return formulation.box[j].width() * solver.context.presolved.variable_units()[variable];
    return turn % 3 == 1 ? 1 / counts[j] : counts[j];
  };
  std::vector<std::pair<double, Index>> order;
  for (Index j = 0; j < formulation.size(); ++j) {
    if (counts[j] > 0) order.emplace_back(rank_of(j) * random.between(1, 1.5), j);
  }
  std::ranges::sort(order);
  for (const auto& entry : order) {
    const Index j = entry.second;
    const auto is_open = [&](const ProductIndex::Partner& partner) {
      return fixer.box()[partner.factor].width() > 0 && !formulation.is_binary(partner.factor);
    };
    if (std::ranges::none_of(solver.groundwork.product_index.partners_of(j), is_open)) continue;
    const double value = formulation.is_whole[j] ? std::round(values[j]) : values[j];
    const Interval range = fixer.box()[j];
    for (const double choice : {value, range.lower, range.upper}) {
      if (std::isfinite(choice) && fixer.narrow(j, {choice, choice})) break;
    }
  }
  return !order.empty();
}

NeighbourhoodEnd search_box(NodeSolver& parent, const Box& box, Random& random, double budget) {
  const Context& context = parent.context;
  const double value = parent.tally.value();
  const double gap = value - parent.relaxation.objective();
  Tally tally = heuristic_tally(
      parent.tally, gap < infinity ? value - wanted_gain_share * std::max(gap, 0.0) : infinity);
  Formulation formulation = parent.formulation;
  formulation.box = box;
  formulation.witness.clear();
  formulation.implications.clear();
  std::erase_if(formulation.rows, [](const LiftedRow& row) { return row.is_cut; });
  tally.work += 30 * static_cast<double>(formulation.entries());

  RootPlan plan{context.steps, neighbourhood_effort};
  plan.steps.obbt = false;
  plan.find_points = [&](const Groundwork& groundwork, const TreeNode& node, bool has_cuts) {
    NodeSolver diver(context, groundwork, tally);
    if (has_cuts && diver.enter(node) && diver.solve() == Verdict::solved)
      dive(diver, DiveRule::largest, random, budget / 8);
    diver.work();
  };
  RootNode root(context, tally, std::move(plan));
  bool is_exhausted = !root.solve(std::move(formulation));
  if (!is_exhausted) {
    const double left = std::max(budget - tally.work, budget / 3);
    Explorer explorer(context, root.groundwork(), tally,
                      BranchingHistory(context.model.variables()));
    is_exhausted = explorer
                       .explore({root.bound(), root.node()},
                                {left / 2, most_neighbourhood_nodes, -infinity, 0, 0})
                       .open.empty();
  }
  // With its integers fixed, a model is much smaller than the barrier method's estimate has it.
  const bool is_affordable =
      context.model.has_integers() || usual_local_work(context) <= budget + cheap_local_work;
  if (parent.tally.take_point_of(tally) && !parent.formulation.is_linear() && is_affordable) {
    Polished polished = polish(context, context.model.box, parent.tally.incumbent(), near_barrier);
    parent.tally.work += polished.work;
    parent.tally.offer(std::move(polished.candidate));
  }
  return is_exhausted ? NeighbourhoodEnd::exhausted : NeighbourhoodEnd::cut_short;
}

}  // namespace

NeighbourhoodEnd search_neighbourhood(NodeSolver& solver, Neighbourhood kind, double fixed_share,
                                      Index turn, Random& random, double budget) {
  const Point& incumbent = solver.tally.incumbent();
  const Vector best = incumbent.empty() ? Vector() : solver.formulation.columns_of(incumbent);
  const Values x = solver.x();
  Fixer fixer(solver);
  if (kind == Neighbourhood::rens) {
    fixer.fix_in_order(by_agreement(solver, x, random), x, fixed_share);
    for (const Index j : solver.groundwork.integers) {
      if (fixer.box()[j].width() > 1)
        fixer.narrow(j, {std::floor(x[j] + 1e-6), std::ceil(x[j] - 1e-6)});
    }
  } else if (kind == Neighbourhood::undercover) {
    if (!fix_cover(solver, !best.empty() && random.below(2) == 0 ? Values(best) : x, turn, random,
                   fixer))
      return NeighbourhoodEnd::skipped;
  } else {
    if (best.empty()) return NeighbourhoodEnd::skipped;
    fixer.fix_in_order(kind == Neighbourhood::rins ? by_agreement(solver, best, random)
                                                   : from_far_to_near(solver, random),
                       best, fixed_share);
  }
  return search_box(solver, fixer.box(), random, budget);
}

}  // namespace quadbound::qcqp
