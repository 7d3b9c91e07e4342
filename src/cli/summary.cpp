#include "cli/summary.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace quadbound::cli {
namespace {

std::string show_nonzeros(const std::vector<double>& x) {
  constexpr Index most_shown = 10;
  std::string text;
  Index nonzeros = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (x[i] != 0 && ++nonzeros <= most_shown)
      text += fmt::format("{}x[{}] = {:.6g}", nonzeros > 1 ? ", " : "", i, x[i]);
  }
  if (nonzeros > most_shown) return fmt::format("{}, and {} more", text, nonzeros - most_shown);
  return nonzeros == 0 ? "all zero" : text;
}

}  // namespace

std::string show_value(std::optional<double> value) {
  return value ? fmt::format("{:.10g}", *value) : "-";
}

std::string show_gap(std::optional<double> gap) {
  return gap ? fmt::format("{:.2e}", *gap) : "-";
}

std::string describe(const stqp::Problem& problem) {
  const char* const verb = problem.sense == Sense::min ? "minimise" : "maximise";
  std::string sizes = std::to_string(problem.A.shape()[0]);
  if (problem.stages.empty()) return fmt::format("stqp: {} over {} decisions", verb, sizes);
  for (const stqp::Stage& stage : problem.stages) sizes += fmt::format(" + {}", stage.C.shape()[1]);
  return fmt::format("stqp: {} over {} stages and {} scenarios, with {} decisions on a path", verb,
                     problem.stages.size() + 1, problem.stages.back().C.shape()[0], sizes);
}

std::string summarise(const io::StqpReport& report) {
  const stqp::Result& result = report.result;
  std::string text;
  const auto add = [&](std::string_view label, std::string_view value) {
    text += fmt::format("{:<11} {}\n", label, value);
  };
  add("status", to_string(result.status));
  add("objective", fmt::format("{} ({})", show_value(result.objective), to_string(result.sense)));
  add("bound", show_value(result.bound));
  add("gap", show_gap(result.gap));
  if (!report.clique.empty()) {
    std::string vertices = fmt::format("{} vertices:", report.clique.size());
    for (const Index vertex : report.clique) vertices += fmt::format(" {}", vertex + 1);
    add("clique", vertices);
  } else if (result.objective) {
    add("first stage", show_nonzeros(result.solution.x));
  }
  for (const auto& [name, figures] : result.details)
    add(name, fmt::format("{:.10g}", fmt::join(figures, " ")));
  add("work", fmt::format("{} nodes in {:.3f} s (method {}, {})", result.nodes, result.seconds,
                          result.method, result.device));
  for (const std::string& warning : result.warnings) add("warning", warning);
  return text;
}

}  // namespace quadbound::cli
