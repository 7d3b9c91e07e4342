#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "qcqp/context.hpp"

namespace quadbound::qcqp {

enum class Command { solve, bound };

struct Method {
  std::string_view name;
  std::function<void(Context&)> run;
  bool branches = false;  ///< and so is no method of `bound`
};

/// With "auto" first.
std::vector<Method> general_methods(Command command);

}  // namespace quadbound::qcqp
