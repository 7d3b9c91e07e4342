// These are the public entry points of the kind.

#include "kinds/stochastic/solve.hpp"

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "engine/scenarios/derived_trees.hpp"
#include "engine/scenarios/expansion.hpp"
#include "engine/scenarios/methods.hpp"
#include "engine/scenarios/planning.hpp"
#include "kinds/stochastic/plans.hpp"
#include "kinds/stochastic/validate.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stochastic {
namespace {

using scenarios::Decisions, scenarios::Tree;

/// One solve. `tree_` is the user's, and `solved()` has the CVaR as a part of its expected cost.
class TreeSolve {
 public:
  TreeSolve(const Problem& problem, const Call& call, Scaffold& scaffold, Result& result)
      : cvar_(problem.cvar),
        call_(call),
        options_(call.options),
        scaffold_(scaffold),
        result_(result),
        threads_(scaffold.resources().threads),
        sample_(options_.planning.sample
                    ? std::optional(Sample{*options_.planning.sample, options_.seed})
                    : std::nullopt),
        tree_(grow_tree(validate(problem), sample_, scaffold.ranks(), scaffold.deadline())) {
    if (scaffold.ranks().is_shared() && options_.method == "expansion")
      throw InputError("method", "expansion runs on one rank only");
    if (const Vector& fixed = options_.planning.first_stage; !fixed.empty()) {
      require_values("first_stage", fixed, tree_.size(0), "one for each first-stage variable");
      fix_first_stage(tree_, fixed);
    }
    if (cvar_.weight > 0) with_tail_ = with_risk(tree_);
  }

  void run(const Solution* start, Retained* retained) {
    const scenarios::Comparisons comparisons(options_, scaffold_.resources(), tree_.ranks,
                                             side_problems());
    if (start != nullptr) read_start(*start);
    const scenarios::RecourseTraits traits(solved(), scaffold_.deadline());
    const bool expands = options_.method == "expansion" ||
                         (options_.method == "auto" &&
                          prefers_expansion(solved(), traits, scaffold_.resources().memory));
    expands ? solve_expanded(retained) : solve_decomposed(traits, retained);
    result_.details["scenarios"] = {static_cast<double>(tree_.leaves().total)};
    if (sample_) {
      result_.warnings.push_back(fmt::format(
          "the bracket is that of a sample of {} scenarios, and not of the whole distribution",
          sample_->size));
    }
    comparisons.report(result_);
  }

 private:
  [[nodiscard]] Tree with_risk(Tree tree) const {
    return cvar_.weight > 0 ? with_cvar(std::move(tree), cvar_.weight, cvar_.level)
                            : std::move(tree);
  }
  [[nodiscard]] const Tree& solved() const { return with_tail_ ? *with_tail_ : tree_; }

  [[nodiscard]] scenarios::SideProblems side_problems() const {
    return {
        [this](const Resources& resources) {
          return solve_inner_tree(resources, options_, with_risk(foresight_tree(tree_))).summary;
        },
        [this](const Resources& resources) -> std::optional<Vector> {
          const scenarios::Solved mean =
              solve_inner_tree(resources, options_, mean_tree(tree_, scenarios::Averaging::exact));
          if (!mean.summary.objective) return std::nullopt;
          return mean.decisions[0];
        },
        [this](const Resources& resources, const Vector& first_stage) {
          Tree fixed = tree_;
          fix_first_stage(fixed, first_stage);
          return solve_inner_tree(resources, options_, with_risk(std::move(fixed))).summary;
        }};
  }

  void read_start(const Solution& start) {
    start_ = decisions_of(tree_, start);
    const scenarios::Judgement found = judge(tree_, cvar_, start_, threads_);
    start_judged_ = found;
    if (with_tail_) start_ = with_tail(tree_, std::move(start_), found.costs, cvar_.level);
  }

  /// It writes the decisions into the result.
  Evaluation report(Decisions decisions, Summary& summary) {
    if (with_tail_) decisions = without_tail(tree_, std::move(decisions));
    scenarios::Judgement found = judge(tree_, cvar_, decisions, threads_);
    describe_costs(tree_, cvar_, found.costs, summary);
    result_.solution = solution_of(tree_, std::move(decisions));
    result_.solution.costs = std::move(found.costs);
    result_.solution.sample = sample_;
    for (Index d = 1; d < tree_.stages() && tree_.ranks.is_shared(); ++d)
      result_.own_nodes.push_back(tree_.levels[d].numbers);
    return {found.objective, found.violation};
  }

  void solve_expanded(Retained* retained) {
    constexpr double largest_named = 1e5;  // Names serve only the warnings.
    const Tree& tree = solved();
    const quadratic::Model model = expand(
        tree,
        expanded_size(tree) <= largest_named ? scenarios::Naming::by_node : scenarios::Naming::none,
        scaffold_.deadline());
    const Vector start = scenarios::expanded_point(start_);
    qcqp::solve_model(scaffold_, options_,
                      {.model = model,
                       .method = qcqp::general_methods(call_.command).front(),
                       .start = start.empty() ? nullptr : &start,
                       .judge =
                           [&](const Vector& x, Summary& summary) {
                             return report(scenarios::decisions_of(tree, x), summary);
                           },
                       .retained = retained != nullptr ? &retained->expansion : nullptr});
  }

  void solve_decomposed(const scenarios::RecourseTraits& traits, Retained* retained) {
    const Tree& tree = solved();
    scenarios::Context context(scaffold_.context(units_of(tree, traits)), tree);
    if (retained != nullptr) context.retained = &retained->decomposition;
    if (!start_.empty()) context.guess = start_[0];
    if (!start_.empty() && context.accepts_start(start_judged_.violation))
      context.offer(std::move(start_), tree.sign() * start_judged_.objective);
    const auto method =
        options_.method == "auto" ? scenarios::decompose_or_expand : scenarios::decompose;
    scaffold_.run(context, {[&] { method(context, traits); }, [&] { return tree.fingerprint(); },
                            [&](Archive& archive) { transfer(archive, tree, context.best); },
                            [&]() -> std::optional<Evaluation> {
                              if (context.best.empty()) return std::nullopt;
                              return report(std::move(context.best), context.summary);
                            }});
  }

  const Cvar& cvar_;
  const Call& call_;
  const Options& options_;
  Scaffold& scaffold_;
  Result& result_;
  int threads_;
  std::optional<Sample> sample_;
  Tree tree_;
  std::optional<Tree> with_tail_;
  Decisions start_;
  Evaluation start_judged_;
};

}  // namespace

MethodNames method_names() {
  return {"auto", "decomposition", "expansion"};
}

Result run(const Problem& problem, const Call& call, const Solution* start, Retained* retained) {
  const Outline outline{.sense = problem.core.sense,
                        .methods = method_names(),
                        .steps = qcqp::outline_of(Sense::min, {}).steps,
                        .is_preemptible = !Ranks(call.communicator).is_shared(),
                        .has_scenarios = true,
                        .has_distribution = true};
  return Scaffold::solve<Result>(call, outline, [&](Scaffold& scaffold, Result& result) {
    scaffold.require_one_request(start != nullptr);
    TreeSolve(problem, call, scaffold, result).run(start, retained);
  });
}

Result solve(const Problem& problem, const Options& options) {
  return run(problem, {options});
}

Result solve(const Problem& problem, const quadbound_communicator& ranks, const Options& options) {
  return run(problem, {options, Command::solve, {}, &ranks});
}

Result solve_from(const Problem& problem, const Solution& start, const Options& options) {
  return run(problem, {options}, &start);
}

Result bound(const Problem& problem, const Options& options) {
  return run(problem, {options, Command::bound});
}

}  // namespace quadbound::stochastic
