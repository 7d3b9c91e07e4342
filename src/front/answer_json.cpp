#include "front/answer_json.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "io/result_json.hpp"
#include "io/solution_json.hpp"

namespace quadbound::front {
namespace {

/// Each writer takes as much as it needs.
template <class Kind, class Result>
std::string solution_text(const Kind& known, const Result& result) {
  if constexpr (requires { io::solution_json(known, result); }) {
    return io::solution_json(known, result);
  } else if constexpr (requires { io::solution_json(known, result.solution); }) {
    return io::solution_json(known, result.solution);
  } else {
    return io::solution_json(result.solution);
  }
}

}  // namespace

std::string result_json(const Problem& problem, const Answer& answer, int threads) {
  const auto write_solution = [&]<class Kind>(const Kind& known, const auto& result) {
    if constexpr (std::is_same_v<Kind, stqp::Problem>) {
      return io::solution_json(result.solution, answer.clique, resolve_threads(threads));
    } else {
      return solution_text(known, result);
    }
  };
  const auto* const rules = std::get_if<adjustable::Result>(&answer.result);
  return io::result_json(problem.kind(), answer.summary(),
                         answer.has_solution() ? answer.visit(problem, write_solution) : "null",
                         rules != nullptr ? io::diagnosis_json(rules->diagnosis) : "");
}

std::string outline_json(const Problem& problem, const Answer& answer) {
  Answer outline = answer;
  if (auto* const tree = std::get_if<stqp::Result>(&outline.result)) tree->solution.y.clear();
  return result_json(problem, outline, 1);
}

std::vector<Array> later_stages(const Answer& answer) {
  const auto* const tree = std::get_if<stqp::Result>(&answer.result);
  return tree != nullptr ? tree->solution.y : std::vector<Array>();
}

io::JsonBuilder result_document(const Problem& problem, const Answer& answer) {
  io::JsonBuilder document(outline_json(problem, answer));
  for (int d = 0; const Array& stage : later_stages(answer))
    document.set_array(fmt::format("solution.y[{}]", d++), stage);
  return document;
}

}  // namespace quadbound::front
