#include "kinds/qcqp/solver.hpp"

namespace quadbound::qcqp {

void Sequence::update(const Update& changes) {
  apply(changes, constraints_, model_);
  std::optional<quadratic::ConvexForm>& form = retained_.form;
  if (form && !(changes.Q.empty() && changes.A.empty() && form->take_vectors(model_))) form.reset();
}

Result Sequence::solve(const Options& options, const GpuSource& gpus) {
  // A convex engine starts from its own state, and only a search needs the last point.
  Result result = run(model_, {.options = options, .gpus = gpus, .kept = &backend_},
                      {.guess = retained_.form ? Values() : guess_, .retained = &retained_});
  if (!result.solution.x.empty()) guess_ = result.solution.x;
  return result;
}

class Solver::State : public Sequence {
  using Sequence::Sequence;
};

Solver::Solver(const Problem& problem)
    : state_(std::make_unique<State>(validate(problem), std::ssize(problem.constraints))) {}
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

void Solver::update(const Update& changes) {
  state_->update(changes);
}

Result Solver::solve(const Options& options) {
  return state_->solve(options);
}

}  // namespace quadbound::qcqp
