#include <algorithm>

#include <fmt/format.h>

#include "front/cli/output.hpp"

namespace quadbound::cli {

std::string one_line(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char byte) { return byte < ' ' || byte == 127; }, ' ');
  return text + '\n';
}

std::string show_gap(std::optional<double> gap) {
  return gap ? fmt::format("{:.2e}", *gap) : "-";
}

std::string summarise(const front::Problem& problem, const front::Answer& answer) {
  const Summary& result = answer.summary();
  std::string text;
  const auto add = [&](std::string_view label, std::string_view value) {
    text += one_line(fmt::format("{:<11} {}", label, value));
  };
  add("status", to_string(result.status));
  add("objective", fmt::format("{} ({})", show_value(result.objective), to_string(result.sense)));
  add("bound", show_value(result.bound));
  add("gap", show_gap(result.gap));
  if (!result.certified) add("certified", "no; the bound holds only to a tolerance");
  if (answer.has_solution()) {
    for (const auto& [label, line] : problem.kind->show_solution(problem, answer)) add(label, line);
  }
  for (const auto& [label, line] : problem.kind->show_diagnosis(answer)) add(label, line);
  if (result.status == Status::infeasible && problem.kind->has_constraints())
    add("why", "`quadbound explain FILE` lists rows and bounds that clash");
  if (!result.ray.empty()) {
    const std::vector<std::string> names = problem.kind->variable_names(problem);
    add("ray", kinds::show_nonzeros(result.ray, kinds::named(names, "x")));
  }
  for (const auto& [name, figures] : result.details)
    add(name, fmt::format("{:.10g}", fmt::join(figures, " ")));
  add("work", fmt::format("{} nodes in {:.3f} s (method {}, {}{})", result.nodes, result.seconds,
                          result.method, result.device,
                          result.ranks > 1 ? fmt::format(", {} ranks", result.ranks) : ""));
  for (const std::string& warning : result.warnings) add("warning", warning);
  return text;
}

}  // namespace quadbound::cli
