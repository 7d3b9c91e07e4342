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

kinds::LaterStages later_stages(Answer answer) {
  return answer.kind->take_later_stages(answer);
}

formats::JsonBuilder result_document(const Problem& problem, const Answer& answer) {
  formats::JsonBuilder document(outline_json(problem, answer));
  kinds::LaterStages later = later_stages(answer);
  for (int d = 0; const Array& stage : later.y)
    document.set_array(fmt::format("solution.y[{}]", d++), stage);
  if (const Index count = std::ssize(later.costs); count > 0)
    document.set_array("solution.costs", Array({count}, std::move(later.costs)));
  return document;
}

}  // namespace quadbound::front
