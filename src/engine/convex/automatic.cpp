#include "engine/convex/automatic.hpp"

#include <deque>
#include <new>

#include "engine/convex/facial_reduction.hpp"
#include "engine/convex/first_order/admm.hpp"
#include "engine/convex/first_order/halpern.hpp"
#include "engine/convex/interior/method.hpp"
#include "engine/convex/reduction.hpp"
#include "engine/convex/simplex/simplex.hpp"
#include "engine/proof/convex_bound.hpp"

namespace quadbound::convex {
namespace {

constexpr double quick_solve = 1e8;  // Such a solve is left to the more accurate engine.
constexpr double long_solve = 2e10;  // Such a solve is worth a first-order try in any case.
constexpr double usual_halpern_steps = 30'000;  // Few programs need less than a tenth of this.
constexpr double usual_admm_steps = 3000;
constexpr double usual_interior_steps = 20;
constexpr double trial_share = 0.3;  // A first try may take this share of the other engine's work.
constexpr std::size_t most_facial_reductions = 8;
constexpr double longest_trial = 1e5;  // This is in steps.
/// ADMM gives a program one thread, or one block of a GPU. It gets none with a dearer step.
constexpr double largest_admm_work = 2e5;

bool is_decided(const Result& answer) {
  return answer.outcome != Outcome::unfinished && answer.outcome != Outcome::failed;
}

bool is_linear(const Program& program) {
  return program.cones.empty() && !program.has_curvature();
}

bool have_one_pattern(const Program& left, const Program& right) {
  const auto are_alike = [](const SparseRows& first, const SparseRows& second) {
    return first.start == second.start && first.column == second.column;
  };
  return left.variables() == right.variables() && left.cones == right.cones &&
         are_alike(left.rows, right.rows) && are_alike(left.curvature, right.curvature);
}

/// Each cone's projection has a team of its own, and so only the rest counts.
bool suits_admm(const Program& program) {
  return 2 * static_cast<double>(program.variables() + program.rows.count() +
                                 program.rows.entries() + program.curvature.entries()) <=
         largest_admm_work;
}

/// A first-order method's dual value is no bound as it stands, even to a tolerance.
void settle_dual_value(const Program& program, Result& answer, const Deadline& deadline) {
  answer.dual_value = answer.outcome == Outcome::optimal
                          ? proof::bound_to_tolerance(program, answer, deadline)
                          : -infinity;
}

/// It tries the engines on one program in turn, and keeps the last that had something to show.
class Attempts {
 public:
  Attempts(const Program& program, const Limits& limits, const Resources& resources)
      : program_(program),
        limits_(limits),
        resources_(resources),
        step_work_(HalpernSolver::step_work(program)) {
    // Without a caller to judge its points, the interior point begins with the embedding.
    if (!limits.accepts) std::swap(scales_[0], scales_[1]);
  }

  [[nodiscard]] bool is_over() const {
    return is_decided(answer) || (has_tried_ && resources_.deadline.passed()) ||
           answer.iterations >= limits_.iterations;
  }

  /// It plans, and says whether the interior point promises to be the faster engine.
  bool prefers_interior() {
    const double rival = std::max(usual_halpern_steps * step_work_, quick_solve);
    plan(scales_[0], rival / usual_interior_steps);
    return fits() && interior_work() <= std::min(rival, long_solve);
  }

  /// It goes on from `prefers_interior`, and from the interior point if that has been tried.
  void go_on(bool is_on_gpu) {
    const bool has_stalled = has_tried_;
    if (!has_stalled) {
      const double budget = is_on_gpu || !fits() ? infinity : trial_share * interior_work();
      if (!fits()) interior_.reset();
      by_first_order(budget, longest_trial);
      by_interior_point(false);
    }
    if (limits_.accepts && is_linear(program_)) by_simplex();
    // Where no factor fits, nothing else is left.
    if (answer.is_first_order) by_first_order(infinity, infinity);
  }

  void by_interior_point(bool must_fit) {
    if (is_over()) return;
    if (!interior_ || interior_->bytes() == infinity) plan(scales_[0]);
    if (!fits() && must_fit) throw std::bad_alloc();
    if (!fits()) return;
    take(follow_plan());
    const double error = interior_->error();
    // The other scale often succeeds where one has stalled. So does the simplex method.
    if (!is_over() && error > 1 && !(limits_.accepts && is_linear(program_))) {
      plan(scales_[1]);
      Result other = follow_plan();
      answer.bound.value = other.bound.value = std::max(other.bound.value, answer.bound.value);
      if (is_decided(other) || interior_->error() < error) answer = std::move(other);
    }
    interior_.reset();
  }

  void by_first_order(double budget, double most_steps) {
    if (is_over()) return;
    const auto [solver, step_work] = first_order_solver();
    const double steps = std::min(budget / step_work, most_steps);
    Limits limits = limits_;
    limits.iterations = static_cast<Index>(std::min(steps, static_cast<double>(limits.iterations)));
    Result found = solver->solve_one(program_, limits, answer.is_first_order ? answer : Iterate{});
    work += solver->work();
    if (!limits.accepts) settle_dual_value(program_, found, resources_.deadline);
    take(std::move(found));
  }

  void by_simplex() {
    if (is_over()) return;
    lp::Simplex simplex(resources_.deadline);
    Result found = simplex.solve(program_, {}, std::min(limits_.iterations, lp::no_limit));
    work += simplex.work();
    if (found.outcome == Outcome::unbounded) found.x.clear();  // It is no ray.
    if (found.outcome == Outcome::optimal && !found.x.empty()) {
      found.take_prices(program_, found.prices(program_.rows.count()));
      found.dual_value = found.objective = program_.constant + dot(program_.cost, found.x);
      if (limits_.accepts && !limits_.accepts(found)) found.outcome = Outcome::unfinished;
    }
    take(std::move(found));
  }

  Result answer;
  double work = 0;

 private:
  [[nodiscard]] bool fits() const { return interior_ && interior_->bytes() <= resources_.memory; }
  [[nodiscard]] double interior_work() const {
    return usual_interior_steps * interior_->iteration_work();
  }

  /// On semidefinite cones ADMM needs far fewer steps, and so is taken if its own factor is cheap.
  /// It cannot consult a caller. The number is the work of a step.
  [[nodiscard]] std::pair<std::unique_ptr<Solver>, double> first_order_solver() const {
    if (!limits_.accepts && std::ranges::any_of(program_.cones, &Cone::is_matrix) &&
        suits_admm(program_)) {
      try {
        auto admm = std::make_unique<AdmmSolver>(program_, resources_);
        admm->project_exactly();
        const double usual = admm->work_of(usual_admm_steps);
        if (usual < usual_halpern_steps * step_work_)
          return {std::move(admm), usual / usual_admm_steps};
      } catch (const std::bad_alloc&) {
        // Halpern steps need no factor.
      }
    }
    return {std::make_unique<HalpernSolver>(resources_), step_work_};
  }

  void plan(StandardForm::Scale scale, double most_work = infinity) {
    interior_.reset();
    interior_ = std::make_unique<InteriorMethod>(program_, resources_.deadline, most_work, scale);
  }

  Result follow_plan() {
    Result found;
    try {
      interior_->solve(limits_, {resources_.threads, resources_.deadline}, found);
    } catch (const Overdue&) {
      // What this or an earlier engine has proved must still reach the caller.
      if (std::max(found.bound.value, answer.bound.value) == -infinity) throw;
    }
    work += interior_->iteration_work() * static_cast<double>(found.iterations + 2);
    return found;
  }

  void take(Result found) {
    found.bound.value = std::max(found.bound.value, answer.bound.value);
    if (!std::exchange(has_tried_, true) || is_decided(found) || answer.x.empty() ||
        (answer.is_first_order && !found.x.empty()))
      answer = std::move(found);
  }

  const Program& program_;
  const Limits& limits_;
  const Resources& resources_;
  double step_work_;
  std::unique_ptr<InteriorMethod> interior_;
  std::array<StandardForm::Scale, 2> scales_{StandardForm::Scale::typical,
                                             StandardForm::Scale::largest};
  bool has_tried_ = false;
};

}  // namespace

Engine engine_as_in(const Options& options) {
  const std::string& name = options.engine;
  return name == "first-order"      ? Engine::first_order
         : name == "interior-point" ? Engine::interior_point
         : name == "simplex"        ? Engine::simplex
         : name == "admm"           ? Engine::admm
                                    : Engine::automatic;
}

bool asks_for_first_order(const Options& options) {
  const Engine engine = engine_as_in(options);
  return engine == Engine::first_order || engine == Engine::admm ||
         (engine == Engine::automatic && options.device.starts_with("cuda"));
}

std::vector<Result> AutomaticSolver::solve(std::span<const Program> programs,
                                           std::span<const Iterate> /*starts*/,
                                           const Limits& limits) {
  const Engine engine = engine_as_in(options_);
  const Index count = std::ssize(programs);
  std::vector<Result> answers(count);
  const bool is_on_gpu = engine == Engine::automatic && asks_for_first_order(options_);
  if (asks_for_first_order(options_) && !(is_on_gpu && limits.accepts)) {
    solve_on_backend(programs, limits, answers);
    return answers;
  }
  Resources shared = resources_;
  shared.memory /= static_cast<double>(count);
  std::vector<Attempts> attempts;
  attempts.reserve(count);
  for (const Program& program : programs) attempts.emplace_back(program, limits, shared);
  parallel_for(resources_.threads, count, [&](Index k) {
    if (engine == Engine::simplex && is_linear(programs[k])) return attempts[k].by_simplex();
    if (engine != Engine::automatic) return attempts[k].by_interior_point(true);
    if (attempts[k].prefers_interior() && !is_on_gpu) attempts[k].by_interior_point(true);
  });
  // The back end serves one thread at a time.
  for (Index k = 0; k < count; ++k) {
    if (engine == Engine::automatic) attempts[k].go_on(is_on_gpu);
    answers[k] = std::move(attempts[k].answer);
    work_ += attempts[k].work;
  }
  return answers;
}

void AutomaticSolver::solve_on_backend(std::span<const Program> programs, const Limits& limits,
                                       std::span<Result> answers) {
  for (std::size_t first = 0, end = 1; first < programs.size(); first = end++) {
    const Program& sample = programs[first];
    const bool uses_admm = engine_as_in(options_) != Engine::first_order && suits_admm(sample);
    const auto joins = uses_admm ? have_one_pattern : have_same_matrices;
    while (end < programs.size() && joins(sample, programs[end])) ++end;
    std::unique_ptr<Solver> solver;
    if (uses_admm) {
      auto admm = std::make_unique<AdmmSolver>(sample, resources_);
      admm->project_exactly();
      solver = std::move(admm);
    } else {
      solver = std::make_unique<HalpernSolver>(resources_);
    }
    std::ranges::move(solver->solve(programs.subspan(first, end - first), {}, limits),
                      &answers[first]);
    work_ += solver->work();
    for (std::size_t k = first; k < end && !limits.accepts; ++k)
      settle_dual_value(programs[k], answers[k], resources_.deadline);
  }
}

Result AutomaticSolver::presolve_and_solve(const Program& program, const Limits& limits) {
  // One face may show another.
  std::deque<FacialReduction> steps;
  do {
    steps.emplace_back(steps.empty() ? program : steps.back().program(), resources_.deadline);
  } while (steps.back().has_reduced() && steps.size() < most_facial_reductions);
  const Reduction reduction(steps.back().program(), resources_.deadline);
  const auto restored = [&](Result result) {
    result = reduction.restored(std::move(result));
    for (auto step = steps.rbegin(); step != steps.rend(); ++step)
      result = step->restored(std::move(result));
    return result;
  };
  const Program& rest = reduction.program();
  if (rest.variables() == 0 && rest.rows.count() > 0) return solve_one(program, limits);
  if (rest.variables() == 0) {
    Result all_fixed;
    all_fixed.objective = all_fixed.dual_value = rest.constant;
    all_fixed = restored(std::move(all_fixed));
    if (!limits.accepts || limits.accepts(all_fixed)) all_fixed.outcome = Outcome::optimal;
    return all_fixed;
  }
  Limits own = limits;
  if (limits.accepts)
    own.accepts = [&](const Result& result) { return limits.accepts(restored(result)); };
  return restored(solve_one(rest, own));
}

}  // namespace quadbound::convex
