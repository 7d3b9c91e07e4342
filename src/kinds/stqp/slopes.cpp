#include "kinds/stqp/slopes.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace quadbound::stqp {
namespace {

constexpr double first_leaf_budget = 1e6;   // Few scenarios of a hundred decisions need more.
constexpr double first_walk_budget = 1e5;   // A cell that needs more is better split.
constexpr double first_cell_budget = 2e3;   // An inner search has so many cells at first.
constexpr std::int32_t most_effort = 3;     // One search must not hold up the deadline.
constexpr Index cells_per_round = 8;        // Their new vertices fill the lanes.
constexpr double searches_bytes = 1 << 25;  // The searches that advance together take about this.
constexpr double bytes_per_search = 1 << 14;
constexpr double negligible_part = 16;     // One part in so many of a tolerance is not worth work.
constexpr double slopes_per_decision = 4;  // An inner search needs about so many.

Index searches_at_once(const StageView& stage) {
  const auto matrix = static_cast<double>(sizeof(double) * stage.size * stage.size);
  return static_cast<Index>(searches_bytes / (bytes_per_search + matrix));
}

}  // namespace

void ChildQueries::add(Index node, Values path, const Subdivision& problem,
                       Subdivision::Vertex vertex, Index size) {
  nodes.push_back(node);
  accuracies.push_back(problem.accuracy_for(vertex));
  paths.insert(paths.end(), path.begin(), path.end() - 1);
  paths.resize(paths.size() + size + 1);
  const std::span<double> own = std::span(paths).last(size + 1);
  problem.write_shares(vertex, own);
  for (double& share : own) share *= path.back();
}

/// This is branch and bound on one node's shares, for one path above it.
class SlopeSolver::NodeSearch {
 public:
  NodeSearch(const SlopeSolver& solver, Index d, Index its_node, Values its_path, Accuracy accuracy)
      : node(its_node),
        path(its_path),
        problem(solver.model_.stage(d), node, path, path.back()),
        solver_(&solver),
        accuracy_(accuracy),
        cells_left_(budget_at(first_cell_budget, accuracy.effort)),
        in_hand_{{-infinity, problem.whole()}} {
    problem.require(in_hand_[0].cell, accuracy.tolerance * first_shortfall);
  }

  /// It bounds the cells whose slopes have arrived, and asks for those of the next ones.
  void advance() {
    const Subdivision::Targets targets =
        solver_->targets(problem.best_value(), accuracy_.tolerance);
    for (const auto& [earlier, cell] : in_hand_) {
      Subdivision::Outcome outcome = problem.relax(cell, targets);
      const double bound = std::max(earlier, outcome.bound);
      work += outcome.work;
      --cells_left_;
      if (outcome.children.empty()) settled_ = std::min(settled_, bound);
      for (Cell& child : outcome.children) {
        open_.push_back({bound, std::move(child)});
        std::ranges::push_heap(open_, std::greater(), &Open::bound);
      }
    }
    in_hand_.clear();
    while (std::ssize(in_hand_) < cells_per_round && cells_left_ > 0 && !open_.empty() &&
           open_.front().bound < targets.cutoff) {
      std::ranges::pop_heap(open_, std::greater(), &Open::bound);
      const Open& next = in_hand_.emplace_back(std::move(open_.back()));
      open_.pop_back();
      problem.require(next.cell, problem.best_value() - next.bound);
    }
  }

  [[nodiscard]] bool is_finished() const { return in_hand_.empty(); }
  [[nodiscard]] SlopeRange slope() const {
    return {std::min(settled_, open_.empty() ? infinity : open_.front().bound),
            problem.best_value(), 0};
  }

  Index node;
  Values path;
  Subdivision problem;
  double work = 0;

 private:
  static constexpr double first_shortfall = 10;  // This is in tolerances, and a guess.

  struct Open {
    double bound;
    Cell cell;
  };

  const SlopeSolver* solver_;
  Accuracy accuracy_;
  double cells_left_;
  double settled_ = infinity;
  std::vector<Open> open_;
  std::vector<Open> in_hand_;
};

SlopeSolver::SlopeSolver(Context& context) : context_(context), model_(context.model) {}

Subdivision::Targets SlopeSolver::targets(double value, double tolerance) const {
  const std::optional<Index> limit = context_.options.iteration_limit;
  return {value, value - tolerance, tolerance / negligible_part,
          limit ? std::min(static_cast<double>(*limit), first_walk_budget) : first_walk_budget,
          limit ? 0 : most_effort};
}

double SlopeSolver::leaf_budget(std::int32_t effort) const {
  const double budget = budget_at(first_leaf_budget, effort);
  const std::optional<Index> limit = context_.options.iteration_limit;
  return limit ? std::min(static_cast<double>(*limit), budget) : budget;
}

std::optional<std::vector<SlopeRange>> SlopeSolver::solve_leaves(const ChildQueries& queries) {
  std::int32_t effort = 0;
  for (const Accuracy& accuracy : queries.accuracies) effort = std::max(effort, accuracy.effort);
  std::vector<SlopeRange> sums(queries.nodes.size());
  if (!context_.worker().sum_slopes(
          {queries.nodes, queries.paths, leaf_budget(effort), queries.meanwhile}, sums,
          context_.own_deadline))
    return std::nullopt;
  for (const SlopeRange& sum : sums) work_ += sum.work / context_.backend.speed();
  return sums;
}

bool SlopeSolver::search_together(Index d, std::span<NodeSearch> searches) {
  std::vector<NodeSearch*> active;
  for (NodeSearch& search : searches) active.push_back(&search);
  while (!active.empty()) {
    ChildQueries queries;
    std::vector<std::pair<NodeSearch*, Subdivision::Vertex>> askers;
    for (NodeSearch* const search : active) {
      for (const Subdivision::Vertex vertex : search->problem.take_requests()) {
        queries.add(search->node, search->path, search->problem, vertex, model_.stage(d).size);
        askers.emplace_back(search, vertex);
      }
    }
    const std::optional<std::vector<SlopeRange>> slopes = solve(d, queries);
    if (!slopes) return false;
    for (std::size_t k = 0; k < askers.size(); ++k)
      askers[k].first->problem.record(askers[k].second, (*slopes)[k]);
    for_each_chunk(context_.threads, std::ssize(active), cells_per_round,
                   [&](Index begin, Index end) {
                     for (Index k = begin; k < end && !context_.own_deadline.passed(); ++k)
                       active[k]->advance();
                   });
    if (context_.own_deadline.passed()) return false;
    std::erase_if(active, [](const NodeSearch* search) { return search->is_finished(); });
  }
  for (const NodeSearch& search : searches) work_ += search.work;
  return true;
}

std::optional<std::vector<SlopeRange>> SlopeSolver::solve(Index d, const ChildQueries& queries) {
  if (queries.nodes.empty()) return std::vector<SlopeRange>();
  if (model_.stage(d + 1).is_last) return solve_leaves(queries);
  const StageView& children = model_.stage(d + 1);
  const Index length = children.above + 1;
  std::vector<SlopeRange> sums(queries.nodes.size());
  std::vector<NodeSearch> searches;
  std::vector<Index> askers;
  const auto finish = [&] {
    if (!search_together(d + 1, searches)) return false;
    for (std::size_t k = 0; k < searches.size(); ++k) sums[askers[k]] += searches[k].slope();
    searches.clear();
    askers.clear();
    return true;
  };
  // The searches of one child are neighbours, so that they share the work on its leaves.
  for (Index first = 0, end = 0; first < std::ssize(sums); first = end) {
    const Index node = queries.nodes[first];
    while (end < std::ssize(sums) && queries.nodes[end] == node) ++end;
    for (Index k = model_.first_child(d, node); k < model_.first_child(d, node + 1); ++k) {
      for (Index q = first; q < end; ++q) {
        Accuracy accuracy = queries.accuracies[q];
        accuracy.tolerance *= children.weight[k] / model_.stage(d).weight[node];
        searches.emplace_back(*this, d + 1, k, Values(queries.paths).subspan(q * length, length),
                              accuracy);
        askers.push_back(q);
        if (std::ssize(searches) == searches_at_once(children) && !finish()) return std::nullopt;
      }
    }
  }
  return finish() ? std::optional(std::move(sums)) : std::nullopt;
}

/// It writes the shares of a stage, and replaces the paths to its nodes by those to their children.
bool SlopeSolver::complete_stage(Index d, Accuracy accuracy, Vector& paths, Vector& shares) {
  const StageView& stage = model_.stage(d);
  ChildQueries below;
  for (Index first = 0; first < stage.count; first += searches_at_once(stage)) {
    std::vector<NodeSearch> searches;
    for (Index k = first; k < std::min(first + searches_at_once(stage), stage.count); ++k) {
      searches.emplace_back(
          *this, d, k, Values(paths).subspan(stage.parent[k] * (stage.above + 1), stage.above + 1),
          Accuracy{accuracy.tolerance * stage.weight[k], accuracy.effort});
    }
    if (!search_together(d, searches)) return false;
    for (const NodeSearch& search : searches) {
      const Subdivision::Vertex best = std::max(search.problem.best(), 0);
      search.problem.write_shares(
          best, std::span(shares).subspan(search.node * stage.shares(), stage.shares()));
      below.add(search.node, search.path, search.problem, best, stage.size);
    }
  }
  paths = std::move(below.paths);
  return true;
}

StoredPlan SlopeSolver::complete(Vector first_stage, Accuracy accuracy) {
  Vector paths = first_stage;
  Plan upper{std::move(first_stage)};
  bool has_time = true;
  for (Index d = 1; d + 1 < model_.stages(); ++d) {
    const Index width = model_.stage(d).shares();
    Vector& shares =
        upper.emplace_back(model_.stage(d).count * width, 1 / static_cast<double>(width));
    has_time = has_time && complete_stage(d, accuracy, paths, shares);
  }
  return context_.worker().respond(upper, leaf_budget(accuracy.effort), context_.own_deadline);
}

double first_slopes_work(const Model& model) {
  double slopes = 1;
  double work = 0;
  for (Index d = 0; d + 1 < model.stages(); ++d) {
    slopes *= (d == 0 ? 2 : slopes_per_decision) * static_cast<double>(model.stage(d).shares());
    work += 1e3 * slopes * static_cast<double>(model.spread(d).total);
  }
  return work + slopes * static_cast<double>(model.spread_of_leaves().total) *
                    usual_search_work(model.leaves());
}

}  // namespace quadbound::stqp
