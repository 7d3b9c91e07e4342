#include "engine/two_stage/planner.hpp"

#include "engine/convex/simplex/heuristics.hpp"
#include "engine/convex/simplex/sifting.hpp"
#include "engine/proof/point.hpp"
#include "engine/proof/ray.hpp"
#include "engine/two_stage/separation.hpp"

namespace quadbound::two_stage {
namespace {

struct PlanMethod {
  std::string_view name;
  MasterUpdate update;
  bool lists_vertices = false;
  bool is_search = false;
};

constexpr std::array plan_methods{
    PlanMethod{"auto", MasterUpdate::recourse}, PlanMethod{"icp", MasterUpdate::recourse},
    PlanMethod{"cp", MasterUpdate::cut}, PlanMethod{"single-lp", MasterUpdate::recourse, true}};

/// Along it the cost falls, and every row is kept. A direction serves all u alike.
std::optional<proof::Ray> descent_of(const LinearProgram& program, const Deadline& deadline) {
  const proof::RayConditions conditions = proof::conditions_of(convex::Program{program});
  const Vector guess = lp::guess_ray(conditions, Vector(program.variables(), 1), deadline);
  return guess.empty() ? std::nullopt : proof::Ray::near(guess, conditions, deadline);
}

void find_plan(PlanContext& context, const PlanMethod& method);

/// With a direction of descent, it remains to learn whether any plan is feasible.
void settle_unbounded(PlanContext& context, const PlanMethod& method) {
  const worst_case::Model& second = context.model.second;
  const Deadline& deadline = context.deadline;
  if (descent_of(recourse_program(second, second.sides), deadline))
    throw worst_case::no_inner_minimum();
  if (context.command == Command::bound) return;
  const std::optional<proof::Ray> ray = descent_of(Master::nominal(context.model), deadline);
  if (!ray) return;

  PlanModel free_of_cost = context.model;
  std::ranges::fill(free_of_cost.first.cost, 0);
  std::ranges::fill(free_of_cost.second.cost, 0);
  Options options = context.options;
  options.on_progress = {};
  options.abs_gap = 1;
  PlanContext search{{context, options, {}}, context.original, free_of_cost};
  find_plan(search, method);
  context.bracket.count_nodes(search.bracket.nodes());
  context.summary.certified = search.summary.certified;
  if (!search.z.empty()) context.bracket.note_unbounded(*ray);
  if (search.z.empty() && search.bracket.bound() == infinity) context.bracket.offer_bound(infinity);
}

void find_plan(PlanContext& context, const PlanMethod& method) {
  const PlanModel& model = context.model;
  const LinearProgram nominal = Master::nominal(model);
  lp::Simplex simplex(context.deadline);
  convex::Result nominal_vertex = sift(simplex, nominal, {}, lp::no_limit);
  if (nominal_vertex.outcome == convex::Outcome::unbounded)
    return settle_unbounded(context, method);
  const proof::DualBound least = safe_bound(simplex, nominal, nominal_vertex, lp::no_limit).bound;
  context.summary.certified =
      least.dual_residual == 0 && model.second.distance_to_set(model.second.some_point());
  context.bracket.offer_bound(least.value);
  if (nominal_vertex.outcome != convex::Outcome::optimal || !std::isfinite(least.value)) return;

  Master master(model, least.value);
  Separation separation(context, master, method.update);
  if (method.lists_vertices) {
    lp::narrow(nominal, nominal_vertex);
    const convex::Basis& basis = nominal_vertex.basis;
    const convex::Basis recourse{{basis.columns.begin() + model.decisions(), basis.columns.end()}};
    for (Index k = 0; k < 2 * model.second.factors(); ++k) {
      if (master.bytes() > context.memory) throw std::bad_alloc();
      master.add_scenario(worst_case::axis_point(model.second.factors(), k), recourse);
    }
  } else {
    // Any cost counts as unforeseen, so that the master starts with a scenario.
    nominal_vertex.x.resize(model.decisions());
    nominal_vertex.x.push_back(least.value - std::abs(least.value) - 1);
    separation.separate_locally(nominal_vertex.x);
  }
  if (!context.start.empty()) separation.evaluate_start();
  search_plans(context, master, separation);
  if (context.bracket.is_closed() && !context.is_worst_case) separation.sharpen_incumbent();
}

/// It returns the plan's cost at its u, if its ceiling is clearly higher.
std::optional<double> cost_below_ceiling(const PlanContext& context) {
  if (context.is_worst_case) return std::nullopt;
  const Vector z = context.model.in_own_units(context.z);
  const HostResources host;
  const double cost = dot(context.model.first.cost, z) +
                      Adversary(context.model, {}, host.resources).value_at(z, context.u);
  const double ceiling = context.bracket.value();
  const bool is_below = ceiling - cost > 2 * objective_accuracy * std::max(std::abs(ceiling), 0.1);
  return is_below ? std::optional(cost) : std::nullopt;
}

/// A solve proves its ceilings by searches of few nodes, and so longer and longer ones confirm
/// them. One search with a wide gap would take another way, which can be far slower.
double decide_ceiling(Adversary& adversary, Values z, double claimed, double accuracy) {
  constexpr Index most_nodes = Index{1} << 30;
  const double enough = claimed + accuracy;
  for (Index nodes = 16;; nodes *= 4) {
    const Adversary::Verdict verdict = adversary.prove(z, accuracy, enough, nodes);
    if (verdict.worst.value >= enough) return verdict.worst.value;
    if (verdict.ceiling <= enough || verdict.is_closed || nodes >= most_nodes)
      return verdict.ceiling;
  }
}

}  // namespace

Outline outline() {
  return {Sense::min, names_of_methods(plan_methods), worst_case::Steps::names()};
}

Plan plan(Scaffold& scaffold, const Call& call, const PlanModel& model, Values start) {
  const PlanMethod method = method_named(call.options.method, plan_methods, call.command);
  if (method.lists_vertices && model.second.ball.norm() != 1)
    throw InputError("method", "single-lp needs the norm 1");
  const PlanModel scaled = model.balanced();
  const double scale = scaled.second.value_scale;
  const proof::Units units{scale, std::min(scaled.objective_scale(), 1 / scale), 1 / scale};
  PlanContext context{scaffold.context(units), model, scaled};
  if (!start.empty() && context.accepts_start(model.violation(start))) {
    context.start.assign(start.begin(), start.end());
    for (const Index j : model.integers) context.start[j] = std::round(start[j]);
  }
  const auto transfer_plan = [&](Archive& archive) {
    archive.optional(context.z, model.decisions());
    archive.optional(context.u, model.second.factors());
    if (archive.is_reading()) context.is_worst_case = context.z.empty();  // It is not saved.
  };
  bool is_worst_case = true;
  const auto judge = [&]() -> std::optional<Evaluation> {
    if (context.z.empty()) return std::nullopt;
    if (const std::optional<double> cost = cost_below_ceiling(context)) {
      is_worst_case = false;
      context.summary.details["cost_at_u"] = {*cost / scale};
      context.warn(
          "the plan's worst case was not found, so the objective is a proven ceiling on its cost");
    }
    return Evaluation{context.bracket.value() / scale, model.violation(context.z)};
  };
  scaffold.run(context, {[&] { find_plan(context, method); }, [&] { return model.fingerprint(); },
                         transfer_plan, judge});
  return {context.z, model.second.to_user(context.u), is_worst_case};
}

Evaluation evaluate_plan(const PlanModel& model, const PlanModel& limits, const Plan& solution,
                         std::optional<double> ceiling) {
  const PlanModel scaled = model.balanced();
  Vector z = solution.z;
  for (const Index j : model.integers) z[j] = proof::as_judged(z[j]);
  z = scaled.in_own_units(std::move(z));
  const HostResources host;
  Adversary adversary(scaled, {}, host.resources);
  const double first_cost = accurate_dot(scaled.first.cost, z);
  const std::vector<worst_case::LocalMaximum> maxima = adversary.probe(z, true);
  const double estimate = maxima.empty() ? 0 : first_cost + maxima.front().value;
  const double size = std::isfinite(estimate) ? std::max(std::abs(estimate), 0.1) : 1;
  const double accuracy = objective_accuracy * size;
  const double total =
      first_cost +
      (ceiling && !solution.is_worst_case
           ? decide_ceiling(adversary, z, *ceiling * scaled.second.value_scale - first_cost,
                            accuracy)
           : adversary.prove(z, accuracy, infinity).ceiling);
  const double claimed = first_cost + adversary.value_at(z, model.second.from_user(solution.u));

  const double shortfall = total < infinity ? (total - claimed) / size : infinity;
  return {total / scaled.second.value_scale,
          std::max({limits.violation(solution.z), model.second.distance_outside(solution.u),
                    solution.is_worst_case || total == infinity ? shortfall - 2 * objective_accuracy
                                                                : 0})};
}

}  // namespace quadbound::two_stage
