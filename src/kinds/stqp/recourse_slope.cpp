#include "kinds/stqp/recourse_slope.hpp"

#include <algorithm>

#include "core/fingerprint.hpp"
#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

constexpr double work_between_looks = 1e5;    // A walk can be quicker than reading the clock.
constexpr Index largest_walked_block = 2000;  // A walk holds its block dense.

/// It bounds the slopes of subtrees, on one thread.
class SubtreeSolver {
 public:
  SubtreeSolver(const Context& context, double budget)
      : model_(context.model),
        deadline_(context.own_deadline),
        budget_(budget),
        decisions_(model_.path_length()),
        linear_(model_.stages()) {}

  [[nodiscard]] std::span<double> decisions() { return decisions_; }
  [[nodiscard]] const Slope& totals() const { return totals_; }

  /// It adds the slope of a node, whose ancestors' decisions are in `decisions()`, to the totals.
  void add(Index d, Index node, double mass, double* shares) {
    totals_.value += slope(d, node, mass, shares);
  }

  /// It adds to sums[i] the node's slope at mass 0, when decision `first + i` is raised by `rise`.
  void add_corners(Index d, Index node, Index first, double rise, std::span<double> sums) {
    const StageView& stage = model_.stage(d);
    std::vector<double> best(sums.size(), stage.is_last ? infinity : 0.0);
    for_each_child(d, node, [&](Index child) { add_corners(d + 1, child, first, rise, best); });
    find_linear(d, node);
    row_.resize(stage.above);
    for (Index j = 0; j < stage.size; ++j) {
      std::fill(row_.begin(), row_.end(), 0.0);
      stage.coupling(node).for_each_in_row(j, [&](Index i, double value) { row_[i] = value; });
      const double scale = 2 * stage.factor[node] * rise;
      for (std::size_t i = 0; i < sums.size(); ++i)
        best[i] = std::min(best[i], linear_[d][j] + scale * row_[first + i]);
    }
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += best[i];
  }

 private:
  template <class Visit>
  void for_each_child(Index d, Index node, const Visit& visit) const {
    if (model_.stage(d).is_last) return;
    for (Index k = model_.first_child(d, node); k < model_.first_child(d, node + 1); ++k) visit(k);
  }

  void find_linear(Index d, Index node) {
    const StageView& stage = model_.stage(d);
    linear_[d].resize(stage.size);
    for (Index i = 0; i < stage.size; ++i) {
      linear_[d][i] =
          stage.factor[node] *
          (2 * stage.coupling(node).row_times(i, decisions_.data()) + stage.linear(node, i));
    }
    totals_.work += static_cast<double>(stage.size * (stage.above + 4));
  }

  double slope(Index d, Index node, double mass, double* shares) {
    const StageView& stage = model_.stage(d);
    std::vector<double> slopes(stage.is_last ? 0 : stage.shares());
    for_each_child(d, node, [&](Index child) {
      add_corners(d + 1, child, stage.above, mass, std::span(slopes).first(stage.size));
      slopes.back() += slope(d + 1, child, mass, nullptr);
    });
    if (totals_.work > next_look_at_clock_) {
      next_look_at_clock_ = totals_.work + work_between_looks;
      abandoned_ = deadline_.passed();
    }
    if (abandoned_) return 0;

    find_linear(d, node);
    load_node_problem(stage, node, mass, linear_[d], slopes, graph_);
    walk_.run(graph_, {}, infinity, budget_);
    totals_.work += walk_.work() + 6 * static_cast<double>(stage.size * stage.size);
    totals_.is_cut_short = totals_.is_cut_short || !walk_.open().empty();
    if (shares != nullptr) std::copy(walk_.point().begin(), walk_.point().end(), shares);
    return walk_.bound();
  }

  const Model& model_;
  const Deadline& deadline_;
  double budget_;
  Slope totals_;
  double next_look_at_clock_ = 0;
  bool abandoned_ = false;
  std::vector<double> decisions_;  // They are zero from the second stage on.
  std::vector<std::vector<double>> linear_;
  std::vector<double> row_;
  ConvexityGraph graph_;
  SupportWalk walk_;
};

Index scenario_chunk(const Model& model) {
  return chunk_for(8 * model.stored_entries() / model.spread(1).total);
}

}  // namespace

void load_node_problem(const StageView& stage, Index node, double mass,
                       std::span<const double> linear, std::span<const double> slopes,
                       ConvexityGraph& graph) {
  const Index order = stage.shares();
  const std::span<double> matrix = graph.resize(order);
  const double scale = mass * stage.factor[node];
  for (Index i = 0; i < stage.size; ++i) {
    double* const row = &matrix[i * order];
    for (Index j = 0; j < stage.size; ++j) row[j] = (linear[i] + linear[j]) / 2;
    stage.curvature(node).for_each_in_row(i,
                                          [&](Index j, double value) { row[j] += scale * value; });
    if (!stage.is_last)
      row[stage.size] = matrix[stage.size * order + i] = (linear[i] + slopes[i]) / 2;
  }
  if (!stage.is_last) matrix.back() = slopes.back();
  graph.connect();
}

bool can_bound_slopes(const Model& model) {
  double dense_entries = 0;
  for (Index d = 0; d < model.stages(); ++d) {
    const StageView& stage = model.stage(d);
    if (stage.size > largest_walked_block) return false;
    dense_entries +=
        static_cast<double>(model.spread(d).total * stage.size * (stage.above + stage.size));
  }
  return dense_entries <= std::max(1e9, 4 * static_cast<double>(model.stored_entries()));
}

double default_walk_budget(const Context& context) {
  const Index order = std::min<Index>(context.model.path_length(), 100);
  return static_cast<double>(context.capped(30'000 + 2 * order * order * order));
}

Slope recourse_slope(const Context& context, std::span<const double> decisions, double mass,
                     double budget, Plan* plan) {
  const StageView& scenarios = context.model.stage(1);
  const auto solve_scenarios = [&](Index begin, Index end) {
    if (context.own_deadline.passed()) return Slope{};
    SubtreeSolver solver(context, budget);
    std::copy(decisions.begin(), decisions.end(), solver.decisions().begin());
    for (Index k = begin; k < end; ++k)
      solver.add(1, k, mass, plan != nullptr ? &(*plan)[1][k * scenarios.shares()] : nullptr);
    return solver.totals();
  };
  Slope total;
  for (const Slope& part : map_chunks(context.threads, scenarios.count,
                                      scenario_chunk(context.model), solve_scenarios)) {
    total.value += part.value;
    total.is_cut_short = total.is_cut_short || part.is_cut_short;
    total.work += part.work;
  }
  if (const Ranks& ranks = context.model.ranks(); ranks.is_shared()) {
    std::array sums{total.value, total.is_cut_short ? 1.0 : 0.0, total.work};
    ranks.sum(sums, fingerprint_of(decisions, mass));
    total = {sums[0], sums[1] > 0, sums[2]};
  }
  if (context.deadline.reason()) total.value = -infinity;
  return total;
}

std::vector<double> corner_slopes(const Context& context) {
  const Model& model = context.model;
  const auto solve_scenarios = [&](Index begin, Index end) {
    std::vector<double> sums(model.root().size);
    if (context.own_deadline.passed()) return sums;
    SubtreeSolver solver(context, 0);
    for (Index k = begin; k < end; ++k) solver.add_corners(1, k, 0, 1, sums);
    return sums;
  };
  std::vector<double> total(model.root().size);
  for (const std::vector<double>& part :
       map_chunks(context.threads, model.stage(1).count, scenario_chunk(model), solve_scenarios)) {
    for (std::size_t i = 0; i < total.size(); ++i) total[i] += part[i];
  }
  model.ranks().sum(total);
  if (context.deadline.reason()) std::fill(total.begin(), total.end(), -infinity);
  return total;
}

}  // namespace quadbound::stqp
