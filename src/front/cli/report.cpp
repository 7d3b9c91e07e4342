#include "kinds/report.hpp"

#include "front/cli/commands.hpp"

namespace quadbound::cli {

void report(const ReportRequest& request) {
  require_other_file(request.problem, request.output, "--output");
  if (std::error_code ignored; std::filesystem::equivalent(request.result, request.output, ignored))
    throw InputError("--output", "is the result's own file");
  const front::Problem problem = kinds::read_problem(request.problem, 0);
  const std::string name = std::filesystem::path(request.problem).filename().string();
  write_file(request.output, formats::reading(request.result, [&] {
               return kinds::report_page(problem, formats::Json::read(request.result),
                                         request.title.empty() ? name : request.title);
             }));
}

}  // namespace quadbound::cli
