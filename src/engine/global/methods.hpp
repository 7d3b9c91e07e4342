#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "core/methods.hpp"
#include "engine/global/context.hpp"

namespace quadbound::qcqp {

struct Method {
  std::string_view name;
  std::function<void(Context&)> run;
  bool is_search = false;

  [[nodiscard]] bool branches() const { return is_search; }
};

/// With "auto" first.
std::vector<Method> general_methods(Command command);

}  // namespace quadbound::qcqp
