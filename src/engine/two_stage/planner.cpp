#include "engine/two_stage/planner.hpp"

#include "engine/convex/simplex/ray_guess.hpp"
#include "engine/convex/simplex/sifting.hpp"
#include "engine/proof/point.hpp"
#include "engine/proof/ray.hpp"
#include "engine/two_stage/separation.hpp"

namespace quadbound::two_stage {
namespace {

struct PlanMethod {
  std::string_view name;
  Lesson lesson;
  bool lists_vertices = false;
  bool is_search = false;
};

constexpr std::array plan_methods{
    PlanMethod{"auto", Lesson::recourse}, PlanMethod{"icp", Lesson::recourse},
    PlanMethod{"cp", Lesson::cut}, PlanMethod{"single-lp", Lesson::recourse, true}};

/// Along it the cost falls, and every row is kept. A direction serves all u alike.
std::optional<proof::Ray> descent_of(const LinearProgram& program, const Deadline& deadline) {
  const proof::RayConditions conditions = proof::conditions_of(convex::Program{program});
  const Vector guess = lp::guess_ray(conditions, Vector(program.variables(), 1), deadline);
  return guess.empty() ? std::nullopt : proof::Ray::near(guess, conditions, deadline);
}

void find_plan(Planning& planning, const PlanMethod& method);

/// With a direction of descent, it remains to learn whether any plan is feasible.
void settle_unbounded(Planning& planning, const PlanMethod& method) {
  const worst_case::Model& second = planning.model.second;
  const Deadline& deadline = planning.deadline;
  if (descent_of(recourse_program(second, second.sides), deadline))
    throw worst_case::no_inner_minimum();
  if (planning.command == Command::bound) return;
  const std::optional<proof::Ray> ray = descent_of(Master::nominal(planning.model), deadline);
  if (!ray) return;

  PlanModel free_of_cost = planning.model;
  std::ranges::fill(free_of_cost.first.cost, 0);
  std::ranges::fill(free_of_cost.second.cost, 0);
  Options options = planning.options;
  options.on_progress = {};
  options.abs_gap = 1;
  Planning search{{planning, options, {}}, planning.original, free_of_cost};
  find_plan(search, method);
  planning.bracket.count_nodes(search.bracket.nodes());
  planning.summary.certified = search.summary.certified;
  if (!search.z.empty()) planning.bracket.note_unbounded(*ray);
  if (search.z.empty() && search.bracket.bound() == infinity)
    planning.bracket.offer_bound(infinity);
}

void find_plan(Planning& planning, const PlanMethod& method) {
  const PlanModel& model = planning.model;
  const LinearProgram nominal = Master::nominal(model);
  lp::Simplex simplex(planning.deadline);
  convex::Result calm = sift(simplex, nominal, {}, lp::no_limit);
  if (calm.outcome == convex::Outcome::unbounded) return settle_unbounded(planning, method);
  const proof::DualBound least = safe_bound(simplex, nominal, calm, lp::no_limit).bound;
  planning.summary.certified = least.leak == 0;
  planning.bracket.offer_bound(least.value);
  if (calm.outcome != convex::Outcome::optimal || !std::isfinite(least.value)) return;

  Master master(model, least.value);
  Separation separation(planning, master, method.lesson);
  if (method.lists_vertices) {
    lp::narrow(nominal, calm);
    const convex::Basis& basis = calm.basis;
    const convex::Basis recourse{{basis.columns.begin() + model.decisions(), basis.columns.end()}};
    for (Index k = 0; k < 2 * model.second.factors(); ++k) {
      if (master.bytes() > planning.memory) throw std::bad_alloc();
      master.add_scenario(worst_case::axis_point(model.second.factors(), k), recourse);
    }
  } else {
    // Any cost counts as unforeseen, so that the master starts with a scenario.
    calm.x.resize(model.decisions());
    calm.x.push_back(least.value - std::abs(least.value) - 1);
    separation.separate_locally(calm.x);
  }
  if (!planning.start.empty()) separation.appraise_start();
  search_plans(planning, master, separation);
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
  Planning planning{scaffold.context(units), model, scaled};
  if (!start.empty() && planning.accepts_start(model.violation(start))) {
    planning.start.assign(start.begin(), start.end());
    for (const Index j : model.integers) planning.start[j] = std::round(start[j]);
  }
  const auto transfer_plan = [&](Archive& archive) {
    archive.optional(planning.z, model.decisions());
    archive.optional(planning.u, model.second.factors());
  };
  const auto judge = [&]() -> std::optional<Evaluation> {
    if (planning.z.empty()) return std::nullopt;
    return Evaluation{planning.bracket.value() / scale, model.violation(planning.z)};
  };
  scaffold.run(planning, {[&] { find_plan(planning, method); }, [&] { return model.fingerprint(); },
                          transfer_plan, judge});
  return {planning.z, planning.u};
}

Evaluation appraise(const PlanModel& model, const PlanModel& limits, const Plan& solution) {
  const PlanModel scaled = model.balanced();
  Vector z = solution.z;
  for (const Index j : model.integers) z[j] = proof::as_judged(z[j]);
  for (Index j = 0; j < model.decisions(); ++j) z[j] /= scaled.column_scales[j];
  const HostResources host;
  Adversary adversary(scaled, {}, host.resources);
  const double first_cost = accurate_dot(scaled.first.cost, z);
  const std::vector<worst_case::Peak> peaks = adversary.probe(z, true);
  const double estimate = peaks.empty() ? 0 : first_cost + peaks.front().value;
  const double size = std::isfinite(estimate) ? std::max(std::abs(estimate), 0.1) : 1;
  const double total = first_cost + adversary.prove(z, objective_accuracy * size, infinity).ceiling;
  const double claimed = first_cost + adversary.value_at(z, solution.u);

  const double mildness = total < infinity ? (total - claimed) / size : infinity;
  return {total / scaled.second.value_scale,
          std::max({limits.violation(solution.z), model.second.ball.length(solution.u) - 1,
                    mildness - 2 * objective_accuracy})};
}

}  // namespace quadbound::two_stage
