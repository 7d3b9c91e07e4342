#pragma once

#include <quadbound/mean_risk.hpp>

#include "engine/solve/scaffold.hpp"
#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {

struct Context : SolveContext {
  const Model& model;  ///< It is scaled.
  Vector incumbent;
  Index iterations = 0;
};

void run_search(Context& context);

inline const MethodNames method_names{"auto", "ellas"};

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::mean_risk
