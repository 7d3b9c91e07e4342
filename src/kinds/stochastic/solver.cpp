#include <fmt/format.h>

#include "engine/global/problem_arrays.hpp"
#include "kinds/stochastic/solve.hpp"
#include "kinds/stochastic/validate.hpp"

namespace quadbound::stochastic {
namespace {

void require_as_many(const std::string& place, std::size_t given, std::size_t most,
                     bool may_be_fewer) {
  if (given > most || (given < most && !may_be_fewer))
    throw InputError(place, fmt::format("has {} entries, but the problem has {}", given, most));
}

void replace_numbers(const std::string& place, Vector& old, const Vector& given) {
  if (given.empty()) return;
  if (!old.empty()) require_as_many(place, given.size(), old.size(), false);
  old = given;
}

}  // namespace

struct Solver::State {
  Problem problem;
  Index constraints = 0;  ///< The core had so many at first. An update makes all its rows such.
  Solution last;
  Retained retained;
  KeptBackend backend;
};

Solver::Solver(Problem problem) : state_(std::make_unique<State>()) {
  validate(problem);
  state_->constraints = std::ssize(problem.core.constraints);
  state_->problem = std::move(problem);
}
Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

const Problem& Solver::problem() const {
  return state_->problem;
}

void Solver::update(const Update& changes) {
  Problem next = state_->problem;
  quadratic::Model core = qcqp::validate(next.core);
  apply(changes.core, state_->constraints, core);
  next.core = qcqp::to_problem(core);
  require_as_many("stages", changes.stages.size(), next.stages.size(), true);
  for (std::size_t d = 0; d < changes.stages.size(); ++d) {
    const auto& [values, probabilities] = changes.stages[d];
    Stage& stage = next.stages[d];
    const std::string place = fmt::format("stages[{}].", d);
    require_as_many(place + "values", values.size(), stage.changes.size(), true);
    for (std::size_t k = 0; k < values.size(); ++k)
      replace_numbers(fmt::format("{}values[{}]", place, k), stage.changes[k].values, values[k]);
    replace_numbers(place + "probabilities", stage.probabilities, probabilities);
  }
  validate(next);
  state_->problem = std::move(next);
}

Result Solver::solve(const Options& options) {
  Solution& last = state_->last;
  const std::optional<Index> sample = last.sample ? std::optional(last.sample->size) : std::nullopt;
  const bool takes_start = !last.x.empty() && sample == options.planning.sample;
  state_->retained.expansion.form.reset();  // Each solve expands its own model.
  Result result = run(state_->problem, {.options = options, .kept = &state_->backend},
                      takes_start ? &last : nullptr, &state_->retained);
  if (result.objective) last = result.solution;
  return result;
}

}  // namespace quadbound::stochastic
