#pragma once

#include <mutex>

#include <quadbound/mean_risk.hpp>

#include "engine/solve/scaffold.hpp"
#include "kinds/mean_risk/row_pool.hpp"

namespace quadbound::mean_risk {

struct Context : SolveContext {
  const Model& model;  ///< It is scaled.
  Vector incumbent;
  Index iterations = 0;
  std::mutex user_turns = {};  ///< It is held while a function of the user's runs.

  /// The point must be feasible.
  void offer(Vector x) {
    if (bracket.offer_value(model.value_at(x))) incumbent = std::move(x);
  }
};

/// It throws an InputError unless the method applies to the scaled model.
void require_suitable(const std::string& method, Command command, const Model& model);

void run_search(Context& context);

inline const MethodNames method_names{"auto", "ellas", "sweep", "secants", "lifted"};

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::mean_risk
