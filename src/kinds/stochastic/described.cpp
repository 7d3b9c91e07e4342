#include "kinds/stochastic/described.hpp"

#include <fmt/format.h>

#include "kinds/stochastic/validate.hpp"
#include "kinds/wording.hpp"

namespace quadbound::stochastic {

Described::Described(Problem its_problem) : problem(std::move(its_problem)) {
  const Checked checked = validate(problem);
  const quadratic::Model& core = checked.bare.core;
  for (Index j = 0; j < core.variables() && !core.names.empty(); ++j) {
    later_names.resize(checked.stages.size() - 1);
    const Index stage = checked.bare.stage_of[j];
    (stage == 0 ? names : later_names[stage - 1]).push_back(core.names[j]);
  }
  const double count = checked.scenarios();
  words = fmt::format(
      "{} over {} stages and {} scenarios, with {} variables ({} first, {} integer) and {} "
      "constraints on a path",
      kinds::verb_for(core.sense), checked.stages.size(),
      count < infinity ? fmt::format("{:.10g}", count) : "countless", core.variables(),
      std::ranges::count(checked.bare.stage_of, 0), std::ranges::count(core.is_integer, true),
      core.rows.size());
  largest_cost = core.objective.largest_coefficient();
}

}  // namespace quadbound::stochastic
