#include "engine/scenarios/evaluation.hpp"

#include <array>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "engine/proof/point.hpp"

namespace quadbound::scenarios {
namespace {

constexpr Index nodes_in_chunk = 16'384;  // Each chunk copies the core.

struct Verdict {
  AccurateSum objective;
  double violation = 0;
};

std::array<double, 2> leading_parts(AccurateSum sum) {
  const double high = sum.value();
  sum.add(-high);
  return {high, std::isfinite(high) ? sum.value() : 0};
}

CompensatedSum narrowed(const AccurateSum& sum) {
  CompensatedSum result;
  for (const double part : leading_parts(sum)) result.add(part);
  return result;
}

double sum_over(const Ranks& ranks, const AccurateSum& own) {
  AccurateSum sum;
  for (const double part : leading_parts(own)) {
    for (const double of_rank : ranks.each(part)) sum.add(of_rank);
  }
  return sum.value();
}

class NodeJudge {
 public:
  NodeJudge(const Tree& tree, const Decisions& decisions)
      : tree_(tree),
        decisions_(decisions),
        view_(tree),
        path_(tree.core.variables()),
        node_on_path_(tree.stages(), -1),
        has_integers_(tree.core.has_integers()) {}

  /// It returns the cost of the node's own terms, with the digits that other stages may cancel to.
  CompensatedSum judge(Index stage, Index node) {
    const Model& model = view_.at(stage, node);
    tree_.descend_to(stage, node, [&](Index d, Index k) {
      if (std::exchange(node_on_path_[d], k) == k) return;
      const double* next = decisions_[d].data() + k * tree_.size(d);
      for (const Index j : tree_.parts[d].variables) place(model, j, *next++);
    });
    const Part& part = tree_.parts[stage];
    for (const Index i : part.rows) note(row_violation(model, model.rows[i]));
    for (const Index k : part.cones) note(proof::miss_of(model.cones[k], path_).violation());

    CompensatedSum cost;
    if (part.has_constant) cost.add(model.objective.constant);
    for (const Index k : part.linear) {
      const auto [j, coefficient] = model.objective.linear[k];
      cost.add_product(coefficient, path_[j]);
    }
    if (part.products.empty()) return cost;
    AccurateSum whole = cost.widened();
    for (const Index k : part.products) {
      const auto [i, j, coefficient] = model.objective.products[k];
      whole.add_product(coefficient, path_[i], path_[j]);
    }
    return narrowed(whole);
  }

  double violation = 0;

 private:
  void note(double miss) {
    if (!(miss <= violation)) violation = std::isnan(miss) ? infinity : miss;
  }

  void place(const Model& model, Index j, double value) {
    if (has_integers_ && model.is_integer[j]) {
      note(std::abs(value - std::round(value)));
      value = proof::as_judged(value);
      note(std::abs(value - model.box[j].clamp(value)));
    }
    if (!(value >= model.box[j].lower && value <= model.box[j].upper))
      note(quadratic::relative_violation(value, model.box[j]));
    path_[j] = value;
  }

  /// Plain arithmetic settles a linear row whose miss and rounding are both negligible.
  [[nodiscard]] double row_violation(const Model& model, const quadratic::Row& row) const {
    constexpr double negligible = 1e-9;
    double activity = 0;
    double size = 0;
    for (const auto& [j, coefficient] : row.function.linear) {
      activity += coefficient * path_[j];
      size += std::abs(coefficient * path_[j]);
    }
    const double miss = std::max(row.sides.lower - activity, activity - row.sides.upper);
    const double error = epsilon * static_cast<double>(row.function.linear.size() + 2) * size;
    if (!row.is_linear() || !(miss + error <= negligible))
      return proof::violation_of(model, row, path_);
    return miss <= violation ? 0 : miss / std::max(1.0, std::abs(activity));
  }

  const Tree& tree_;
  const Decisions& decisions_;
  NodeModel view_;
  Vector path_;
  std::vector<Index> node_on_path_;
  bool has_integers_;
};

}  // namespace

Judgement evaluate(const Tree& tree, const Decisions& decisions, int threads) {
  Verdict total;
  std::vector<CompensatedSum> paths(1);  // Each node above the leaves has the cost down to it.
  Vector costs = zeros(tree.leaves().count());
  for (Index d = 0; d < tree.stages(); ++d) {
    const Level& level = tree.levels[d];
    const bool is_last = d + 1 == tree.stages();
    const std::vector<CompensatedSum> above =
        std::exchange(paths, std::vector<CompensatedSum>(is_last ? 0 : level.count()));
    const auto judge_nodes = [&](Index begin, Index end) {
      NodeJudge judge(tree, decisions);
      CompensatedSum sum;
      for (Index k = begin; k < end; ++k) {
        CompensatedSum cost = judge.judge(d, k);
        sum.add_multiple(level.probability[k], cost);
        cost.add_multiple(1, above[level.parent[k]]);
        if (is_last) {
          costs[k] = cost.value();
        } else {
          paths[k] = cost;
        }
      }
      return Verdict{sum.widened(), judge.violation};
    };
    for (const Verdict& part : map_chunks(threads, level.count(), nodes_in_chunk, judge_nodes)) {
      if (d > 0 || tree.ranks.is_first()) total.objective.add_multiple(1, part.objective);
      total.violation = std::max(total.violation, part.violation);
    }
  }
  return {{sum_over(tree.ranks, total.objective), tree.ranks.most(total.violation)},
          std::move(costs)};
}

}  // namespace quadbound::scenarios
