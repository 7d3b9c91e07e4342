#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "kinds/stqp/validate.hpp"
#include "linalg/accurate_sum.hpp"
#include "linalg/entries.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {
namespace {

void check_shapes(const CheckedProblem& problem, const Solution& solution) {
  if (std::ssize(solution.x) != problem.stages[0].size) {
    throw InputError("solution.x", fmt::format("has {} entries, but the problem needs {}",
                                               solution.x.size(), problem.stages[0].size));
  }
  if (solution.y.size() + 1 != problem.stages.size()) {
    throw InputError("solution.y", fmt::format("has {} stages, but the problem needs {}",
                                               solution.y.size(), problem.stages.size() - 1));
  }
  for (std::size_t d = 0; d < solution.y.size(); ++d) {
    const Array::Shape shape{problem.stages[d + 1].spread.own, problem.stages[d + 1].size};
    if (solution.y[d].shape() == shape && !solution.y[d].is_sparse()) continue;
    throw InputError(fmt::format("solution.y[{}]", d),
                     fmt::format("has shape {}, but must be dense, with shape {}",
                                 describe_shape(solution.y[d].shape()), describe_shape(shape)));
  }
}

/// Most decisions are zero, and cost nothing here.
template <class Sum>
Sum node_value(const CheckedStage& stage, Index k, const double* above, const double* own) {
  Sum sum;
  for (Index i = 0; i < stage.size; ++i) {
    if (own[i] == 0) continue;
    const Index row = k * stage.size + i;
    Sum slope;
    for_each_in_block(stage.B, row, 1, stage.above, [&](Index, Index j, double value) {
      if (above[j] != 0) slope.add_product(2 * value, above[j]);
    });
    for_each_in_block(stage.C, row, 1, stage.size,
                      [&](Index, Index j, double value) { slope.add_product(value, own[j]); });
    for_each_in_block(stage.c, row, 1, 1, [&](Index, Index, double value) { slope.add(value); });
    sum.add_multiple(own[i], slope);
  }
  return sum;
}

struct Tally {
  AccurateSum objective;
  double violation = 0;
};

using NodeValue = AccurateSum(const CheckedStage&, Index, const double*, const double*);

AccurateSum quick_node_value(const CheckedStage& stage, Index k, const double* above,
                             const double* own) {
  return node_value<CompensatedSum>(stage, k, above, own).widened();
}

/// It covers this rank's nodes.
Tally tally(const CheckedProblem& problem, const Solution& solution, int threads,
            NodeValue* value_of, Vector* costs) {
  Tally total;
  // Each node of the stage before has the decisions down to it, and their sum.
  std::vector<double> paths;
  std::vector<double> sums{0.0};
  Vector path_costs{0.0};
  for (std::size_t d = 0; d < problem.stages.size() && problem.stages[d].spread.own > 0; ++d) {
    const CheckedStage& stage = problem.stages[d];
    const double* const decisions = d == 0 ? solution.x.data() : solution.y[d - 1].values().data();
    const bool is_last = d + 1 == problem.stages.size();
    const Index length = stage.above + stage.size;
    std::vector<double> next_paths(is_last ? 0 : stage.count * length);
    std::vector<double> next_sums(is_last ? 0 : stage.count);

    const Vector costs_above = std::exchange(path_costs, zeros(costs != nullptr ? stage.count : 0));

    const auto evaluate_nodes = [&](Index begin, Index end) {
      Tally part;
      for (Index k = begin; k < end; ++k) {
        const double* const above = paths.data() + stage.parent[k] * stage.above;
        const double* const own = decisions + k * stage.size;
        const double sum = std::accumulate(own, own + stage.size, sums[stage.parent[k]]);
        if (!std::isfinite(sum)) throw InputError("solution", "has an entry that is not finite");
        const AccurateSum value = value_of(stage, k, above, own);
        part.objective.add_multiple(stage.probability[k], value);
        if (costs != nullptr) path_costs[k] = costs_above[stage.parent[k]] + value.value();
        part.violation =
            std::max({part.violation, -*std::min_element(own, own + stage.size),
                      is_last ? std::abs(sum - 1) : 0, stage.limits->violation(k, above, own)});
        if (is_last) continue;
        next_sums[k] = sum;
        std::copy_n(own, stage.size, std::copy_n(above, stage.above, &next_paths[k * length]));
      }
      return part;
    };
    for (const Tally& part :
         map_chunks(threads, stage.count, chunk_for(stage.size * length), evaluate_nodes)) {
      if (d > 0 || problem.ranks.is_first()) total.objective.add_multiple(1, part.objective);
      total.violation = std::max(total.violation, part.violation);
    }
    paths = std::move(next_paths);
    sums = std::move(next_sums);
  }
  if (costs != nullptr) {
    path_costs.resize(problem.stages.size() > 1 ? problem.stages.back().spread.own : 0);
    *costs = std::move(path_costs);
  }
  return total;
}

}  // namespace

Evaluation evaluate(const CheckedProblem& problem, const Solution& solution, int threads,
                    Vector* costs) {
  check_shapes(problem, solution);
  if (problem.ranks.is_shared() && !problem.ranks.agree_on(fingerprint_of(solution.x)))
    throw InputError("solution.x", "must be the same on all ranks");
  Tally total = tally(problem, solution, threads, quick_node_value, costs);

  // The sizes of a path's decisions sum to at most `reach`, which limits those of all terms.
  const auto length = static_cast<double>(problem.stages.back().above + problem.stages.back().size);
  const double reach = 1 + (2 * length + 1) * total.violation;
  const double error =
      std::pow(4 * (length + 2) * epsilon * reach, 2) * problem.largest_coefficient;
  if (!(error <= epsilon / 4 * std::abs(total.objective.value())))
    total = tally(problem, solution, threads, node_value<AccurateSum>, costs);
  return {problem.ranks.sum_of(total.objective.value()), problem.ranks.most(total.violation)};
}

Evaluation evaluate(const Problem& problem, const Solution& solution) {
  return evaluate(validate(problem, 1), solution, 1);
}

}  // namespace quadbound::stqp
