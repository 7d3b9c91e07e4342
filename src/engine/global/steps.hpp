#pragma once

#include <quadbound/options.hpp>

namespace quadbound::qcqp {

/// The optional steps of a solve. See Options::without.
struct Steps {
  bool objective_folding = true;
  bool propagation = true;
  bool dominance = true;
  bool obbt = true;
  bool reduced_costs = true;
  bool rlt = true;
  bool triangles = true;

  /// Throws an InputError for an unknown name.
  static Steps as_in(const Options& options);
};

}  // namespace quadbound::qcqp
