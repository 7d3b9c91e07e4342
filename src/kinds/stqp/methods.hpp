#pragma once

#include <string_view>

#include "engine/solve/scaffold.hpp"
#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

enum class Work {
  search,     ///< branches, and so is no method of `bound`
  on_device,  ///< uses the back end
  on_host,
};

struct Method {
  std::string_view name;
  Work work;
  void (*run)(Context&);
  Index stages = 0;  ///< that the problem must have; 0 for any number
  bool is_search = work == Work::search;
};

/// Throws an InputError unless the method applies to the problem.
Method choose_method(const std::string& name, Command command, const CheckedProblem& problem);

MethodNames method_names();

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::stqp
