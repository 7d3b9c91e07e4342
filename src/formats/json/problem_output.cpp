#include "formats/json/problem_output.hpp"

#include <fmt/format.h>

#include "formats/json/array_writer.hpp"
#include "formats/json/json.hpp"
#include "formats/npy/npy.hpp"

namespace quadbound::formats {

std::string ProblemOutput::place(const Array& array, std::string_view label) {
  constexpr std::size_t largest_inline_array = 100'000;
  if (array.values().size() <= largest_inline_array) return json_array(array, 1);
  const std::string companion = fmt::format("{}.{}.npy", path_.stem().string(), label);
  write_npy(array, companions_.emplace_back(path_.parent_path() / companion));
  return fmt::format("{{\"file\": {}}}", json_string(companion));
}

void ProblemOutput::commit() {
  json_.finish();
  for (OutputFile& companion : companions_) companion.finish();
  for (OutputFile& companion : companions_) companion.commit();
  json_.commit();
}

}  // namespace quadbound::formats
