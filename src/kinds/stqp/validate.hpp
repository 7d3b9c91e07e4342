#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include <quadbound/stqp.hpp>

#include "core/ranks.hpp"
#include "engine/model/model.hpp"
#include "kinds/stqp/limits.hpp"

namespace quadbound::stqp {

/// How the nodes of a stage are spread over the ranks, in whose order they are numbered.
struct Spread {
  Index own = 1;    ///< This rank has so many.
  Index first = 0;  ///< This is the number of the first of them.
  Index total = 1;
  Index most = 1;  ///< No rank has more.
};

/// A checked stage has its defaults filled in. The root is stage 0, with A and a in the places of C
/// and c. A rank with no nodes has a stand-in: one node with no weight in the objective.
struct CheckedStage {
  Index count;
  Index size;
  Index above;
  Array B;
  Array C;
  Array c;
  std::vector<Index> parent;
  std::vector<double> probability;
  Spread spread;
  std::shared_ptr<const StageLimits> limits;
};

struct CheckedProblem {
  Sense sense;
  std::vector<CheckedStage> stages;
  double largest_coefficient;
  Ranks ranks;
  double scale = 0;  ///< It is as in proof::Units.

  [[nodiscard]] bool has_limits() const {
    return std::ranges::any_of(
        stages, [](const CheckedStage& stage) { return !stage.limits->sides_in_use.empty(); });
  }
};

/// It throws an InputError that names the field at fault. With several ranks, each gives its share.
CheckedProblem validate(const Problem& problem, int threads, const Ranks& ranks = {});

/// It returns those of the first so many stages as the one model, with no objective.
quadratic::Model constraints_of(const CheckedProblem& problem, Index stages);

/// Works on the user's own arrays and shares nothing with the solvers, so that it can check them.
/// It throws InputError if the solution has the wrong shape or is not finite. `costs` gets the
/// objective in each of this rank's scenarios.
Evaluation evaluate(const CheckedProblem& problem, const Solution& solution, int threads,
                    Vector* costs = nullptr);

}  // namespace quadbound::stqp
