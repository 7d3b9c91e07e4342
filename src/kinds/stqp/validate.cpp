#include "kinds/stqp/validate.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

#include <fmt/format.h>

#include "core/fingerprint.hpp"
#include "engine/proof/objective_scale.hpp"
#include "kinds/stqp/device_blocks.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {
namespace {

constexpr double probability_tolerance = 1e-5;
constexpr Index most_decisions = 200'000'000;
constexpr std::size_t most_stages = 1000;

void require_few_enough(const std::string& place, Index count, Index size) {
  if (count * size <= most_decisions) return;
  throw InputError(place, fmt::format("has {} decisions, but a stage may have at most {}",
                                      count * size, most_decisions));
}

std::vector<Index> checked_parents(const std::string& place, const Stage& stage, Index count,
                                   Index parents, bool is_second_stage) {
  if (stage.parent.empty() && (is_second_stage || count == 0)) return std::vector<Index>(count);
  if (stage.parent.empty())
    throw InputError(place, "is missing; every stage after the second needs it");
  if (std::ssize(stage.parent) != count) {
    throw InputError(place, fmt::format("has {} entries, but the stage has {} nodes",
                                        stage.parent.size(), count));
  }
  for (Index k = 0; k < count; ++k) {
    if (stage.parent[k] >= 0 && stage.parent[k] < parents) continue;
    throw InputError(fmt::format("{}[{}]", place, k),
                     fmt::format("is {}, but the nodes of the stage before are numbered 0 to {}",
                                 stage.parent[k], parents - 1));
  }
  return stage.parent;
}

std::vector<double> split_evenly(const std::string& place, const CheckedStage& stage,
                                 const CheckedStage& before) {
  const std::vector<Index>& parent = stage.parent;
  std::vector<double> children(before.spread.own);
  for (const Index k : parent) ++children[k];
  if (before.above == 0) children[0] = static_cast<double>(stage.spread.total);
  if (const auto none = std::find(children.begin(), children.end(), 0); none != children.end()) {
    throw InputError(place, fmt::format("node {} of the stage before has no child; every path "
                                        "must reach the last stage",
                                        none - children.begin()));
  }
  std::vector<double> probability(parent.size());
  std::transform(parent.begin(), parent.end(), probability.begin(),
                 [&](Index k) { return before.probability[k] / children[k]; });
  return probability;
}

void check_probabilities(const std::string& place, const std::vector<double>& probability,
                         const std::vector<Index>& parent, const CheckedStage& before,
                         const Ranks& ranks) {
  if (probability.size() != parent.size()) {
    throw InputError(place, fmt::format("has {} entries, but the stage has {} nodes",
                                        probability.size(), parent.size()));
  }
  std::vector<double> sums(before.count);
  double total = 0;
  for (std::size_t k = 0; k < parent.size(); ++k) {
    if (!(probability[k] >= 0)) {
      throw InputError(
          fmt::format("{}[{}]", place, k),
          fmt::format("is {}, but a probability must be a nonnegative number", probability[k]));
    }
    sums[parent[k]] += probability[k];
    total += probability[k];
  }
  total = ranks.sum_of(total);
  if (before.above == 0) sums[0] = total;
  if (std::abs(total - 1) > probability_tolerance) {
    throw InputError(place,
                     fmt::format("sum to {:.10g}, but must sum to 1{}", total,
                                 before.spread.total > 1 ? " (they are unconditional)" : ""));
  }
  for (Index k = 0; k < before.spread.own; ++k) {
    if (std::abs(sums[k] - before.probability[k]) <= probability_tolerance) continue;
    throw InputError(place, fmt::format("the children of node {} sum to {:.10g}, but must sum to "
                                        "its probability, {:.10g}",
                                        k, sums[k], before.probability[k]));
  }
}

CheckedStage checked_root(const Problem& problem) {
  if (problem.A.empty()) throw InputError("A", "is missing");
  const Index size = problem.A.shape()[0];
  if (size == 0) throw InputError("A", "is empty; there must be at least one decision");
  require_shape("A", problem.A, {size, size}, "a square matrix");
  require_few_enough("A", 1, size);
  if (!problem.a.empty()) require_shape("a", problem.a, {size}, "one entry for each row of A");
  return {1,
          size,
          0,
          Array(),
          problem.A,
          problem.a,
          {0},
          {1.0},
          {},
          std::make_shared<StageLimits>("", problem.lower, problem.upper, problem.rows,
                                        problem.names, 1, size, 0, Ranks())};
}

Spread spread_of(Index count, const Ranks& ranks) {
  const Vector counts = ranks.each(static_cast<double>(count));
  const auto sum_before = [&](int rank) {
    return static_cast<Index>(std::accumulate(counts.begin(), counts.begin() + rank, 0.0));
  };
  return {count, sum_before(ranks.rank()), sum_before(ranks.size()),
          static_cast<Index>(std::ranges::max(counts))};
}

CheckedStage stand_in_for(const CheckedStage& stage) {
  return {1,
          stage.size,
          stage.above,
          Array::sparse({1, stage.size, stage.above}, {}, {}),
          Array::sparse({1, stage.size, stage.size}, {}, {}),
          Array(),
          {0},
          {0.0},
          stage.spread,
          stage.limits};
}

CheckedStage checked_stage(const std::string& place, const Stage& stage, const CheckedStage& before,
                           const Ranks& ranks) {
  if (stage.C.empty()) throw InputError(place + "C", "is missing");
  const Array::Shape& shape = stage.C.shape();
  const Spread spread = spread_of(shape[0], ranks);
  if (shape.size() != 3 || spread.total == 0 || shape[1] == 0) {
    throw InputError(place + "C", fmt::format("has shape {}, but must be a nonempty stack of "
                                              "matrices (nodes x decisions x decisions)",
                                              describe_shape(shape)));
  }
  const Index count = shape[0];
  const Index size = shape[1];
  const Index above = before.above + before.size;
  require_shape(place + "C", stage.C, {count, size, size}, "nodes x decisions x decisions");
  require_few_enough(place + "C", count, size);
  require_shape(place + "B", stage.B, {count, size, above}, "nodes x decisions x decisions above");
  if (!stage.c.empty()) require_shape(place + "c", stage.c, {count, size}, "nodes x decisions");

  if (!ranks.agree_on(fingerprint_of(size)))
    throw InputError(place + "C", "must have the same number of decisions on all ranks");

  CheckedStage checked{count, size, above, stage.B, stage.C, stage.c, {}, {}, spread};
  checked.parent =
      checked_parents(place + "parent", stage, count, before.spread.own, before.above == 0);
  checked.limits = std::make_shared<StageLimits>(place, stage.lower, stage.upper, stage.rows,
                                                 stage.names, count, size, above, ranks);
  checked.probability = split_evenly(place + "parent", checked, before);
  if (!ranks.all(stage.probabilities.empty())) {
    check_probabilities(place + "probabilities", stage.probabilities, checked.parent, before,
                        ranks);
    checked.probability = stage.probabilities;
  }
  return count > 0 ? std::move(checked) : stand_in_for(checked);
}

void require_one_root(const Problem& problem, const Ranks& ranks) {
  if (!ranks.agree_on(fingerprint_of(problem.sense, problem.A, problem.a, problem.stages.size(),
                                     problem.lower, problem.upper, problem.rows.A,
                                     problem.rows.lower, problem.rows.upper)))
    throw InputError(
        "A",
        "must be the same on all ranks, like a, its limits, the sense and the number of stages");
  if (problem.stages.empty())
    throw InputError("stages", "there are no scenarios for the ranks to share");
}

/// Every decision crosses the same range, so an entry is what it can change. A low quantile of a
/// sample is moved neither by penalties nor by a few tiny entries.
double low_quantile(const Array& array, Index diagonal_order) {
  constexpr std::size_t sampled = 4096;
  Vector sizes;
  for (std::size_t k = 0; k < std::min(array.values().size(), sampled); ++k) {
    const Index cell = array.offset(k);
    const bool counts =
        diagonal_order == 0 || cell / diagonal_order % diagonal_order == cell % diagonal_order;
    if (counts && array.values()[k] != 0) sizes.push_back(std::abs(array.values()[k]));
  }
  if (sizes.empty()) return 0;
  const auto decile = sizes.begin() + std::ssize(sizes) / 10;
  std::nth_element(sizes.begin(), decile, sizes.end());
  return *decile;
}

double objective_scale(const CheckedProblem& problem) {
  proof::LeastChange least;
  for (const CheckedStage& stage : problem.stages) {
    for (const Array* array : {&stage.B, &stage.C, &stage.c}) least.add(low_quantile(*array, 0));
    least.add(low_quantile(stage.C, stage.size));
  }
  const double scale = problem.ranks.least(least.value() > 0 ? least.value() : infinity);
  return scale < infinity ? scale : 0;
}

}  // namespace

CheckedProblem validate(const Problem& problem, int threads, const Ranks& ranks) {
  if (has_device_blocks(problem))
    return validate(HostCopy(problem, installed_gpu_module).problem, threads, ranks);
  if (problem.stages.size() > most_stages) {
    throw InputError("stages", fmt::format("there may be at most {}", most_stages));
  }
  CheckedProblem checked{problem.sense, {checked_root(problem)}, 0, ranks};
  const auto scan = [&](const std::string& place, const Array& array) {
    checked.largest_coefficient =
        std::max(checked.largest_coefficient, largest_entry(place, array, threads));
  };
  scan("A", problem.A);
  scan("a", problem.a);
  if (ranks.is_shared()) require_one_root(problem, ranks);
  for (std::size_t d = 0; d < problem.stages.size(); ++d) {
    const std::string place = fmt::format("stages[{}].", d);
    const Stage& stage = problem.stages[d];
    checked.stages.push_back(checked_stage(place, stage, checked.stages.back(), ranks));
    scan(place + "B", stage.B);
    scan(place + "C", stage.C);
    scan(place + "c", stage.c);
  }
  checked.largest_coefficient = ranks.most(checked.largest_coefficient);
  checked.scale = objective_scale(checked);
  return checked;
}

}  // namespace quadbound::stqp
