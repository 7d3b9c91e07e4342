// A budget set has 0 <= u <= 1 and a sum of at most B. Its vertices pick some factors whole, and
// one for B's fraction. The value is convex, so from a base point u0 with B left to spend,
//
//     value(u0 + sum of t_i e_i) <= value(u0) + sum of t_i (value(u0 + B e_i) - value(u0)) / B.
//
// One linear program for each factor thus bounds every further pick, and needs no bound on prices.

#include <numeric>

#include <fmt/format.h>

#include "engine/search/search.hpp"
#include "engine/worst_case/methods.hpp"

namespace quadbound::worst_case {
namespace {

constexpr double largest_budget = 12;  // With more, the far points overstate the value too much.

struct BudgetNode {
  Vector base;
  std::vector<Index> open;  ///< Only these factors may still be picked.
  double left = 0;
  convex::Iterate start;
};

/// It returns the most that the budget earns on these gains, which fall.
double spend(double budget, Values gains) {
  double sum = 0;
  for (std::size_t k = 0; k < gains.size() && budget > 0; ++k, budget -= 1)
    sum += std::min(budget, 1.0) * gains[k];
  return sum;
}

class BudgetBrancher final : public search::Brancher<BudgetNode> {
 public:
  explicit BudgetBrancher(Context& context) : context_(context), model_(context.model) {}

  /// The programs of one node are the batch.
  [[nodiscard]] Index batch_size() const override { return 1; }
  [[nodiscard]] double bytes(const BudgetNode& node) const override {
    return 16 * static_cast<double>(model_.factors()) + node.start.bytes();
  }
  void shrink(BudgetNode& node) const override { node.start = {}; }

  [[nodiscard]] std::string name() const override {
    return fmt::format("picks {:x}", model_.fingerprint());
  }
  void transfer(Archive& archive, BudgetNode& node) const override {
    archive.same_size(node.base);
    archive(node.open, node.left);
    for (const Index i : node.open) archive.require(i >= 0 && i < model_.factors());
    archive.require(node.left > 0 && node.left <= largest_budget);
  }

  search::Expansion<BudgetNode> expand(std::vector<search::Region<BudgetNode>> batch,
                                       const search::Pause& /*pause*/) override {
    auto& [bound, node] = batch.front();
    search::Expansion<BudgetNode> expansion;
    if (context_.findings.has_enough()) {
      expansion.settle(bound, bound);
      return expansion;
    }
    const double earlier_work = context_.programs.work();
    const UpperBound base = ceilings_at({node.base}, true, node.start).front();
    std::vector<Vector> points(node.open.size(), node.base);
    for (std::size_t k = 0; k < points.size(); ++k) points[k][node.open[k]] = node.left;
    convex::Iterate start = node.start;
    const std::vector<UpperBound> far = ceilings_at(points, node.left <= 1, start);
    if (context_.deadline.passed()) {
      expansion.add(bound, bound, std::move(node));
    } else {
      branch(bound, node, base, far, expansion);
    }
    expansion.work = context_.programs.work() - earlier_work;
    return expansion;
  }

 private:
  /// `start` becomes the first point's basis.
  std::vector<UpperBound> ceilings_at(const std::vector<Vector>& points, bool are_in_set,
                                      convex::Iterate& start) {
    std::vector<Task> tasks;
    tasks.reserve(points.size());
    for (const Vector& u : points)
      tasks.push_back({recourse_program(model_, sides_at(model_, u)), start});
    std::vector<UpperBound> ceilings =
        context_.prove(tasks, [&](Index k, const convex::Result& answer) {
          return value_bound(model_, answer.x, points[k], context_.repair_cost());
        });
    for (std::size_t k = 0; k < tasks.size() && are_in_set; ++k)
      offer_value(context_, tasks[k].answer, points[k]);
    if (!tasks.empty()) start = std::move(tasks.front().start);
    return ceilings;
  }

  /// Child k picks the factor with the k-th gain, and none with a higher one.
  void branch(double bound, const BudgetNode& node, UpperBound base,
              std::span<const UpperBound> far, search::Expansion<BudgetNode>& expansion) {
    expansion.settle(bound, context_.accept(base));
    if (node.left <= 1) {
      for (const UpperBound& ceiling : far) expansion.settle(bound, context_.accept(ceiling));
      return;
    }
    std::vector<Index> order(far.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](Index k) { return far[k].value; });
    Vector gains;
    for (const Index k : order) {
      const double rise =
          base.value < infinity ? std::max(far[k].value - base.value, 0.0) : infinity;
      gains.push_back(rise / node.left * (1 + (node.left + 8) * epsilon));
      base.is_inexact = base.is_inexact || far[k].is_inexact;
    }
    const auto bound_with = [&](double gain) { return context_.accept(UpperBound(base) += gain); };

    for (std::size_t first = 0; first < order.size(); ++first) {
      const Index picked = node.open[order[first]];
      const Values later = Values(gains).subspan(first + 1);
      for (const double share : {1.0, node.left - std::floor(node.left)}) {
        if (share == 0) continue;
        BudgetNode child{node.base, {}, node.left - share, node.start};
        child.base[picked] = share;
        const double own = share * gains[first];
        const double child_bound = bound_with(own + spend(child.left, later));
        for (std::size_t k = 0; k < later.size() && child_bound < context_.bracket.cutoff(); ++k) {
          // With this factor, the child can at best have it in place of its last pick.
          const double last_share = child.left - std::ceil(child.left - 1);
          const double with_it =
              bound_with(own + spend(child.left - last_share, later) + last_share * later[k]);
          if (static_cast<double>(k) + 1 >= child.left && with_it >= context_.bracket.cutoff()) {
            expansion.settle(bound, with_it);
            break;
          }
          const Index i = node.open[order[first + 1 + k]];
          if (!model_.is_split || std::abs(i - picked) != model_.users_factors())
            child.open.push_back(i);
        }
        expansion.add(bound, child_bound, std::move(child));
      }
    }
  }

  Context& context_;
  const Model& model_;
};

}  // namespace

std::optional<double> budget_of(const Model& model) {
  if (!model.is_polytope() || model.cuts.count() != 1 || model.cuts.entries() != model.factors())
    return std::nullopt;
  const double weight = model.cuts.value.front();
  for (Index i = 0; i < model.factors(); ++i) {
    const double upper = model.limits.upper[i];
    if (model.cuts.value[i] != weight || model.limits.lower[i] != 0 || (upper != 1 && upper != 0))
      return std::nullopt;
  }
  const double budget = model.cut_sides.front() / weight;
  const bool is_exact = std::fma(budget, weight, -model.cut_sides.front()) == 0;
  return weight > 0 && is_exact && budget > 0 && budget <= largest_budget ? std::optional(budget)
                                                                          : std::nullopt;
}

void search_budget(Context& context) {
  const Model& model = context.model;
  BudgetNode root{Vector(model.factors()), {}, budget_of(model).value_or(0), context.cache.start};
  for (Index i = 0; i < model.factors(); ++i) {
    if (model.limits.upper[i] > 0) root.open.push_back(i);
  }
  const std::unique_ptr<search::Search> search =
      std::make_unique<search::BestFirstSearch<BudgetNode>>(
          std::make_unique<BudgetBrancher>(context), std::move(root), context.bracket,
          context.memory);
  search::run({&search, 1}, context.bracket, context.options, context.deadline);
}

}  // namespace quadbound::worst_case
