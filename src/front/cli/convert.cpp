#include <cstdio>

#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/messages.hpp"
#include "io/lp_writer.hpp"
#include "io/problem_file.hpp"
#include "qcqp/deleveraging/formulation.hpp"
#include "qcqp/pooling/formulation.hpp"
#include "qcqp/validate.hpp"

namespace quadbound::cli {

void convert(const ConvertRequest& request) {
  if (io::format_of(request.output) != ".lp") {
    throw InputError(request.output, "the file to write must end in .lp");
  }
  require_other_file(request.problem, request.output, request.output);
  std::vector<std::string> warnings;
  const io::AnyProblem problem = io::read_problem(request.problem, 0, warnings);
  for (const std::string& warning : warnings) tell(fmt::format("warning: {}\n", warning));

  OutputFile file(request.output);
  if (const auto* network = std::get_if<pooling::Problem>(&problem)) {
    io::write_lp(
        formulate(pooling::Network(*network), front::formulation_named(request.formulation)), file);
  } else if (!request.formulation.empty()) {
    throw InputError("--formulation", "is only for problems of the kind pooling");
  } else if (const auto* trades = std::get_if<deleveraging::Problem>(&problem)) {
    io::write_lp(formulate(*trades, deleveraging::Goal::expected_equity), file);
  } else if (const auto* general = std::get_if<qcqp::Problem>(&problem)) {
    io::write_lp(validate(*general), file);
  } else if (const auto* risky = std::get_if<mean_risk::Problem>(&problem)) {
    io::reading(request.problem, [&] { io::write_lp(*risky, file); });
  } else if (const auto* tree = std::get_if<stqp::Problem>(&problem)) {
    io::write_lp(*tree, file);
  } else {
    throw InputError(request.problem, fmt::format("a problem of the kind {} has no form as a QCQP",
                                                  io::kinds[problem.index()]));
  }
  file.commit();
}

}  // namespace quadbound::cli
