#include "kinds/result_file.hpp"

#include <fmt/format.h>

#include "core/parallel.hpp"

namespace quadbound::kinds {

std::string result_json(const Problem& problem, const Answer& answer, int threads) {
  const Kind& kind = *problem.kind;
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

LaterStages later_stages(Answer answer) {
  return answer.kind->take_later_stages(answer);
}

formats::JsonBuilder result_document(const Problem& problem, const Answer& answer) {
  // Long lists go in as arrays, since their text would cost more than a warm solve.
  Answer rest = answer;
  std::optional<Duals>& duals = rest.summary().duals;
  const std::array prices{duals ? std::exchange(duals->rows, {}) : Vector(),
                          duals ? std::exchange(duals->bounds, {}) : Vector()};
  formats::JsonBuilder document(outline_json(problem, std::move(rest)));
  for (std::size_t k = 0; const char* key : {"duals.rows", "duals.bounds"}) {
    if (const Vector& list = prices[k++]; !list.empty())
      document.set_array(key, Array({std::ssize(list)}, list));
  }
  LaterStages later = later_stages(answer);
  for (int d = 0; const Array& stage : later.y)
    document.set_array(fmt::format("solution.y[{}]", d++), stage);
  if (const Index count = std::ssize(later.costs); count > 0)
    document.set_array("solution.costs", Array({count}, std::move(later.costs)));
  return document;
}

}  // namespace quadbound::kinds
