#pragma once

#include <quadbound/qcqp.hpp>

#include "engine/device/devices.hpp"
#include "engine/global/methods.hpp"

namespace quadbound::qcqp {

/// A solve of a valid model, for this family's entry points and those of its special models.
struct Request {
  const Model& model;
  const Options& options;
  const Deadline& deadline;
  Command command = Command::solve;
  std::vector<Method> methods = general_methods(command);
  BackendFactory open = backend_as_in(options);
  const Point* start = nullptr;  ///< with a finite number for each variable
  /// For a model whose users check a point in terms of their own.
  std::function<double(const Point&)> violation_of;
};

Result run(const Request& request);

}  // namespace quadbound::qcqp
