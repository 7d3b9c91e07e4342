#include "core/names.hpp"

#include <algorithm>
#include <cctype>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "core/name_table.hpp"

namespace quadbound {
namespace {

/// It returns Levenshtein's distance, where a change of letter case costs half.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto lower = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  std::vector<std::size_t> row(to.size() + 1);
  for (std::size_t j = 0; j < row.size(); ++j) row[j] = 2 * j;
  for (const char letter : from) {
    std::size_t diagonal = row[0];
    row[0] += 2;
    for (std::size_t j = 1; j < row.size(); ++j) {
      std::size_t change = lower(letter) == lower(to[j - 1]) ? 1 : 2;
      if (letter == to[j - 1]) change = 0;
      const std::size_t best = std::min({diagonal + change, row[j] + 2, row[j - 1] + 2});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

void require_known(const std::string& place, std::string_view kind, std::string_view name,
                   const std::vector<std::string_view>& known) {
  if (std::find(known.begin(), known.end(), name) != known.end()) return;
  const std::string_view shown = name.substr(0, 60);
  const auto nearest = std::min_element(known.begin(), known.end(), [&](auto left, auto right) {
    return edit_distance(shown, left) < edit_distance(shown, right);
  });
  if (known.empty())
    throw InputError(place, fmt::format("unknown {} {:?}; there is none here", kind, shown));
  const std::string list =
      known.size() > 30 ? "" : fmt::format(" (known: {})", fmt::join(known, ", "));
  throw InputError(
      place, fmt::format("unknown {} {:?}; did you mean \"{}\"?{}", kind, shown, *nearest, list));
}

void require_names(const std::vector<std::string>& names, std::int64_t count, const char* what) {
  if (!names.empty() && std::ssize(names) != count)
    throw InputError("names",
                     fmt::format("has {} entries, but there are {} {}", names.size(), count, what));
  NameTable seen;
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (!seen.insert(names[k]).second)
      throw InputError(fmt::format("names[{}]", k), fmt::format("repeats {:?}", names[k]));
  }
}

std::string list_alternatives(const std::vector<std::string_view>& names) {
  return fmt::format("{} or {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

}  // namespace quadbound
