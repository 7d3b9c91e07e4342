// This file splits a line of an MPS file.

#include <algorithm>
#include <array>

#include "formats/mps/mps.hpp"

namespace quadbound::formats {

MpsFields fixed_fields(const Lines& lines, bool is_row) {
  constexpr std::array<std::array<std::size_t, 2>, 6> columns{
      {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}};
  const auto part = [&](std::size_t begin, std::size_t end) {
    return trimmed(lines.text().substr(std::min(begin, lines.text().size()), end - begin));
  };
  MpsFields fields;
  std::size_t done = 0;
  for (const auto& [begin, end] : columns) {
    if (!part(done, begin).empty()) lines.fail("does not keep to the fixed columns");
    if (part(begin, end).starts_with('$') && begin >= (is_row ? 14 : 39)) return fields;
    if (!part(begin, end).empty()) fields.push_back(part(begin, end));
    done = end;
  }
  if (!part(done, std::string_view::npos).empty()) lines.fail("does not keep to the fixed columns");
  return fields;
}

}  // namespace quadbound::formats
