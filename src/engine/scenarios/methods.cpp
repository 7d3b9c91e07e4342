#include "engine/scenarios/methods.hpp"

#include "engine/global/solve.hpp"
#include "engine/proof/objective_scale.hpp"
#include "engine/scenarios/evaluation.hpp"
#include "engine/scenarios/expansion.hpp"

namespace quadbound::scenarios {
namespace {

/// The convex engines solve a program of this size at once, and certify more of its bounds.
constexpr double small_expansion = 1e5;
/// Cuts need more passes with each linking variable, so there must be so many scenarios for each.
constexpr Index scenarios_per_link = 4;
/// A search over more continuous linking variables does not end.
constexpr Index most_continuous_links = 16;
/// Integer recourse makes the cost jump in a continuous first stage. The jumps of more scenarios
/// than these are small, and their deterministic equivalent is out of reach.
constexpr Index few_scenarios = 16;
/// Cuts are slow to approach a curved cost in more linking variables than these.
constexpr Index most_curved_links = 6;

bool fits_expanded(const Tree& tree, double memory) {
  constexpr double bytes_per_item = 400;
  return bytes_per_item * expanded_size(tree) <= memory;
}

void solve_expansion(Context& context) {
  const Tree& tree = context.tree;
  Options options = context.options;
  options.on_progress = nullptr;
  Summary summary;
  const Point x = qcqp::solve_inner_model(context, options,
                                          expand(tree, Naming::none, context.deadline), summary);
  context.bracket.count_nodes(summary.nodes);
  if (summary.status == Status::unbounded) return context.bracket.resume(infinity, -infinity, true);
  if (summary.objective) context.offer(decisions_of(tree, x), tree.sign() * *summary.objective);
  const double bound = summary.status == Status::infeasible
                           ? infinity
                           : tree.sign() * summary.bound.value_or(-tree.sign() * infinity);
  if (bound <= context.bracket.bound() && context.summary.certified) return;
  context.bracket.withdraw_bound();
  context.bracket.offer_bound(bound);
  context.summary.certified = summary.certified;
}

}  // namespace

bool prefers_expansion(const Tree& tree, const RecourseTraits& traits, double memory) {
  if (tree.ranks.is_shared()) return false;
  const Index scenarios = tree.levels[1].total;
  Index links = 0;
  Index continuous_links = 0;
  for (Index k = 0; k < tree.size(0); ++k) {
    const Index j = tree.parts[0].variables[k];
    if (!traits.is_linking[k] || tree.core.box[j].width() == 0) continue;
    ++links;
    if (!tree.core.is_integer[j]) ++continuous_links;
  }
  if (scenarios == 1) return true;
  if (!traits.is_convex()) {
    const bool is_slow = !traits.fits_kernel || (traits.has_integers && continuous_links > 0);
    return continuous_links > most_continuous_links ||
           (is_slow && tree.leaves().total <= few_scenarios);
  }
  if (traits.curvature && links > most_curved_links) return fits_expanded(tree, memory);
  return !traits.fits_kernel || expanded_size(tree) <= small_expansion ||
         scenarios < scenarios_per_link * links;
}

void decompose_or_expand(Context& context, const RecourseTraits& traits) {
  const std::size_t warnings = context.summary.warnings.size();
  decompose(context, traits);
  const Options& options = context.options;
  const bool is_limited = options.iteration_limit || context.command == Command::bound ||
                          (options.node_limit && context.bracket.nodes() >= *options.node_limit);
  const bool is_proven = context.summary.certified || context.bracket.value() < infinity;
  if ((context.bracket.is_closed() && is_proven) || context.deadline.passed() || is_limited ||
      context.tree.ranks.is_shared() || !fits_expanded(context.tree, context.memory))
    return;
  context.summary.warnings.resize(warnings);
  solve_expansion(context);
}

proof::Units units_of(const Tree& tree, const RecourseTraits& traits) {
  const Model& typical = traits.typical.core;
  Vector lengths;
  for (Index j = 0; j < typical.variables(); ++j)
    lengths.push_back(proof::modest_length(typical.box[j].width(), traits.units[j]));
  quadratic::Quadratic objective = typical.objective;
  objective.tidy();
  // No closer look tells a zero from a small optimum here, so the default absolute gap is tight.
  constexpr double caution = 1e-2;
  const double scale = proof::scale_of(objective, typical.box, lengths);
  return {tree.sign(), caution * std::min(scale, 1.0), caution * scale};
}

Solved solve_inner_tree(const Resources& resources, Options options, const Tree& tree) {
  options.on_progress = nullptr;
  const RecourseTraits traits(tree, no_deadline);
  Context context({resources, options, units_of(tree, traits)}, tree);
  context.run_guarded(
      [&] {
        const bool expands =
            options.method == "expansion" || prefers_expansion(tree, traits, resources.memory);
        expands ? solve_expansion(context) : decompose_or_expand(context, traits);
      },
      tree.ranks);
  std::optional<Evaluation> point;
  if (!context.best.empty()) point = evaluate(tree, context.best, resources.threads);
  Solved solved{context.summary, std::move(context.best)};
  context.bracket.conclude(point, solved.summary);
  return solved;
}

}  // namespace quadbound::scenarios
