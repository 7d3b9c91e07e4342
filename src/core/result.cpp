#include <quadbound/result.hpp>

namespace quadbound {

std::string_view to_string(Sense sense) {
  return sense == Sense::min ? "min" : "max";
}

std::string_view to_string(Status status) {
  switch (status) {
    case Status::optimal:
      return "optimal";
    case Status::feasible:
      return "feasible";
    case Status::bounded:
      return "bounded";
    case Status::infeasible:
      return "infeasible";
    case Status::unbounded:
      return "unbounded";
    case Status::time_limit:
      return "time_limit";
    case Status::memory_limit:
      return "memory_limit";
    case Status::interrupted:
      return "interrupted";
    case Status::numerical_failure:
      break;
  }
  return "numerical_failure";
}

}  // namespace quadbound
