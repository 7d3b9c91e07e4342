#pragma once

#include <functional>

#include "core/methods.hpp"
#include "kinds/polynomial/context.hpp"

namespace quadbound::polynomial {

struct Method {
  std::string_view name;
  std::function<void(Context&)> run;

  [[nodiscard]] static bool branches() { return false; }  // "auto" does as the command asks
};

std::vector<Method> methods_for(Command command);

}  // namespace quadbound::polynomial
