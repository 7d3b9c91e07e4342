#include "io/stqp_writer.hpp"

#include <list>

#include <fmt/format.h>

#include "io/array_writer.hpp"
#include "io/json.hpp"
#include "io/npy.hpp"

namespace quadbound::io {

void write_stqp(const stqp::Problem& problem, std::string_view name, const Path& file) {
  constexpr std::size_t largest_inline_array = 100'000;
  OutputFile json(file);
  std::list<OutputFile> companions;
  const auto place = [&](const Array& array, std::string_view label) {
    if (array.values().size() <= largest_inline_array) return json_array(array, 1);
    const std::string companion = fmt::format("{}.{}.npy", file.stem().string(), label);
    write_npy(array, companions.emplace_back(file.parent_path() / companion));
    return fmt::format("{{\"file\": {}}}", json_string(companion));
  };

  json.write(fmt::format(
      "{{\"problem\": \"stqp\", \"version\": 1, \"name\": {}, \"sense\": \"{}\",\n \"A\": {}",
      json_string(name), to_string(problem.sense), place(problem.A, "A")));
  if (!problem.a.empty()) json.write(",\n \"a\": " + place(problem.a, "linear"));
  json.write(",\n \"stages\": [");
  for (std::size_t d = 0; d < problem.stages.size(); ++d) {
    const stqp::Stage& stage = problem.stages[d];
    json.write(
        fmt::format("{}\n  {{\"B\": {}", d > 0 ? "," : "", place(stage.B, fmt::format("B{}", d))));
    json.write(",\n   \"C\": " + place(stage.C, fmt::format("C{}", d)));
    if (!stage.c.empty()) json.write(",\n   \"c\": " + place(stage.c, fmt::format("linear{}", d)));
    if (!stage.probabilities.empty())
      json.write(",\n   \"probabilities\": " + json_list(stage.probabilities));
    if (!stage.parent.empty())
      json.write(fmt::format(",\n   \"parent\": [{}]", fmt::join(stage.parent, ", ")));
    json.write("}");
  }
  json.write("]}\n");

  json.finish();
  for (OutputFile& companion : companions) companion.finish();
  for (OutputFile& companion : companions) companion.commit();
  json.commit();
}

}  // namespace quadbound::io
