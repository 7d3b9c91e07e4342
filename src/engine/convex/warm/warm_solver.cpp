#include "engine/convex/warm/warm_solver.hpp"

#include "core/fingerprint.hpp"
#include "engine/convex/automatic.hpp"
#include "engine/convex/first_order/halpern.hpp"

namespace quadbound::convex {
namespace {

constexpr double cold_solves_of_a_try = 2;  // A warm try may take as much as so many cold solves.
constexpr double factors_of_a_try = 30;     // Before any, it may take so many factors,
constexpr double try_work_for_an_entry = 300;  // or this for each entry.
constexpr double least_try_work = 3e5;
constexpr double largest_kept_factor = 3e8;  // It cannot be polled.
constexpr Index most_simplex_rows = 50'000;  // Nor can the factor of a basis.
constexpr Index pivots_between_polls = 200;
constexpr Index most_skipped_turns = 64;

}  // namespace

void WarmSolver::check_matrices(const Program& program) {
  const std::uint64_t matrices =
      fingerprint_of(program.variables(), program.rows, program.curvature);
  if (std::exchange(matrices_, matrices) == matrices) return;
  if (simplex_) last_.basis = simplex_->basis();
  simplex_.reset();
  active_set_.reset();
  if (std::ssize(last_.x) != program.variables() ||
      std::ssize(last_.y) != program.variables() + program.rows.count())
    last_ = {};
}

std::optional<Result> WarmSolver::by_simplex(const Program& program, double budget,
                                             const Deadline& deadline) {
  if (program.rows.count() > most_simplex_rows) return std::nullopt;
  if (!simplex_) {
    simplex_.emplace(program, no_deadline);
    if (std::ssize(last_.basis.columns) == program.variables()) simplex_->set_basis(last_.basis);
  }
  simplex_->set_vectors(program);
  const double end = simplex_->work() + budget;
  Outcome outcome = Outcome::unfinished;
  // What an unfinished try has gained is kept for the next.
  while (outcome == Outcome::unfinished && simplex_->work() < end && !deadline.passed())
    outcome = simplex_->solve({pivots_between_polls});
  if (outcome != Outcome::optimal) return std::nullopt;
  Result result{{.x = {simplex_->x().begin(), simplex_->x().end()}}, outcome};
  result.take_prices(program, simplex_->prices());
  result.objective = simplex_->objective();
  return result;
}

std::optional<Result> WarmSolver::by_active_set(const Program& program,
                                                const Resources& resources) {
  if (!active_set_ || !active_set_->factor().suits(program)) {
    active_set_.reset();
    std::unique_ptr<EquationFactor> factor =
        EquationFactor::of(program, largest_kept_factor, resources.memory / 4, resources.deadline);
    if (!factor) return std::nullopt;
    active_set_.emplace(std::move(factor), resources.memory / 4).start_from(last_);
  }
  const EquationFactor& factor = active_set_->factor();
  return active_set_->solve(
      program,
      least_try_work +
          std::max(cold_solves_of_a_try * cold_work_,
                   factors_of_a_try * (factor.factor_work() + 10 * factor.solve_work())),
      resources.deadline);
}

std::optional<Result> WarmSolver::by_interior_point(const Program& program, const Limits& limits,
                                                    const Resources& resources) {
  const double budget = least_try_work + cold_solves_of_a_try * cold_work_;
  interior_ = std::make_unique<InteriorMethod>(program, resources.deadline, budget,
                                               StandardForm::Scale::typical, interior_.get());
  if (!(interior_->bytes() <= resources.memory / 2)) return std::nullopt;
  Limits own = limits;
  own.iterations = static_cast<Index>(budget / interior_->iteration_work());
  Result found;
  interior_->solve(own, {resources.threads, resources.deadline}, found, &last_);
  return found;
}

std::optional<Result> WarmSolver::propose(const Program& program, const Limits& limits,
                                          const Options& options, const Resources& resources) {
  has_tried_ = false;
  if (proposal_) {
    resources.note_backend_use();
    return last_ = *std::exchange(proposal_, std::nullopt);
  }
  const Engine engine = engine_as_in(options);
  if ((engine == Engine::interior_point && program.cones.empty()) || engine == Engine::admm ||
      options.iteration_limit || turns_to_skip_-- > 0)
    return std::nullopt;
  std::optional<Result> found;
  if (asks_for_first_order(options) || (last_.is_first_order && engine == Engine::automatic)) {
    if (last_.x.empty()) return std::nullopt;
    Limits own = limits;
    own.iterations = 1000 + static_cast<Index>(cold_solves_of_a_try * cold_work_ /
                                               HalpernSolver::step_work(program));
    found = HalpernSolver(resources).solve_one(program, own, last_);
  } else if (!program.cones.empty()) {
    if (last_.x.empty() || last_.y.empty()) return std::nullopt;
    found = by_interior_point(program, limits, resources);
  } else if (program.has_curvature()) {
    found = by_active_set(program, resources);
  } else {
    const auto entries = static_cast<double>(program.rows.entries() + program.variables());
    found = by_simplex(program,
                       least_try_work + std::max(cold_solves_of_a_try * cold_work_,
                                                 try_work_for_an_entry * entries),
                       resources.deadline);
  }
  has_tried_ = true;
  if (!found || found->outcome != Outcome::optimal) return std::nullopt;
  last_ = *found;
  return found;
}

void WarmSolver::note_verdict(bool was_accepted) {
  if (!has_tried_) return;
  turns_to_skip_ = was_accepted ? 0 : failures_;
  failures_ = was_accepted ? 0 : std::min(2 * failures_ + 1, most_skipped_turns);
}

void WarmSolver::learn(const Result& answer, double work) {
  cold_work_ = work;
  if (answer.outcome != Outcome::optimal) return;
  last_ = answer;
  if (active_set_) active_set_->start_from(answer);
}

}  // namespace quadbound::convex
