
#include <fmt/format.h>

#include "front/cli/commands.hpp"
#include "front/cli/output.hpp"

namespace quadbound::cli {

void convert(const ConvertRequest& request) {
  if (formats::format_of(request.output) != ".lp")
    throw InputError(request.output, "the file to write must end in .lp");
  require_other_file(request.problem, request.output, request.output);
  kinds::Problem problem = kinds::read_problem(request.problem, 0);
  for (const std::string& warning : problem.warnings) tell(fmt::format("warning: {}\n", warning));
  const kinds::Kind& kind = *problem.kind;
  kinds::naming_flags([&] {
    front::require_own(request.own, kind, Command::solve);
    validate(Options{.planning = {.sample = request.sample}});
    if (request.sample) kind.choose_sample(problem, *request.sample, request.seed);
  });

  OutputFile file(request.output);
  if (!formats::reading(request.problem,
                        [&] { return kind.convert(problem, request.own, file); })) {
    throw InputError(request.problem,
                     fmt::format("a problem of the kind {} has no form as a QCQP", kind.name()));
  }
  file.commit();
}

}  // namespace quadbound::cli
