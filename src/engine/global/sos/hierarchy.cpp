#include "engine/global/sos/hierarchy.hpp"

#include <fmt/format.h>

#include "core/memory.hpp"
#include "engine/convex/engines.hpp"
#include "engine/global/sos/relaxation.hpp"
#include "engine/global/sos/size.hpp"

namespace quadbound::sos {
namespace {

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

LevelResult bound_by_hierarchy(const System& system, const Options& options,
                               const Resources& resources, proof::Bracket& bracket,
                               Summary& summary) {
  const Level level = level_as_in(options, system);
  const Cliques cliques =
      options.method == "bsos"
          ? one_clique(system)
          : chordal_cliques(system, std::ssize(system.ranges), asks_for(options, "merging"));
  const Factors factors(system, level, cliques);
  const Size size = estimate_size(factors, level, cliques);
  if (!(size.bytes <= resources.memory)) {
    summary.warnings.push_back(
        fmt::format("level {} with kappa {} was not built: about {:.3g} products, {:.3g} monomials "
                    "and blocks of "
                    "order up to {:.6g} need about {:.3g} MiB, and the limit is {:.0f} MiB",
                    level.depth, level.kappa, size.products, size.moments, size.largest_block,
                    size.bytes / mebibyte, resources.memory / mebibyte));
    bracket.note_obstacle(Status::memory_limit);
    return {};
  }
  if (level.is_as_written) warn_of_trust(system, summary);
  Relaxation relaxation = relax(system, factors, level, cliques, resources.deadline);
  if (resources.deadline.passed()) return {};

  const conic::Program& program = relaxation.program;
  const conic::Limits limits{.iterations = options.iteration_limit.value_or(100'000),
                             .tolerance = std::clamp(options.gap / 100, 1e-9, 1e-3),
                             .absolute = bracket.slack(0) / 10};
  const auto solve = [&] {
    conic::Answers answers = solve_all({&program, 1}, limits, options, resources);
    bracket.offer_bound(answers.each[0].bound);
    return answers;
  };
  conic::Answers answers = solve();
  if (answers.each[0].outcome == conic::Outcome::unbounded) {
    summary.warnings.emplace_back(
        "this level has no certificate, so the bound also uses the range of each monomial");
    impose_ranges(relaxation, 0);
    answers = solve();
  }
  const conic::Answer& answer = answers.each[0];
  if (answer.outcome == conic::Outcome::cut_short && !resources.deadline.passed() &&
      !(answer.objective - answer.bound <= bracket.slack(answer.bound))) {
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
  summary.details["equations"] = {
      static_cast<double>(1 + program.variables() - answer.dependent_columns)};
  return {Moments{relaxation.columns, answer.iterate.x, system.ranges}.likely_points(),
          answers.has_used_backend};
}

void refuse_elimination(const Options& options) {
  if (asks_for(options, "elimination")) throw InputError("with", "elimination is only for pooling");
}

}  // namespace quadbound::sos
