#include <fmt/format.h>

#include "kinds/stqp/device_blocks.hpp"
#include "kinds/stqp/methods.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {
namespace {

void replace_if_given(Array& old, const Array& given) {
  if (!given.empty()) old = given;
}

template <class Owner, class Changes>
void replace_limits(Owner& owner, const Changes& changes) {
  replace_if_given(owner.lower, changes.lower);
  replace_if_given(owner.upper, changes.upper);
  replace_if_given(owner.rows.lower, changes.row_lower);
  replace_if_given(owner.rows.upper, changes.row_upper);
}

}  // namespace

struct Solver::State {
  Problem problem;
  Solution last;
  KeptBackend backend;
};

Solver::Solver(Problem problem) : state_(std::make_unique<State>()) {
  validate(with_zeros_for_device_blocks(problem), resolve_threads(0));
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
  if (changes.stages.size() > next.stages.size())
    throw InputError("stages", fmt::format("has {} entries, but there are {} later stages",
                                           changes.stages.size(), next.stages.size()));
  if (!changes.A.empty()) require_shape("A", changes.A, next.A.shape(), "as before");
  replace_if_given(next.A, changes.A);
  replace_if_given(next.a, changes.a);
  replace_limits(next, changes);
  for (std::size_t d = 0; d < changes.stages.size(); ++d) {
    const StageUpdate& given = changes.stages[d];
    Stage& stage = next.stages[d];
    if (!given.C.empty())
      require_shape(fmt::format("stages[{}].C", d), given.C, stage.C.shape(), "as before");
    replace_if_given(stage.B, given.B);
    replace_if_given(stage.C, given.C);
    replace_if_given(stage.c, given.c);
    if (!given.probabilities.empty()) stage.probabilities = given.probabilities;
    replace_limits(stage, given);
  }
  validate(with_zeros_for_device_blocks(next), resolve_threads(0));
  state_->problem = std::move(next);
}

Result Solver::solve(const Options& options) {
  Solution& last = state_->last;
  const bool takes_start = !last.x.empty() && options.planning.first_stage.empty();
  Result result = run(state_->problem, {.options = options, .kept = &state_->backend},
                      takes_start ? &last : nullptr);
  if (result.objective) last = {result.solution.x, result.solution.y};
  return result;
}

}  // namespace quadbound::stqp
