#include "kinds/conic/rounds.hpp"

#include "engine/convex/automatic.hpp"
#include "engine/convex/simplex/repair.hpp"
#include "engine/model/scaling.hpp"
#include "engine/proof/convex_bound.hpp"
#include "engine/proof/objective_scale.hpp"
#include "engine/proof/program_bound.hpp"
#include "engine/proof/ray.hpp"
#include "kinds/conic/model.hpp"

namespace quadbound::semidefinite {
namespace {

using convex::Outcome;

constexpr int most_moves = 3;
constexpr int most_unproven_iterates = 2;
/// A point may miss a block by this, once its diagonal is scaled by the size of its terms.
constexpr double own_tolerance = 1e-7;
constexpr double far_conic_gap = 1e-1;  // Beyond this gap, an unproven bound is withdrawn.
constexpr Index most_conic_iterations = 200'000;  // Only ADMM comes near this.

class ProgramRounds {
 public:
  ProgramRounds(const Problem& problem, const SolveContext& context, Vector x)
      : problem_(problem),
        context_(context),
        options_(context.options),
        bracket_(context.bracket),
        x_(std::move(x)),
        value_(bracket_.value()) {}

  void run() {
    if (!attempt_with_proof() && !is_over()) attempt(nullptr);
    if (!is_over()) {
      zero_.emplace(bracket_, [&](proof::LengthShares shares) {
        return shares.of_guesses * scale_of(fitted());
      });
      zero_->update(value_, bound_, infinity);
    }
    if (!is_over() && !(bound_ < infinity && bound_ >= cutoff())) attempt(&fitted());
    for (int move = 0; move < most_moves && !is_over() && !last_point_.empty(); ++move) {
      const double size = std::max(std::abs(value_), value_ - bound_);
      const Rescaled closer(problem_, x_.empty() ? last_point_ : x_, size < infinity ? size : 0,
                            context_.deadline);
      zero_->update(value_, bound_, scale_of(closer));
      attempt(&closer);
    }
    if (zero_ && !x_.empty() && !options_.iteration_limit)
      zero_->conclude(value_, bound_, [&] { return noise(); });
    // A bound to a tolerance means nothing when the method has ended far from it.
    if (!is_over() && !is_proven_ && !x_.empty() && bound_ < cutoff() &&
        !(proof::relative_gap(value_, bound_) < far_conic_gap))
      bound_ = -infinity;
    // Nor does it beside a point that may have run along a ray.
    if (!is_proven_ && fitted_ && quadratic::is_far_out(x_, fitted_->units) &&
        (bound_ < cutoff() || suspects_ray_))
      bound_ = -infinity;
    if (!is_over() && !x_.empty() && bound_ == -infinity) look_for_ray();
  }

  void hand_over(Vector& x) {
    if (bracket_.offer_value(value_)) x = x_;
    if (bound_ >= cutoff() && !bracket_.is_unbounded()) context_.summary.duals = std::move(duals_);
    if (!(bound_ > bracket_.bound())) return;
    bracket_.offer_bound(bound_);
    context_.summary.certified = is_proven_;
  }

 private:
  [[nodiscard]] bool is_over() const {
    if (bracket_.is_unbounded() || context_.deadline.passed() || options_.iteration_limit ||
        (*context_.has_used_backend && bound_ > -infinity))
      return true;
    if (bound_ == infinity || bound_ < cutoff()) return bound_ == infinity && is_proven_;
    return !proof::ZeroTest::needs_closer_look(bracket_, value_, bound_) ||
           (zero_ && zero_->is_zero(value_, bound_));
  }

  [[nodiscard]] double cutoff() const {
    return value_ < infinity ? value_ - bracket_.allowed_gap(value_) : infinity;
  }

  const proof::PointStandard& standard() {
    if (standard_) return *standard_;
    const Box implied = implied_box(program_of(problem_));
    for (std::size_t j = 0; j < problem_.c.size(); ++j)
      box_.push_back({implied.lower[j], std::max(implied.lower[j], implied.upper[j])});
    return standard_.emplace(box_, std::vector<bool>(box_.size()), fitted().units, own_tolerance,
                             bracket_.tolerance());
  }

  double noise() {
    return standard().noise_of(linearise(problem_, x_, proof::Tangents::all, context_.deadline));
  }

  bool is_refuted(double bound) {
    if (!zero_ || x_.empty()) return bound > value_ + bracket_.allowed_gap(value_);
    return zero_->refutes(value_, bound, [&] { return noise(); });
  }

  const Rescaled& fitted() {
    return fitted_ ? *fitted_
                   : fitted_.emplace(problem_, Vector(problem_.c.size()), 0, context_.deadline);
  }

  static double scale_of(const Rescaled& view) {
    proof::LeastChange least;
    least.add_all(view.problem.c);
    return view.objective_unit * least.value();
  }

  convex::Result answer_to(const convex::Program& program, double objective_unit) {
    // ADMM's residuals are relative to the whole iterate, but a point is judged block by block.
    const bool is_admm = convex::asks_for_first_order(options_);
    const convex::Limits limits{
        .iterations = options_.iteration_limit.value_or(most_conic_iterations),
        .tolerance = std::clamp(options_.gap / 2, 1e-10, is_admm ? 1e-9 : 1e-7),
        .absolute = bracket_.allowed_gap(0) / objective_unit / 4};
    return convex::AutomaticSolver(options_, context_).solve_one(program, limits);
  }

  /// It solves the problem as it is written, and goes on until it has a proof or has tried a few
  /// iterates in vain. It returns true if it has met the engine's tolerances.
  bool attempt_with_proof() {
    const convex::Engine engine = convex::engine_as_in(options_);
    if (convex::asks_for_first_order(options_) && engine != convex::Engine::first_order)
      return false;
    const convex::Program program = program_of(problem_);
    const proof::Effort effort{proof::full_effort, context_.deadline};
    int iterates = 0;
    const auto take = [&](const convex::Result& iterate) {
      if (iterate.outcome == Outcome::infeasible) {
        if (x_.empty() && proof::refutes(program, iterate, effort)) take_bound(infinity, true);
        return bound_ == infinity;
      }
      offer_point(iterate.x, iterate.residual_gain, false);
      if (x_.empty()) return false;
      const double room = bracket_.allowed_gap(value_);
      const proof::ProgramBound bound = proof::bound_of(
          program, {}, iterate, {value_ + room + 1e-3 * std::abs(value_), room / 20, effort});
      if (bound.value >= cutoff()) take_duals(program, iterate);
      // A proof that closes the gap is worth more than a slightly higher bound without one.
      if (bound.is_certified && bound.value >= cutoff()) bound_ = -infinity;
      // A point that is far out may have run along a ray.
      const bool is_of_use =
          bound.is_certified || (bound.value >= cutoff() && !(is_proven_ && bound_ >= cutoff()) &&
                                 !quadratic::is_far_out(x_, fitted().units));
      if (is_of_use) take_bound(bound.value, bound.is_certified);
      return ++iterates >= most_unproven_iterates
                 ? bound_ >= cutoff() || iterates >= 2 * most_unproven_iterates
                 : bound_ >= cutoff() && is_proven_;
    };
    const convex::Result answer =
        convex::AutomaticSolver(options_, context_)
            .presolve_and_solve(
                program, {.iterations = options_.iteration_limit.value_or(most_conic_iterations),
                          .tolerance = std::clamp(0.9 * options_.gap, 1e-10, 1e-4),
                          .absolute = bracket_.allowed_gap(0) / 2,
                          .accepts = take});
    bracket_.count_nodes(1);
    if (answer.outcome == Outcome::unfinished && !answer.x.empty()) take(answer);
    return bound_ >= cutoff() && !x_.empty();
  }

  void take_duals(const convex::Program& program, const convex::Result& iterate) {
    duals_ = Duals{.bounds = Vector(problem_.c.size())};
    Index scalar_row = 0;
    Index cone_row = program.first_cone_row();
    for (const Index order : problem_.blocks) {
      Vector& own = duals_->cones.emplace_back();
      for (Index i = 0; i < std::abs(order); ++i) {
        for (Index j = 0; j < i && !is_diagonal(order); ++j)
          own.push_back(iterate.price(cone_row++) / 2);
        own.push_back(iterate.price(is_diagonal(order) ? scalar_row++ : cone_row++));
      }
    }
  }

  /// Without a view, the problem is solved as it is written.
  void attempt(const Rescaled* view) {
    const double unit = view != nullptr ? view->objective_unit : 1;
    convex::Program program = program_of(view != nullptr ? view->problem : problem_);
    if (view != nullptr) program.constant = view->objective_offset / unit;
    convex::Result answer = answer_to(program, unit);

    bracket_.count_nodes(1);
    Vector direction;
    if (answer.outcome == Outcome::unbounded) {  // A ray proves nothing without a point.
      direction = answer.x;
      suspects_ray_ = true;
      std::ranges::fill(program.cost, 0);
      answer = answer_to(program, unit);
      answer.residual_gain = 0;
    }
    if (answer.outcome != Outcome::infeasible && !answer.x.empty()) {
      offer_point(view != nullptr ? view->to_original(answer.x) : answer.x,
                  answer.outcome == Outcome::optimal || view == nullptr || x_.empty()
                      ? unit * answer.residual_gain
                      : infinity);
    }
    // About another origin, the rounding of the user's decimals could pass for a contradiction.
    if (answer.outcome == Outcome::infeasible && view != nullptr && largest_size(view->origin) > 0)
      return;
    if (direction.empty() || answer.outcome == Outcome::infeasible)
      return offer_bound(std::move(program), answer, unit);
    verify_ray(std::move(direction), view);
  }

  /// The solver believes that the point gains at most `gain` from its residuals.
  void offer_point(Vector x, double gain, bool may_repair = true) {
    if (!std::isfinite(sum_of_sizes(x))) return;
    last_point_ = x;
    if (!(accurate_dot(problem_.c, x) < value_) ||
        (!passes_as_it_is(x, gain) && !(may_repair && repair(x))))
      return;
    const double value = accurate_dot(problem_.c, x);
    if (!(value < value_)) return;
    x_ = std::move(x);
    value_ = value;
    if (!is_proven_ && is_refuted(bound_)) bound_ = -infinity;
  }

  bool passes_as_it_is(const Vector& x, double gain) {
    const double violation = violation_at(problem_, x, context_.deadline);
    if (violation == 0 || !(violation <= proof::feasibility_tolerance)) return violation == 0;
    if (gain > bracket_.tolerance().allowed_gain(accurate_dot(problem_.c, x))) return false;
    Vector lengths(x.size());
    std::ranges::transform(x, lengths.begin(),
                           [](double entry) { return std::min(std::abs(entry), 1.0); });
    return own_violation_at(problem_, x, lengths, context_.deadline) <= own_tolerance;
  }

  bool repair(Vector& x) {
    const proof::PointStandard& held_to = standard();
    for (std::size_t j = 0; j < x.size(); ++j) x[j] = box_[j].clamp(x[j]);
    const lp::Constraints blocks{[&](const Vector& at, proof::Tangents wanted) {
                                   return linearise(problem_, at, wanted, context_.deadline);
                                 },
                                 true};
    x = lp::repaired(std::move(x), blocks, held_to, context_.deadline).value_or(Vector());
    return !x.empty() &&
           violation_at(problem_, x, context_.deadline) <= proof::feasibility_tolerance;
  }

  void verify_ray(Vector direction, const Rescaled* view) {
    for (std::size_t j = 0; j < direction.size() && view != nullptr; ++j)
      direction[j] *= view->units[j];
    if (x_.empty()) return;
    const auto ray = proof::ray_of(program_of(problem_), direction, context_.deadline);
    if (!ray) return;
    bracket_.note_unbounded(*ray);
    context_.summary.ray = ray->direction();
  }

  /// A slope that is slight beside the other costs is not seen until it is the only one.
  void look_for_ray() {
    const Rescaled rays(rays_of(problem_), Vector(problem_.c.size()), 0, context_.deadline);
    convex::Result answer = answer_to(program_of(rays.problem), 1);
    if (answer.outcome != Outcome::infeasible) verify_ray(std::move(answer.x), &rays);
  }

  void take_bound(double bound, bool is_proven) {
    if (bound == -infinity || (!is_proven && is_refuted(bound))) return;
    if (bound < bound_ && (is_proven_ || bound_ < infinity)) return;
    bound_ = bound;
    is_proven_ = is_proven;
  }

  /// It offers a proof if there is one, and else what holds to the tolerance.
  void offer_bound(convex::Program program, const convex::Result& answer, double unit) {
    const Vector& y = answer.y;
    if (y.empty()) return;
    convex::Program boxed = program;
    Box box = implied_box(program);
    boxed.lower = std::move(box.lower);
    boxed.upper = std::move(box.upper);
    if (answer.outcome == Outcome::infeasible) {
      return take_bound(
          infinity,
          x_.empty() && (proof::proves_infeasible_exactly(boxed, y, context_.deadline) ||
                         proof::proves_infeasible_exactly(program, y, context_.deadline)));
    }
    if (boxed.has_finite_box())
      take_bound(unit * proof::proven_bound(boxed, y, context_.deadline), true);
    if (bound_ >= cutoff() && is_proven_) return;
    // With no point to compare it with, the iterate's size says little.
    if (answer.dual_value == -infinity || (x_.empty() && *context_.has_used_backend)) return;
    const double near =
        unit * proof::bound_to_tolerance(std::move(program), answer, context_.deadline);
    if (!boxed.has_finite_box() || near >= cutoff()) take_bound(near, false);
  }

  const Problem& problem_;
  const SolveContext& context_;
  const Options& options_;
  proof::Bracket& bracket_;
  Vector last_point_;  // It need not be feasible.
  // What holds only to a tolerance may yet be refuted, so the bracket gets these last.
  Vector x_;
  double value_;
  double bound_ = -infinity;
  bool is_proven_ = true;
  bool suspects_ray_ = false;
  std::optional<Duals> duals_;
  std::optional<Rescaled> fitted_;
  quadratic::Box box_;
  std::optional<proof::PointStandard> standard_;
  std::optional<proof::ZeroTest> zero_;
};

}  // namespace

void solve_in_rounds(const Problem& problem, const SolveContext& context, Vector& x) {
  ProgramRounds rounds(problem, context, x);
  context.run_guarded([&] { rounds.run(); });
  rounds.hand_over(x);
}

}  // namespace quadbound::semidefinite
