#pragma once

#include "engine/global/methods.hpp"
#include "engine/solve/scaffold.hpp"

namespace quadbound::qcqp {

/// Each kind that translates to the one model makes this request of the global solver.
struct Request {
  const Model& model;
  Method method;
  const Point* start = nullptr;  ///< It has a finite number for each variable.
  /// A kind may check a point in terms of its own as well.
  std::function<double(const Point&)> violation_of;
};

Outline outline_of(Sense sense, const std::vector<Method>& methods);

/// Returns the point that the result has valued, or an empty one.
Point solve_model(Scaffold& scaffold, const Options& options, const Request& request);

/// This serves a solve inside another, which has no checkpoints. It concludes `summary`.
Point solve_inner_model(const Resources& resources, const Options& options, const Model& model,
                        Summary& summary);

}  // namespace quadbound::qcqp
