#include "engine/worst_case/methods.hpp"

#include <fmt/format.h>

#include "engine/worst_case/sco.hpp"

namespace quadbound::worst_case {
namespace {

constexpr Index most_cube_factors = 30;
constexpr Index few_cube_factors = 7;        // Listing this many beats any search.
constexpr Index least_nlsdr_factors = 14;    // With fewer, the search is quicker.
constexpr Index most_nlsdr_rows = 40;        // With more, the matrix is too large.
constexpr Index listable_cube_factors = 12;  // Listing them beats a search on cones.
constexpr int nlsdr_cut_rounds = 50;         // The rounds end sooner if they stall.

/// It returns false if that has ended the solve.
bool begin_with(Context& context, std::vector<Vector> (*starts_of)(Context&)) {
  const Minorant first = context.begin();
  if (context.is_over()) return false;
  std::vector<Vector> starts = starts_of(context);
  starts.insert(starts.begin(), context.model.farthest(first.slope));
  if (const std::optional<int> wanted = context.options.starts) {
    const std::vector<Vector> more = random_starts(context, *wanted - std::ssize(starts));
    starts.insert(starts.end(), more.begin(), more.end());
    starts.resize(std::min<std::size_t>(starts.size(), *wanted));
  }
  ascend(context, starts);
  return !context.is_over();
}

bool begin_with_bound(Context& context, std::vector<Vector> (*starts_of)(Context&)) {
  if (begin_with(context, starts_of)) bound_by_static_solution(context);
  return !context.is_over();
}

bool has_few_vertices(const Model& model) {
  return model.ball.norm() == 1 || (model.is_cube() && model.factors() <= few_cube_factors);
}

/// With many factors it is far tighter than the search's first few thousand nodes.
void try_nlsdr(Context& context) {
  const Model& model = context.model;
  if (model.ball.norm() == 2 && model.factors() >= least_nlsdr_factors &&
      model.constraints() <= most_nlsdr_rows)
    bound_by_nlsdr(context, 0);
}

void by_vertices(Context& context) {
  context.begin();
  visit_vertices(context);
}

void solve_by_shape(Context& context) {
  if (has_few_vertices(context.model)) return by_vertices(context);
  if (!begin_with(context, axis_starts)) return;
  try_nlsdr(context);
  close_gap(context);
}

template <Regions regions, Branching branching>
void by_slopes(Context& context) {
  if (begin_with_bound(context, regions == Regions::boxes ? paper_starts : axis_starts))
    search_slopes(context, regions, branching);
}

template <int cut_rounds>
void by_nlsdr(Context& context) {
  if (!begin_with_bound(context, paper_starts)) return;
  if (auto obstacle = bound_by_nlsdr(context, cut_rounds)) context.warn(*obstacle);
}

void bound_by_shape(Context& context) {
  if (has_few_vertices(context.model)) return by_vertices(context);
  by_slopes<Regions::boxes, Branching::forbidden>(context);
  try_nlsdr(context);
}

}  // namespace

convex::Basis run_method(const Method& method, const Model& model, Findings& findings) {
  Programs programs(findings, findings.options.iteration_limit);
  RecourseCache cache;
  Context context(model, findings, programs, cache);
  findings.run_guarded([&] { method.run(context); });
  return std::move(cache.start.basis);
}

void close_gap(Context& context) {
  const Model& model = context.model;
  if (context.is_over()) return;
  // A limit on the nodes may leave the vertices unvisited, and so with no bound.
  const bool lists_vertices = has_few_vertices(model);
  if (!lists_vertices || context.options.node_limit) bound_by_static_solution(context);
  if (lists_vertices) return visit_vertices(context);
  if (context.is_over()) return;
  // A checkpoint goes on with the search that it has.
  const search::Checkpoint* const checkpoint = context.bracket.checkpoint();
  const bool has_slopes = checkpoint != nullptr && checkpoint->has(slope_section(model));
  if (budget_of(model) && !has_slopes) return search_budget(context);
  // Cones would meet each vertex of a cube r times.
  if (model.is_cube() && model.factors() <= listable_cube_factors &&
      !slope_ranges(context).is_finite())
    return visit_vertices(context);
  search_slopes(context, Regions::boxes, Branching::allowed);
}

std::vector<Method> general_methods(Command command) {
  return {
      {"auto", Sets::all, command == Command::solve ? solve_by_shape : bound_by_shape},
      {"vertices", Sets::with_vertices, by_vertices, true},
      {"scobb", Sets::round, by_slopes<Regions::boxes, Branching::allowed>, true},
      {"fbb", Sets::cubes, by_slopes<Regions::boxes, Branching::allowed>, true},
      {"cone-search", Sets::not_octahedra, by_slopes<Regions::cones, Branching::allowed>, true},
      {"sco", Sets::all, [](Context& context) { begin_with(context, paper_starts); }},
      {"secant", Sets::not_octahedra, by_slopes<Regions::boxes, Branching::forbidden>},
      {"nlsdr", Sets::euclidean, by_nlsdr<0>},
      {"sco-nlsdr", Sets::euclidean, by_nlsdr<nlsdr_cut_rounds>},
  };
}

Outline outline_of(const std::vector<Method>& methods) {
  return {.sense = Sense::max,
          .methods = names_of_methods(methods),
          .steps = Steps::names(),
          .has_witnesses = true};
}

void require_applicable(const Method& method, const Ball& ball, Index factors, bool has_cuts) {
  const double p = ball.norm();
  const auto require = [&](Sets sets, bool holds, const std::string& what) {
    if (method.sets != sets || holds) return;
    throw InputError(
        "method", fmt::format("{} needs {}; this problem has the norm {}", method.name, what, p));
  };
  require(Sets::with_vertices,
          p == 1 || (p == infinity && !has_cuts && factors <= most_cube_factors),
          fmt::format("the norm 1, or inf with no P and at most {} factors", most_cube_factors));
  require(Sets::round, p > 1 && p < infinity, "a finite norm above 1");
  require(Sets::euclidean, p == 2, "the norm 2");
  require(Sets::cubes, p == infinity, "the norm inf");
  require(Sets::not_octahedra, p > 1, "a norm above 1");
}

}  // namespace quadbound::worst_case
