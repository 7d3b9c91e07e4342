#include "semidefinite/rounds.hpp"

#include "conic/engines.hpp"
#include "proof/conic_bound.hpp"
#include "proof/objective_scale.hpp"
#include "proof/ray.hpp"
#include "proof/zero_test.hpp"
#include "semidefinite/model.hpp"
#include "semidefinite/rescaling.hpp"
#include "tree/running.hpp"

namespace quadbound::semidefinite {
namespace {

using conic::Outcome;

constexpr int most_moves = 2;
/// A point may miss a block by this, once its diagonal is scaled by the size of its terms.
constexpr double own_tolerance = 1e-7;

class ProgramRounds {
 public:
  ProgramRounds(const Problem& problem, const Options& options, const Resources& resources,
                Findings& findings)
      : problem_(problem),
        options_(options),
        resources_(resources),
        findings_(findings),
        bracket_(findings.bracket),
        x_(findings.result.solution.x),
        value_(bracket_.value()) {}

  void run() {
    attempt(nullptr);
    if (!is_over()) {
      zero_.emplace(bracket_, [&](double share) { return share * scale_of(fitted()); });
      zero_->update(value_, bound_, infinity);
    }
    if (!is_over() && !(bound_ < infinity && bound_ >= cutoff())) attempt(&fitted());
    for (int move = 0; move < most_moves && !is_over() && !last_point_.empty(); ++move) {
      const Rescaled closer(problem_, x_.empty() ? last_point_ : x_);
      zero_->update(value_, bound_, scale_of(closer));
      if (std::isfinite(value_ - bound_)) size_ = std::max(std::abs(value_), value_ - bound_);
      attempt(&closer);
      has_moved_ = true;
    }
    if (zero_ && bound_ < cutoff()) zero_->relent(value_, bound_, rounded_terms());
    // A bound to a tolerance means nothing when the method has ended far from it.
    if (!is_over() && !is_proven_ && !x_.empty() && bound_ < cutoff() &&
        !(proof::relative_gap(value_, bound_) < 1e-1))
      bound_ = -infinity;
    if (!is_over() && !x_.empty() && bound_ == -infinity) look_for_ray();
  }

  void hand_over() {
    if (bracket_.offer_value(value_)) findings_.result.solution.x = x_;
    if (!(bound_ > bracket_.bound())) return;
    bracket_.offer_bound(bound_);
    findings_.result.certified = is_proven_;
  }

 private:
  [[nodiscard]] bool is_over() const {
    if (bracket_.is_unbounded() || resources_.deadline.passed() || options_.iteration_limit ||
        (findings_.has_used_backend && bound_ > -infinity))
      return true;
    if (bound_ == infinity || bound_ < cutoff()) return bound_ == infinity && is_proven_;
    if (is_doubtful() && !has_moved_) return false;
    const double value = value_;
    return has_moved_ || !proof::ZeroTest::needs_closer_look(bracket_, value, bound_) ||
           (zero_ && zero_->is_zero(value, bound_));
  }

  /// Whether the point passes only because its blocks have large constants.
  [[nodiscard]] bool is_doubtful() const {
    return miss_ > proof::feasibility_tolerance * std::max(1.0, std::abs(value_));
  }

  [[nodiscard]] double cutoff() const {
    return value_ < infinity ? value_ - bracket_.slack(value_) : infinity;
  }

  [[nodiscard]] bool gains_from_residuals(double value, double doubt) const {
    return doubt > std::max(bracket_.slack(value), 1e-5 * std::max(std::abs(value), size_)) / 10;
  }

  /// The objective is often one variable, whose terms hide in a block and may have any size.
  [[nodiscard]] double rounded_terms() const {
    const auto is_rounded = [](const Entry& entry) { return looks_rounded(entry.value); };
    return std::ranges::any_of(problem_.entries, is_rounded) ? infinity : 0;
  }

  const Rescaled& fitted() {
    return fitted_ ? *fitted_ : fitted_.emplace(problem_, Vector(problem_.c.size()));
  }

  static double scale_of(const Rescaled& view) {
    proof::LeastChange least;
    least.add_all(view.problem.c);
    return view.objective_unit * least.value();
  }

  conic::Answer answer_to(const conic::Program& program, double objective_unit) {
    // ADMM's residuals are relative to the whole iterate, but a point is judged block by block.
    const bool is_admm = conic::engine_as_in(options_) == conic::Engine::admm;
    const conic::Limits limits{
        .iterations = options_.iteration_limit.value_or(200'000),
        .tolerance = std::clamp(options_.gap / 2, 1e-10, is_admm ? 1e-9 : 1e-7),
        .absolute = bracket_.slack(0) / objective_unit / 4};
    conic::Answers answers = solve_all({&program, 1}, limits, options_, resources_);
    findings_.has_used_backend = findings_.has_used_backend || answers.has_used_backend;
    return std::move(answers.each[0]);
  }

  /// Without a view, the problem is solved as it is written.
  void attempt(const Rescaled* view) {
    const double unit = view != nullptr ? view->objective_unit : 1;
    conic::Program program = program_of(view != nullptr ? view->problem : problem_);
    if (view != nullptr) program.constant = view->objective_offset / unit;
    conic::Answer answer = answer_to(program, unit);
    bracket_.count_nodes(1);
    Vector direction;
    if (answer.outcome == Outcome::unbounded) {  // which proves nothing without a point
      direction = answer.iterate.x;
      std::ranges::fill(program.cost, 0);
      answer = answer_to(program, unit);
      answer.doubt = 0;
    }
    if (answer.outcome != Outcome::infeasible && !answer.iterate.x.empty()) {
      offer_point(view != nullptr ? view->to_original(answer.iterate.x) : answer.iterate.x,
                  answer.outcome == Outcome::solved || view == nullptr || x_.empty()
                      ? unit * answer.doubt
                      : infinity);
    }
    // About another origin, the rounding of the user's decimals could pass for a contradiction.
    if (answer.outcome == Outcome::infeasible && view != nullptr && largest_size(view->origin) > 0)
      return;
    if (direction.empty() || answer.outcome == Outcome::infeasible)
      return offer_bound(std::move(program), answer, unit);
    verify_ray(std::move(direction), view);
  }

  void offer_point(Vector x, double doubt) {
    if (!std::isfinite(sum_of_sizes(x))) return;
    last_point_ = x;
    const double value = accurate_dot(problem_.c, x);
    const double violation = violation_at(problem_, x);
    // Beside a point from finer coordinates, the older one is held to their gap.
    if (!(violation <= proof::feasibility_tolerance) ||
        !(value < value_ || is_doubtful() || gains_from_residuals(value_, doubt_)))
      return;
    const double miss = violation > 0 ? absolute_violation_at(problem_, x) : 0;
    if (!x_.empty() && is_doubtful() && miss > miss_) return;
    if (violation == 0) doubt = 0;
    if (violation > 0 && (gains_from_residuals(value, doubt) || !meets_own_scale(x))) return;
    x_ = std::move(x);
    value_ = value;
    doubt_ = doubt;
    miss_ = miss;
    if (!is_proven_ && bound_ > value + bracket_.slack(value)) bound_ = -infinity;
  }

  bool meets_own_scale(const Vector& x) {
    Vector lengths(x.size());
    std::ranges::transform(x, lengths.begin(), [](double entry) { return std::abs(entry); });
    if (own_violation_at(problem_, x, lengths) <= own_tolerance) return true;
    for (std::size_t j = 0; j < x.size(); ++j) lengths[j] = std::max(lengths[j], fitted().units[j]);
    return own_violation_at(problem_, x, lengths) <= own_tolerance;
  }

  void verify_ray(Vector direction, const Rescaled* view) {
    for (std::size_t j = 0; j < direction.size() && view != nullptr; ++j)
      direction[j] *= view->units[j];
    if (x_.empty()) return;
    if (const auto ray = proof::ray_of(program_of(problem_), direction))
      bracket_.note_unbounded(*ray);
  }

  /// A slope that is slight beside the other costs is not seen until it is the only one.
  void look_for_ray() {
    const Rescaled rays(rays_of(problem_), Vector(problem_.c.size()));
    conic::Answer answer = answer_to(program_of(rays.problem), 1);
    if (answer.outcome != Outcome::infeasible) verify_ray(std::move(answer.iterate.x), &rays);
  }

  void take_bound(double bound, bool is_proven) {
    const double value = value_;
    if (bound == -infinity || (!is_proven && bound > value + bracket_.slack(value))) return;
    if (bound < bound_ && (is_proven_ || bound_ < infinity)) return;
    bound_ = bound;
    is_proven_ = is_proven;
  }

  /// A proof if there is one, and else what holds to the tolerance.
  void offer_bound(conic::Program program, const conic::Answer& answer, double unit) {
    const Vector& y = answer.iterate.y;
    if (y.empty()) return;
    conic::Program boxed = program;
    Box box = implied_box(program);
    boxed.lower = std::move(box.lower);
    boxed.upper = std::move(box.upper);
    if (answer.outcome == Outcome::infeasible) {
      return take_bound(infinity, x_.empty() && (proof::proves_infeasible_exactly(boxed, y) ||
                                                 proof::proves_infeasible_exactly(program, y)));
    }
    if (boxed.has_finite_box()) take_bound(unit * proof::proven_bound(boxed, y), true);
    if (bound_ >= cutoff() && is_proven_) return;
    // With no point to compare it with, the iterate's size says little.
    if (answer.dual_value == -infinity || (x_.empty() && findings_.has_used_backend)) return;
    const double near = unit * proof::bound_to_tolerance(std::move(program), answer.iterate);
    if (!boxed.has_finite_box() || near >= cutoff()) take_bound(near, false);
  }

  const Problem& problem_;
  const Options& options_;
  const Resources& resources_;
  Findings& findings_;
  proof::Bracket& bracket_;
  Vector last_point_;  // It need not be feasible.
  // What holds only to a tolerance may yet be refuted, so the bracket gets these last.
  Vector x_;
  double value_;
  double doubt_ = 0;
  double miss_ = 0;  // This is the absolute violation.
  double size_ = 0;  // The latest move resolves the objective to a share of this.
  double bound_ = -infinity;
  bool is_proven_ = true;
  bool has_moved_ = false;
  std::optional<Rescaled> fitted_;
  std::optional<proof::ZeroTest> zero_;
};

}  // namespace

void solve_in_rounds(const Problem& problem, const Options& options, const Resources& resources,
                     Findings& findings) {
  ProgramRounds rounds(problem, options, resources, findings);
  tree::run_guarded([&] { rounds.run(); }, findings.bracket, findings.result);
  rounds.hand_over();
}

}  // namespace quadbound::semidefinite
