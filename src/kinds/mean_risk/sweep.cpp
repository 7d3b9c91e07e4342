#include "kinds/mean_risk/sweep.hpp"

#include "engine/global/solve.hpp"
#include "kinds/mean_risk/ellas.hpp"

namespace quadbound::mean_risk {
namespace {

/// One tree of dives is quicker than several integer programs with fewer variables than these.
constexpr Index least_integer_program = 500;
constexpr int most_idle_lines = 3;

bool has_rows(const Model& model) {
  return !model.problem.b.empty() || !model.problem.beq.empty();
}

/// With no negative cost, a path gains nothing from a cycle.
bool has_exact_algorithm(const Model& model) {
  if (!model.graph || has_rows(model)) return false;
  const Structure type = model.problem.graph->type;
  return type == Structure::spanning_tree ||
         (type == Structure::shortest_path && std::ranges::min(model.cost) >= 0);
}

bool suits_general_solver(const Model& model) {
  const bool has_many_subtours =
      model.graph && model.graph->can_have_cycles() &&
      (model.problem.graph->type != Structure::shortest_path || std::ranges::min(model.cost) < 0);
  return model.variables() >= least_integer_program && !has_many_subtours &&
         (model.problem.A.is_sparse() || std::ssize(model.problem.b) <= model.variables());
}

/// Its one node is the frontier, and it adds the tangent at the worst corner.
class Sweeper final : public search::Brancher<Frontier> {
 public:
  explicit Sweeper(Context& context)
      : context_(context),
        model_(context.model),
        variances_(model_.risk.spare_diagonal(context.deadline)) {
    if (!has_exact_algorithm(model_)) program_ = model_.constraints();
  }

  [[nodiscard]] Index batch_size() const override { return 1; }
  [[nodiscard]] double bytes(const Frontier& /*node*/) const override { return 0; }
  [[nodiscard]] std::string name() const override { return "frontier"; }
  void transfer(Archive& archive, Frontier& node) const override { node.transfer(archive); }

  search::Expansion<Frontier> expand(std::vector<search::Region<Frontier>> batch,
                                     const search::Pause& /*pause*/) override {
    auto& [bound, frontier] = batch.front();
    const double slope = next_slope(frontier);
    Vector costs = model_.cost;
    add_multiple(costs, slope, variances_);
    const double least = program_ ? solve_program(costs) : run_algorithm(costs);
    frontier.add({slope, least - 2 * epsilon * (sum_of_sizes(model_.cost) + sum_of_sizes(costs))});
    const double risen = frontier.worst_corner().bound;
    idle_lines_ = risen > bound || context_.deadline.passed() ? 0 : idle_lines_ + 1;
    search::Expansion<Frontier> expansion;
    if (idle_lines_ > most_idle_lines) {
      expansion.settle(bound, risen);
    } else {
      expansion.add(bound, risen, std::move(frontier));
    }
    return expansion;
  }

 private:
  /// A corner with no deviation has no tangent, and so the slopes steepen step by step.
  double next_slope(const Frontier& frontier) {
    constexpr double longest_step = 16;
    if (model_.most_deviation() == 0) return 0;
    const double typical = std::sqrt(sum_of_sizes(variances_) / 2);
    const double deviation = steepest_ == 0 ? typical : frontier.worst_corner().deviation;
    const double tangent = model_.beta / (2 * deviation);
    const double slope = deviation > 0 ? tangent : longest_step * steepest_;
    steepest_ = std::max(steepest_, slope);
    return slope;
  }

  /// These two offer their point, and return a bound on its cost.
  double run_algorithm(const Vector& costs) {
    const Vector x = model_.graph->optimise(costs);
    if (x.empty()) return -infinity;
    double size = 0;
    for (std::size_t e = 0; e < x.size(); ++e) size += x[e] * std::abs(costs[e]);
    context_.offer(x);
    // Dijkstra's method compares rounded lengths.
    return dot(costs, x) - 4 * epsilon * static_cast<double>(model_.problem.graph->nodes) * size;
  }

  double solve_program(const Vector& costs) {
    constexpr double rough_gap = 1e-2;  // This is relative, and serves until there is a point.
    program_->objective = {};
    for (Index j = 0; j < model_.variables(); ++j)
      program_->objective.linear.push_back({j, costs[j]});
    program_->objective.tidy();
    const proof::Bracket& bracket = context_.bracket;
    Options options{.gap = rough_gap, .threads = context_.threads, .seed = context_.options.seed};
    if (bracket.value() < infinity) {
      const double open_gap =
          std::min(bracket.value() - bracket.bound(), rough_gap * std::abs(bracket.value()));
      options.gap = 0;
      options.abs_gap = std::max(bracket.allowed_gap(bracket.value()) / 2, open_gap / 8);
    }
    Summary summary;
    const Vector x = qcqp::solve_inner_model(context_, options, *program_, summary);
    if (summary.objective) offer_if_feasible(x);
    if (!summary.certified) return -infinity;
    return summary.status == Status::infeasible ? infinity : summary.bound.value_or(-infinity);
  }

  /// The programs that follow rule out the cycles of a point that has some.
  void offer_if_feasible(Vector x) {
    for (double& entry : x) entry = std::round(entry) + 0.0;
    if (violation_at(model_, x) <= proof::feasibility_tolerance)
      return context_.offer(std::move(x));
    for (const Cut& cut : model_.graph ? model_.graph->separate(x) : std::vector<Cut>()) {
      program_->add_row(function_of(cut), {-infinity, cut.side});
      idle_lines_ = 0;
    }
  }

  Context& context_;
  const Model& model_;
  Vector variances_;
  std::optional<quadratic::Model> program_;
  double steepest_ = 0;
  int idle_lines_ = 0;
};

}  // namespace

bool can_sweep(const Model& model) {
  return !model.problem.oracle && model.risk.is_diagonal();
}

bool does_sweep_pay(const Model& model) {
  return has_exact_algorithm(model) || suits_general_solver(model);
}

std::unique_ptr<search::Search> make_sweep(Context& context) {
  const Model& model = context.model;
  Frontier frontier(model.beta, model.most_deviation());
  frontier.add({0, least_mean(model)});
  return std::make_unique<search::BestFirstSearch<Frontier>>(
      std::make_unique<Sweeper>(context), std::move(frontier), context.bracket, context.memory);
}

}  // namespace quadbound::mean_risk
