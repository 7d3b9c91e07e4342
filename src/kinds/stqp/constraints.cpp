// This writes out a tree's constraints in the user's own names and units.

#include <numeric>

#include <fmt/format.h>

#include "kinds/stqp/validate.hpp"

namespace quadbound::stqp {

quadratic::Model constraints_of(const CheckedProblem& problem, Index stages) {
  quadratic::Model model;
  std::vector<Index> first_column;
  for (Index d = 0; d < stages; ++d) {
    const CheckedStage& stage = problem.stages[d];
    const StageLimits& limits = *stage.limits;
    const kernels::LimitsView view = limits.view();
    first_column.push_back(model.variables());
    std::vector<Index> path(stage.above + stage.size);
    for (Index k = 0; k < stage.count; ++k) {
      // The nodes of a tree with one later stage are its scenarios.
      const std::string node = d == 0                       ? ""
                               : problem.stages.size() == 2 ? fmt::format("({})", k)
                                                            : fmt::format("({}.{})", d, k);
      for (Index level = d, above = k; level >= 0; above = problem.stages[level--].parent[above]) {
        const CheckedStage& own = problem.stages[level];
        std::iota(path.begin() + own.above, path.begin() + own.above + own.size,
                  first_column[level] + above * own.size);
      }
      const double* const bounds = view.bounds + k * view.bounds_stride;
      for (Index i = 0; i < stage.size; ++i) {
        const std::string name =
            limits.names.empty() ? fmt::format("{}[{}]", d == 0 ? 'x' : 'y', i) : limits.names[i];
        quadratic::Interval range{0, infinity};
        if (!limits.sides_in_use.empty()) range = {bounds[i], bounds[stage.size + i]};
        if (range.upper >= 1) range.upper = infinity;  // The budget implies that one.
        model.add_variable(range, name + node);
      }
      const auto add_row = [&](Values entries, const std::string& name) {
        quadratic::Quadratic function;
        for (std::size_t j = 0; j < path.size(); ++j)
          function.linear.push_back({path[j], entries[j]});
        model.add_row(std::move(function), {entries[path.size()], entries.back()}, name + node);
      };
      for (Index r = 0; r < view.rows; ++r) add_row(limits.user_row(k, r), limits.row_name(r));
      if (d + 1 == std::ssize(problem.stages)) add_row(Vector(path.size() + 2, 1), "budget");
    }
  }
  return model;
}

}  // namespace quadbound::stqp
