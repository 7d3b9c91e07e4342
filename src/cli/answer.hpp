#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "cli/commands.hpp"
#include "io/problem_file.hpp"

namespace quadbound::cli {

/// Labels and texts.
using Lines = std::vector<std::pair<std::string, std::string>>;

/// A result of any kind.
struct Answer {
  Summary summary;
  Lines lines;  ///< the solution, for a person
  /// Made on demand, since it can be large. It refers to the problem.
  std::function<std::string()> solution_json;
  bool has_witness = false;  ///< of `unbounded`, in place of a solution
  /// Shown with or without a solution.
  std::vector<std::string> findings;
  std::string diagnosis_json;

  [[nodiscard]] bool has_solution() const { return summary.objective || has_witness; }
};

/// Calls the library's entry point that the request asks for.
Answer answer(const io::AnyProblem& problem, const SolveRequest& request, const Options& options);

}  // namespace quadbound::cli
