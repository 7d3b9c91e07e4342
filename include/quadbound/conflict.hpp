#pragma once

#include <string>
#include <vector>

#include <quadbound/result.hpp>

namespace quadbound {

/// Rows and bounds that no point can meet together. A row without a name is called "row[i]", by its
/// place in Duals::rows.
struct Conflict {
  /// It is `infeasible` if the lists are proven to clash, and `feasible` if the problem has a
  /// point. Any other says why neither was shown. The lists are then empty.
  Status status = Status::numerical_failure;
  std::vector<std::string> rows;   ///< Cones and logical constraints count as rows.
  std::vector<std::string> lower;  ///< the variables whose lower bounds take part
  std::vector<std::string> upper;
  /// The integers among their variables, unless they are proven to clash without being whole.
  std::vector<std::string> integer;
  /// True if a point was found for the rest without each member. A warning says why not.
  bool minimal = false;
  std::vector<std::string> lines;  ///< each member in words, as in "demand: x + y >= 10"
  std::vector<std::string> warnings;
};

}  // namespace quadbound
