#include <fmt/format.h>

#include "core/parallel.hpp"
#include "front/answer.hpp"

namespace quadbound::front {

std::string result_json(const Problem& problem, const Answer& answer, int threads) {
  const kinds::Kind& kind = *problem.kind;
  return formats::result_json(kind.name(), answer.summary(),
                              answer.has_solution()
                                  ? kind.write_solution(problem, answer, resolve_threads(threads))
                                  : "null",
                              kind.write_diagnosis(answer));
}

std::string outline_json(const Problem& problem, Answer answer) {
  answer.kind->take_later_stages(answer);
  return result_json(problem, answer, 1);
}

std::vector<Array> later_stages(Answer answer) {
  return answer.kind->take_later_stages(answer);
}

formats::JsonBuilder result_document(const Problem& problem, const Answer& answer) {
  formats::JsonBuilder document(outline_json(problem, answer));
  for (int d = 0; const Array& stage : later_stages(answer))
    document.set_array(fmt::format("solution.y[{}]", d++), stage);
  return document;
}

}  // namespace quadbound::front
