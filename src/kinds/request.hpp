#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include <quadbound/communicator.h>
#include <quadbound/options.hpp>

#include "core/methods.hpp"
#include "formats/json/json.hpp"

namespace quadbound::kinds {

/// This is an option that only one kind takes.
struct OwnOption {
  const char* key;  ///< It has underscores, and its flag has dashes.
  std::string_view help;
  /// It is a switch of `solve` if there are none. Otherwise `bound` and `convert` take it too.
  std::vector<std::string_view> choices;
};

/// It holds the given options of that sort, by key. A switch that is on has an empty text.
using OwnValues = std::map<std::string, std::string, std::less<>>;

/// What is asked of a problem.
struct Request {
  Command command = Command::solve;
  Options options;
  OwnValues own;
  std::optional<formats::Json>
      start;  ///< It is a result, of which the kind and the solution matter.
  const quadbound_communicator* communicator = nullptr;

  /// It takes the time that reading has used from the time limit.
  void deduct(double seconds) {
    if (options.time_limit) options.time_limit = std::max(*options.time_limit - seconds, 0.0);
  }
};

}  // namespace quadbound::kinds
