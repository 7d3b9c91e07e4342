#include <fmt/format.h>

#include "formats/nl/nl.hpp"

namespace quadbound::formats {
namespace {

/// These are the values of AMPL's solve_result_num.
int result_code(const Summary& result) {
  const bool has_point = result.objective.has_value();
  switch (result.status) {
    case Status::optimal:
      return result.certified ? 0 : 1;
    case Status::infeasible:
      return 200;
    case Status::unbounded:
      return 300;
    case Status::feasible:
      return 400;
    case Status::bounded:
      return 470;
    case Status::interrupted:
      return has_point ? 401 : 471;
    case Status::time_limit:
      return has_point ? 402 : 472;
    case Status::memory_limit:
      return has_point ? 410 : 480;
    case Status::numerical_failure:
      break;
  }
  return 500;
}

}  // namespace

std::string sol_text(const NlOutline& outline, const std::string& message, const Summary& result,
                     Values x) {
  std::vector<Index> options = outline.options;
  // A 3 in this place would promise a tolerance of AMPL's after the counts.
  if (options.size() > 1 && options[1] == 3) options[1] = 1;
  if (options.size() < 3) options = {1, 1, 0};
  const Values duals = result.duals ? Values(result.duals->rows) : Values();
  std::string text = fmt::format("{}\nOptions\n{}\n{}\n{}\n{}\n{}\n{}\n", message, options.size(),
                                 fmt::join(options, "\n"), outline.rows, duals.size(),
                                 outline.variables, x.size());
  for (const Values list : {duals, x}) {
    for (const double value : list) text += fmt::format("{}\n", value);
  }
  text += fmt::format("objno 0 {}\n", result_code(result));
  if (result.bound && outline.objectives > 0)
    text += fmt::format("suffix 6 1 10 0 0\nbestbound\n0 {}\n", *result.bound);
  return text;
}

}  // namespace quadbound::formats
