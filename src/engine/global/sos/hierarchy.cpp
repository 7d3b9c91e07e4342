#include <fmt/format.h>

#include "core/memory.hpp"
#include "engine/convex/automatic.hpp"
#include "engine/global/sos/factors.hpp"
#include "engine/global/sos/relaxation.hpp"
#include "linalg/gram_factor.hpp"

namespace quadbound::sos {
namespace {

constexpr Index most_level_iterations = 100'000;  // One level is the whole answer, so it runs long.

Level level_as_in(const Options& options, const System& system) {
  return {
      .depth = options.hierarchy.level.value_or(2),
      .kappa = options.hierarchy.kappa.value_or(std::max(1, (system.objective.degree() + 1) / 2)),
      .is_as_written = options.hierarchy.scaling == "as-written",
      .is_reduced = asks_for(options, "reduced-multipliers"),
      .has_mccormick_rows = asks_for(options, "mccormick")};
}

void warn_of_trust(const System& system, Summary& summary) {
  const auto unproven = std::ranges::count_if(system.inequalities, [&](const Polynomial& g) {
    return g.range(system.ranges).upper > 1 + 1e-12;
  });
  if (unproven == 0) return;
  summary.warnings.push_back(fmt::format(
      "the box does not show that {} of the inequalities g >= 0 have g <= 1; as written, the bound "
      "holds only if they do",
      unproven));
}

}  // namespace

bool asks_for(const Options& options, std::string_view variant) {
  return std::ranges::find(options.hierarchy.with, variant) != options.hierarchy.with.end();
}

std::vector<Vector> bound_by_hierarchy(const System& system, const SolveContext& context) {
  const Options& options = context.options;
  proof::Bracket& bracket = context.bracket;
  Summary& summary = context.summary;
  const Level level = level_as_in(options, system);
  const Cliques cliques = options.method == "bsos"
                              ? one_clique(system)
                              : chordal_cliques(system, std::ssize(system.ranges),
                                                asks_for(options, "merging"), context.deadline);
  const Factors factors(system, level, cliques, context.deadline);
  const Size size = estimate_size(factors, level, cliques);
  if (!(size.bytes <= context.memory)) {
    summary.warnings.push_back(
        fmt::format("level {} with kappa {} was not built: about {:.3g} products, {:.3g} monomials "
                    "and blocks of "
                    "order up to {:.6g} need about {:.3g} MiB, and the limit is {:.0f} MiB",
                    level.depth, level.kappa, size.products, size.moments, size.largest_block,
                    size.bytes / mebibyte, context.memory / mebibyte));
    bracket.note_obstacle(Status::memory_limit);
    return {};
  }
  if (level.is_as_written) warn_of_trust(system, summary);
  Relaxation relaxation = relax(system, factors, level, cliques, context.deadline);
  if (context.deadline.passed()) return {};

  const convex::Program& program = relaxation.program;
  const convex::Limits limits{.iterations = options.iteration_limit.value_or(most_level_iterations),
                              .tolerance = std::clamp(options.gap / 100, 1e-9, 1e-3),
                              .absolute = bracket.allowed_gap(0) / 10};
  const auto solve = [&] {
    convex::Result found = convex::AutomaticSolver(options, context).solve_one(program, limits);
    bracket.offer_bound(found.bound.value);
    return found;
  };
  convex::Result answer = solve();
  if (answer.outcome == convex::Outcome::unbounded) {
    summary.warnings.emplace_back(
        "this level has no certificate, so the bound also uses the range of each monomial");
    impose_ranges(relaxation, 0);
    answer = solve();
  }
  if (answer.outcome == convex::Outcome::unfinished && !context.deadline.passed() &&
      !(answer.objective - answer.bound.value <= bracket.allowed_gap(answer.bound.value))) {
    summary.warnings.emplace_back(
        "the solver stopped early, so the level's own value may be better");
  }
  bracket.count_nodes(1);
  summary.details["level"] = {static_cast<double>(level.depth)};
  summary.details["kappa"] = {static_cast<double>(level.kappa)};
  summary.details["cliques"] = {static_cast<double>(cliques.size())};
  summary.details["block_order"] = {size.largest_block};
  summary.details["multipliers"] = {static_cast<double>(program.first_cone_row())};
  // The constant's equation is the bound itself.
  const GramFactor columns(program.rows.transposed(program.variables()), program.rows.count(),
                           infinity, context.deadline);
  summary.details["equations"] = {
      static_cast<double>(1 + program.variables() - std::ssize(columns.dependent()))};
  return Moments{relaxation.columns, answer.x, system.ranges}.likely_points();
}

void refuse_elimination(const Options& options) {
  if (asks_for(options, "elimination")) throw InputError("with", "elimination is only for pooling");
}

}  // namespace quadbound::sos
