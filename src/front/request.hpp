#pragma once

#include <optional>
#include <string>

#include <quadbound/communicator.h>
#include <quadbound/options.hpp>
#include <quadbound/pooling.hpp>

#include "core/methods.hpp"
#include "io/json.hpp"

namespace quadbound::front {

/// What is asked of a problem.
struct Request {
  Command command = Command::solve;
  Options options;
  std::string formulation;        ///< of a pooling problem; empty for the default
  bool largest_shock = false;     ///< of a deleveraging problem
  std::optional<io::Json> start;  ///< a result, of which only the kind and the solution matter
  const quadbound_communicator* communicator = nullptr;

  /// Takes the time that reading has used from the time limit.
  void deduct(double seconds) {
    if (options.time_limit) options.time_limit = std::max(*options.time_limit - seconds, 0.0);
  }
};

/// Its keys are the command line's options, with underscores. Throws an InputError for a bad one.
Request request_from(const io::Json& options);

/// "p", "q", or anything else for the default.
inline pooling::Formulation formulation_named(const std::string& name) {
  using enum pooling::Formulation;
  return name == "p" ? p : name == "q" ? q : pq;
}

}  // namespace quadbound::front
