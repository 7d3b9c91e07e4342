#include "engine/convex/automatic.hpp"
#include "engine/global/local_search.hpp"
#include "engine/global/searches.hpp"
#include "engine/global/sos/relaxation.hpp"

namespace quadbound::qcqp {
namespace {

using sos::Polynomial;

constexpr Index least_clique_variables = 20;  // With fewer, one dense matrix is as cheap.
constexpr Index most_clique_terms = 100'000;
constexpr double most_clique_work = 5e9;
constexpr Index most_clique_iterations = 2000;

Polynomial in_terms_of(const Quadratic& function, const std::vector<Polynomial>& variables) {
  std::vector<Polynomial> parts{Polynomial(function.constant)};
  for (const auto& [j, coefficient] : function.linear) parts.push_back(coefficient * variables[j]);
  for (const auto& [i, j, coefficient] : function.products)
    parts.push_back(coefficient * variables[i] * variables[j]);
  return Polynomial::sum(std::move(parts));
}

void add_sides(const Polynomial& value, Interval sides, sos::System& system) {
  if (sides.lower == sides.upper)
    return system.equations.push_back(value - Polynomial(sides.lower));
  if (sides.lower > -infinity) system.inequalities.push_back(value - Polynomial(sides.lower));
  if (sides.upper < infinity) system.inequalities.push_back(Polynomial(sides.upper) - value);
}

sos::System system_of(const Model& model, Box box, std::span<const Substitution> substitutions,
                      double factor) {
  for (const Substitution& substitution : substitutions) box[substitution.variable] = {0, 0};
  const sos::Chart chart(box, sos::Chart::Origins::at_zero);
  sos::System system{chart.ranges()};
  std::vector<Polynomial> variables;
  for (Index j = 0; j < model.variables(); ++j) {
    const Polynomial& x = variables.emplace_back(chart.variable(j));
    if (model.is_integer[j] && box[j].width() == 1 && box[j].lower == std::floor(box[j].lower))
      system.equations.push_back((x - Polynomial(box[j].lower)) * (Polynomial(box[j].upper) - x));
  }
  for (const auto& [j, value, error] : substitutions) {
    variables[j] = in_terms_of(value, variables) + Polynomial(0, error);
    if (variables[j].degree() > 0) add_sides(variables[j], model.box[j], system);
  }
  system.objective = factor * in_terms_of(model.objective, variables);
  for (const Row& row : model.rows)
    add_sides(in_terms_of(row.function, variables), row.sides, system);
  return system;
}

}  // namespace

void bound_on_cliques(Context& context) {
  const Model& model = context.model;
  std::vector<bool> has_square(model.variables());
  Index terms = 0;
  for (const Row& row : model.rows) {
    for (const Product& term : row.function.products)
      has_square[term.first] = has_square[term.first] || term.first == term.second;
    terms += row.function.size();
  }
  const Index nonconvex = std::ranges::count(context.convexity.is_nonconvex, true);
  if (!context.steps.sparse_sdp || model.has_integers() || !is_finite(context.box) ||
      terms > most_clique_terms || nonconvex < least_clique_variables ||
      2 * std::ranges::count(has_square, true) < nonconvex)
    return;
  const sos::System system = system_of(model, context.box, {}, 1);
  const sos::Level level{.depth = 1, .kappa = 1};
  const sos::Cliques cliques = chordal_cliques(system, model.variables(), false, context.deadline);
  const sos::Factors factors(system, level, cliques, context.deadline);
  const sos::Size size = estimate_size(factors, level, cliques);
  if (size.work > most_clique_work || size.bytes > context.memory / 2 ||
      2 * size.largest_block > static_cast<double>(nonconvex))
    return;
  const sos::Relaxation relaxation = relax(system, factors, level, cliques, context.deadline);
  if (context.deadline.passed()) return;
  const convex::Result answer =
      convex::AutomaticSolver(context.options, context)
          .solve_one(relaxation.program,
                     {.iterations = context.capped(most_clique_iterations),
                      .tolerance = std::clamp(context.options.gap / 100, 1e-9, 1e-3),
                      .target = context.bracket.cutoff()});
  context.bracket.offer_bound(std::min(answer.bound.value, context.bracket.value()));
  if (answer.x.empty() || context.is_over()) return;
  const sos::Chart chart(context.box, sos::Chart::Origins::at_zero);
  std::vector<Point> starts =
      sos::Moments{relaxation.columns, answer.x, system.ranges}.likely_points();
  for (Point& x : starts) {
    for (Index j = 0; j < std::ssize(x); ++j) x[j] = context.box[j].clamp(chart.x_at(j, x[j]));
  }
  polish_all(context, starts, near_barrier);
}

void bound_by_bsos(Context& context, const Elimination* elimination) {
  const bool is_original =
      elimination != nullptr || context.options.hierarchy.scaling == "as-written";
  const Model& model = is_original ? context.presolved.original() : context.model;
  // A finite box stays as it is, so that the value is that of the model as it was written.
  Box box = model.box;
  const auto is_empty = [](Interval range) { return range.lower > range.upper; };
  if (std::ranges::any_of(box, is_empty)) return context.bracket.offer_bound(infinity);
  if (!is_finite(box)) {
    if (!context.shrink_root()) return;
    if (!is_original) box = context.box;
    if (is_original && !Propagation(model, context.deadline).shrink(box, infinity))
      return context.bracket.offer_bound(infinity);
  }
  if (!is_finite(box)) {
    context.warn("the hierarchy needs finite bounds on all variables");
    return;
  }
  const double factor = is_original ? context.presolved.units().factor : 1;
  const sos::System system = elimination != nullptr ? system_of(elimination->model, box,
                                                                elimination->substitutions, factor)
                                                    : system_of(model, box, {}, factor);
  sos::bound_by_hierarchy(system, context);
}

}  // namespace quadbound::qcqp
