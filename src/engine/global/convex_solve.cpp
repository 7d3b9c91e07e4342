#include "engine/global/convex_solve.hpp"

#include "engine/convex/automatic.hpp"
#include "engine/global/retained.hpp"
#include "engine/model/cones.hpp"
#include "engine/proof/plain_arithmetic.hpp"
#include "engine/proof/point.hpp"
#include "engine/proof/ray.hpp"

namespace quadbound::qcqp {
namespace {

using convex::Outcome;

constexpr double direct_tolerance = 2e-9;    // A point may miss a row by this share of its units.
constexpr double trusted_violation = 1e-11;  // An engine's own scaling vouches for so small a miss.
constexpr double loosest_tolerance = 1e-3;
constexpr Index most_direct_steps = 10'000'000;  // Only a first-order method comes near this.
/// So many iterates may close the gap only to a tolerance before a proof is given up.
constexpr int most_unproven_iterates = 3;
/// The general method is quick on so many entries, and has further ways to a proof.
constexpr Index small_model = 1000;
/// A gap of this share of the objective's terms is all that one set of coordinates can resolve.
constexpr double resolution = 1e-11;

class ConvexSolve {
 public:
  ConvexSolve(const SolveContext& solve, const Request& request, const quadratic::ConvexForm& form,
              Findings& findings)
      : solve_(solve),
        request_(request),
        model_(request.model),
        form_(form),
        findings_(findings),
        bracket_(solve.bracket),
        factor_(std::abs(bracket_.units().factor)),
        entries_(form_.program.rows.entries() + form_.program.curvature.entries() +
                 model_.variables()) {}

  bool run(bool is_form_new) {
    if (request_.start != nullptr) offer_start(*request_.start);
    std::optional<convex::Program> penalised;
    if (!form_.convexification.penalties.empty()) penalised = form_.penalised();
    const convex::Program& program = penalised ? *penalised : form_.program;
    if (largest_size(program.cost) == 0 && !program.has_curvature())
      bracket_.offer_bound(factor_ * program.constant);
    const Options& options = solve_.options;
    const convex::Limits limits{
        .iterations = options.iteration_limit.value_or(most_direct_steps),
        .tolerance = std::clamp(0.9 * options.gap, 1e-12, loosest_tolerance),
        .absolute = 0.9 * options.abs_gap.value_or(0),
        .accepts = [&](const convex::Result& iterate) { return take(iterate); }};
    std::optional<convex::WarmSolver> fresh;
    convex::WarmSolver* const warm = request_.retained != nullptr ? &request_.retained->engine
                                     : wants_vertex(program)      ? &fresh.emplace()
                                                                  : nullptr;
    if (warm != nullptr) {
      if (is_form_new) warm->check_matrices(program);
      const std::optional<convex::Result> proposal =
          warm->propose(program, limits, options, solve_);
      if (proposal && !is_content_) take(*proposal);
      warm->note_verdict(is_content_);
      if (is_content_ || bracket_.is_settled()) return conclude();
    }
    convex::AutomaticSolver solver(options, solve_);
    const convex::Result answer = solver.presolve_and_solve(program, limits);
    if (warm != nullptr) warm->learn(answer, solver.work());
    if (answer.outcome == Outcome::infeasible) return refute(answer) || is_last_chance();
    if (answer.outcome == Outcome::unbounded) return follow_ray(answer.x, solver, limits);
    if (!is_content_ && !answer.x.empty()) take(answer);
    return conclude();
  }

  std::optional<Evaluation> evaluation;  ///< The best point has had this one, if any.

 private:
  [[nodiscard]] double best_value() const { return bracket_.value() / factor_; }
  [[nodiscard]] bool closes(double bound) const {
    return bracket_.value() < infinity &&
           bracket_.value() - factor_ * bound <= bracket_.requested_gap(bracket_.value());
  }
  /// People read the answer to a small linear program, and expect a zero where one belongs.
  [[nodiscard]] bool wants_vertex(const convex::Program& program) const {
    return request_.is_the_users && entries_ <= small_model && !program.has_curvature() &&
           solve_.options.engine == "auto";
  }
  [[nodiscard]] proof::Effort effort() const {
    return {3e7 + 3e3 * static_cast<double>(entries_), solve_.deadline};
  }
  /// The general method cannot take every model, and must not undo a limit. But it can mend a
  /// start.
  [[nodiscard]] bool is_last_chance() const {
    return has_semidefinite_cone(model_) ||
           ((solve_.deadline.passed() || solve_.options.iteration_limit) &&
            bracket_.value() <= start_value_);
  }

  [[nodiscard]] double value_at(const Point& x) const {
    return bracket_.units().factor * model_.objective.accurate_at(x).value();
  }

  void offer_start(const Point& start) {
    const double violation = std::max(proof::evaluate(model_, start).violation,
                                      request_.violation_of ? request_.violation_of(start) : 0);
    if (violation <= proof::feasibility_tolerance) start_value_ = value_at(start);
    if (violation == 0 && bracket_.offer_value(start_value_)) findings_.best = start;
  }

  /// It returns true if a further iterate would add nothing.
  bool take(const convex::Result& iterate) {
    if (iterate.outcome == Outcome::infeasible) return refute(iterate);
    const bool is_feasible = offer_point(iterate.x, iterate);
    if (!is_feasible && !is_last_chance() && bracket_.value() == infinity) return false;
    const double value = std::min(best_value(), iterate.objective);
    const double room = std::max(bracket_.requested_gap(factor_ * value) / factor_, 0.0);
    const proof::ProgramBound bound = proof::bound_of(
        form_.program, form_.convexification, iterate,
        {.ceiling = value + room + 1e-3 * std::abs(value), .loss = room / 20, .effort = effort()});
    if (bound.is_certified && form_.is_relaxation) {
      bracket_.offer_bound(factor_ * bound.value);
    } else if (bound.value <= best_value() + room) {
      tolerant_bound_ = std::max(tolerant_bound_, bound.value);
    }
    if (closes(bound.value) && request_.is_the_users)
      findings_.duals = form_.duals_of(model_, iterate);
    if (bracket_.is_settled()) return is_content_ = true;
    if (closes(tolerant_bound_))
      return is_content_ = ++unproven_iterates_ >= most_unproven_iterates || !form_.is_relaxation;
    // An optimum of zero needs the scale that the general method finds.
    const double terms =
        model_.objective.magnitude_at(iterate.x) + model_.objective.largest_coefficient() * 1e-3;
    is_content_ = is_feasible && best_value() - bound.value <= resolution * terms;
    if (is_content_ && request_.is_the_users) findings_.duals = form_.duals_of(model_, iterate);
    return is_content_;
  }

  /// It returns true if the point is feasible, whether or not it is the best.
  bool offer_point(Point x, const convex::Result& iterate) {
    x.resize(model_.variables());
    for (Index j = 0; j < model_.variables(); ++j) x[j] = model_.box[j].clamp(x[j]);
    if (!std::isfinite(sum_of_sizes(x))) return false;
    const double value = value_at(x);
    const std::optional<double> violation = plainly_harmless(x, value / factor_, iterate);
    if ((!violation && !is_harmless(x, value / factor_, iterate)) ||
        (request_.violation_of && !(request_.violation_of(x) <= proof::feasibility_tolerance / 2)))
      return false;
    if (value < bracket_.value()) {
      findings_.best = std::move(x);
      evaluation.reset();
      if (violation) evaluation = {value / bracket_.units().factor, *violation};
      bracket_.offer_value(value);
    }
    return true;
  }

  /// It returns a limit on the violation, where the quick test is enough.
  [[nodiscard]] std::optional<double> plainly_harmless(const Point& x, double value,
                                                       const convex::Result& iterate) const {
    if (!form_.program.cones.empty() || iterate.y.empty() || iterate.violation > trusted_violation)
      return std::nullopt;
    const auto [violation, gain] = proof::plain_misses(form_.program, x, iterate);
    if (violation <= proof::feasibility_tolerance / 2 &&
        gain <= bracket_.tolerance().allowed_gain(value))
      return violation;
    return std::nullopt;
  }

  /// The point must be near each row in that row's own scale, and the prices must show that the
  /// objective gains little from what is missed.
  bool is_harmless(const Point& x, double value, const convex::Result& iterate) {
    double gain = 0;
    const proof::Linearisation missed = proof::linearise(model_, x, proof::Tangents::missed);
    if (std::ranges::any_of(missed.tangents, &proof::Tangent::is_violated)) return false;
    // The engine cannot vouch for a quadratic row, whose cone has another scale, and is rounded.
    if (!missed.tangents.empty() &&
        (iterate.violation > trusted_violation || has_quadratic_rows_)) {
      const proof::Feasibility feasibility = standard().feasibility_of(missed);
      if (feasibility < proof::Feasibility::doubtful) return false;
    }
    const convex::Program& program = form_.program;
    if (missed.tangents.empty() && model_.cones.empty()) return true;
    if (iterate.y.empty()) return false;
    Vector whole = iterate.x;
    std::ranges::copy(x, whole.begin());
    for (Index i = 0; i < program.first_cone_row(); ++i) {
      const double activity = program.rows.dot(i, whole);
      gain += std::abs(iterate.price(i)) *
              std::max({program.row_lower[i] - activity, activity - program.row_upper[i], 0.0});
    }
    if (has_quadratic_rows_) gain += gain_from_quadratic_rows(x, iterate);
    if (!program.cones.empty()) gain += iterate.residual_gain;
    for (const quadratic::Cone& cone : model_.cones) {
      const proof::ConeMiss miss = proof::miss_of(cone, x);
      if (miss.distance > 0 && !(miss.violation() <= proof::feasibility_tolerance / 2 &&
                                 miss.distance <= 50 * direct_tolerance * reach_of(cone)))
        return false;
    }
    return gain <= bracket_.tolerance().allowed_gain(value);
  }

  [[nodiscard]] double gain_from_quadratic_rows(const Point& x,
                                                const convex::Result& iterate) const {
    const Vector prices = form_.duals_of(model_, iterate).rows;
    double gain = 0;
    for (std::size_t i = 0; i < prices.size(); ++i) {
      const Row& row = model_.rows[i];
      if (row.is_linear()) continue;
      const double activity = row.function.accurate_at(x).value();
      gain += std::abs(prices[i] * (row.sides.clamp(activity) - activity));
    }
    return gain;
  }

  const Vector& units() {
    if (units_.empty())
      units_ = natural_units(model_, quadratic::LargeData::ignored, solve_.deadline);
    return units_;
  }
  const proof::PointStandard& standard() {
    return standard_ ? *standard_
                     : standard_.emplace(model_.box, model_.is_integer, units(), direct_tolerance,
                                         bracket_.tolerance());
  }
  /// This is the most that a variable's unit changes in the cone.
  double reach_of(const quadratic::Cone& cone) {
    double reach = 0;
    for (Index e = 0; e < cone.rows.entries(); ++e)
      reach = std::max(reach,
                       std::abs(cone.rows.value[e]) * std::min(units()[cone.rows.column[e]], 1.0));
    return reach;
  }

  bool refute(const convex::Result& certificate) {
    if (bracket_.bound() < infinity && findings_.best.empty() && form_.is_relaxation &&
        proof::refutes(form_.program, certificate, effort()))
      bracket_.offer_bound(infinity);
    return bracket_.bound() == infinity;
  }

  /// The general method has the rays of models without cones. A ray proves nothing without a point.
  bool follow_ray(const Vector& direction, convex::AutomaticSolver& solver, convex::Limits limits) {
    if (model_.cones.empty() || direction.empty() || !form_.cone_rows.empty() ||
        form_.program.has_curvature() || form_.program.variables() > model_.variables() ||
        !form_.is_relaxation)
      return is_last_chance();
    convex::Program without_cost = form_.program;
    std::ranges::fill(without_cost.cost, 0);
    limits.absolute = infinity;
    limits.accepts = [&](convex::Result iterate) {
      if (iterate.outcome == Outcome::infeasible) return refute(iterate);
      std::ranges::fill(iterate.y, iterate.residual_gain = 0);
      return offer_point(iterate.x, iterate);
    };
    const convex::Result answer = solver.presolve_and_solve(without_cost, limits);
    if (answer.outcome == Outcome::infeasible) return refute(answer) || is_last_chance();
    const auto ray = findings_.best.empty()
                         ? std::nullopt
                         : proof::ray_of(form_.program, direction, solve_.deadline);
    if (!ray) return is_last_chance();
    bracket_.note_unbounded(*ray);
    findings_.ray = ray->direction();
    return true;
  }

  bool conclude() {
    if (bracket_.is_settled()) return true;
    const bool is_trusted = closes(tolerant_bound_) &&
                            factor_ * tolerant_bound_ > bracket_.bound() &&
                            (entries_ > small_model || is_last_chance() || !model_.cones.empty()) &&
                            !quadratic::is_far_out(findings_.best, units());
    if (!is_trusted) return is_last_chance();
    solve_.summary.certified = false;
    bracket_.offer_bound(factor_ * tolerant_bound_);
    solve_.warn(
        "the bound holds only to a tolerance, since no exact multipliers were found for the "
        "variables without finite bounds");
    return true;
  }

  const SolveContext& solve_;
  const Request& request_;
  const Model& model_;
  const quadratic::ConvexForm& form_;
  Findings& findings_;
  proof::Bracket& bracket_;
  double factor_;  // The bracket's values are so many times the program's.
  Index entries_;
  bool has_quadratic_rows_ = form_.program.cones.size() > model_.cones.size();
  Vector units_;
  std::optional<proof::PointStandard> standard_;
  double start_value_ = infinity;
  double tolerant_bound_ = -infinity;
  int unproven_iterates_ = 0;
  bool is_content_ = false;
};

}  // namespace

bool solve_if_convex(const SolveContext& solve, const Request& request, Findings& findings) {
  const Model& model = request.model;
  const auto is_empty = [](Interval range) { return range.lower > range.upper; };
  if (request.method.name != "auto" || model.has_integers() || !model.logic.empty() ||
      std::ranges::any_of(model.box, is_empty) ||
      std::ranges::any_of(model.rows, is_empty, &Row::sides))
    return false;
  std::optional<quadratic::ConvexForm> own;
  std::optional<quadratic::ConvexForm>& form =
      request.retained != nullptr ? request.retained->form : own;
  const bool is_form_new = !form;
  if (is_form_new) form = quadratic::ConvexForm::of(model, solve.deadline);
  if (!form) return false;
  ConvexSolve convex(solve, request, *form, findings);
  if (!convex.run(is_form_new)) return false;
  findings.last_evaluation = convex.evaluation;
  return true;
}

}  // namespace quadbound::qcqp
