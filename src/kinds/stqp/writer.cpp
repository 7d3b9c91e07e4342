#include <fmt/format.h>

#include "formats/json/array_writer.hpp"
#include "formats/json/json.hpp"
#include "kinds/stqp/files.hpp"

namespace quadbound::stqp {

using namespace formats;

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  ProblemOutput json(file);
  json.write(fmt::format(
      "{{\"problem\": \"stqp\", \"version\": 1, \"name\": {}, \"sense\": \"{}\",\n \"A\": {}",
      json_string(name), to_string(problem.sense), json.place(problem.A, "A")));
  if (!problem.a.empty()) json.write(",\n \"a\": " + json.place(problem.a, "linear"));
  json.write(",\n \"stages\": [");
  for (std::size_t d = 0; d < problem.stages.size(); ++d) {
    const Stage& stage = problem.stages[d];
    json.write(fmt::format("{}\n  {{\"B\": {}", d > 0 ? "," : "",
                           json.place(stage.B, fmt::format("B{}", d))));
    json.write(",\n   \"C\": " + json.place(stage.C, fmt::format("C{}", d)));
    if (!stage.c.empty())
      json.write(",\n   \"c\": " + json.place(stage.c, fmt::format("linear{}", d)));
    if (!stage.probabilities.empty())
      json.write(",\n   \"probabilities\": " + json_list(stage.probabilities));
    if (!stage.parent.empty())
      json.write(fmt::format(",\n   \"parent\": [{}]", fmt::join(stage.parent, ", ")));
    json.write("}");
  }
  json.write("]}\n");
  json.commit();
}

}  // namespace quadbound::stqp
