#include <fmt/format.h>

#include "front/cli/commands.hpp"
#include "front/cli/output.hpp"
#include "kinds/explanation.hpp"

namespace quadbound::cli {
namespace {

std::string in_words(const Conflict& conflict) {
  std::string text;
  if (conflict.status == Status::feasible) {
    text = "The problem has a feasible point, so nothing clashes.\n";
  } else if (conflict.status != Status::infeasible) {
    text =
        fmt::format("Neither a point nor a conflict was found ({}).\n", to_string(conflict.status));
  } else {
    text = "The problem is infeasible. It is proven that no point meets all of these:\n\n";
    for (const std::string& line : conflict.lines) text += one_line("  " + line);
    if (conflict.minimal)
      text += "\nWithout any one of these rows and bounds, the others can be met.\n";
  }
  for (const std::string& warning : conflict.warnings) text += one_line("warning: " + warning);
  return text;
}

}  // namespace

void explain(ExplainRequest request) {
  const StopSignals signals;
  Options& options = request.options;
  options.stop = signals.token();
  kinds::naming_flags([&] { validate(options); });
  const Deadline clock;
  front::Problem problem = kinds::read_problem(request.problem, options.threads);
  request.deduct(clock.seconds());
  const Conflict conflict = formats::reading(
      request.problem, [&] { return kinds::explain(std::move(problem), options); });
  fmt::print("{}", request.json ? kinds::conflict_json(conflict) : in_words(conflict));
}

}  // namespace quadbound::cli
