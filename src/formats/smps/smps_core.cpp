#include "formats/smps/smps_core.hpp"

#include <fmt/format.h>

namespace quadbound::formats {

Index SmpsCore::column(std::string_view name, const Lines& lines) const {
  const auto found = columns.find(name);
  if (found == columns.end()) lines.fail(excerpt(name) + " is no column of the core");
  return found->second;
}

Index SmpsCore::row(std::string_view name, const Lines& lines) const {
  const auto found = rows.find(name);
  if (found == rows.end()) lines.fail(excerpt(name) + " is no row of the core");
  return found->second;
}

std::optional<Index> SmpsCore::period(std::string_view name) const {
  if (const auto same = std::ranges::find(periods, name); same != periods.end())
    return same - periods.begin();
  if (name.size() > 2 && name.starts_with('\'') && name.ends_with('\''))
    name = name.substr(1, name.size() - 2);
  const auto is_alike = [&](const std::string& other) {
    return lower_case(other) == lower_case(name);
  };
  if (std::ranges::count_if(periods, is_alike) != 1) return std::nullopt;
  return std::ranges::find_if(periods, is_alike) - periods.begin();
}

bool SmpsLines::next_fields() {
  while (next()) {
    if (trimmed(text()).starts_with('*')) continue;
    if (is_fixed_ && text().starts_with(' ')) {
      fields = fixed_fields(*this, false);
    } else {
      split_words(text(), fields);
    }
    if (fields.empty()) continue;
    if (fields.size() > 1 || lower_case(fields[0]) != "endata") return true;
    // A second model may follow, as in MPS, but no further section of this one.
    for (Lines ahead = *this; ahead.next();) {
      const std::string word = lower_case(split_words(ahead.text())[0]);
      if (word == "indep" || word == "blocks" || word == "scenarios")
        ahead.fail("a section follows ENDATA");
    }
    return false;
  }
  fail("the file ends without ENDATA");
}

std::optional<std::string> SmpsLines::heading(std::span<const std::string_view> words) const {
  if (fields[0].data() != text().data()) return std::nullopt;
  std::string word = lower_case(fields[0]);
  if (std::ranges::count(words, word) == 0) return std::nullopt;
  return word;
}

void SmpsLines::require_fields(std::size_t least, std::size_t most, const char* form) const {
  if (fields.size() >= least && fields.size() <= most) return;
  fail(fmt::format("has {} fields, but must read \"{}\"", fields.size(), form));
}

}  // namespace quadbound::formats
