#include "formats/text/text.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include <fmt/format.h>
#include <quadbound/error.hpp>

namespace quadbound::formats {
namespace {

/// It returns the length of the space at the start of the text, or 0.
std::size_t leading_space(std::string_view text) {
  if (text.starts_with(' ') || text.starts_with('\t')) return 1;
  return text.starts_with("\xC2\xA0") ? 2 : 0;
}

template <class Number>
std::optional<Number> parse_exactly(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  while (const std::size_t length = leading_space(text)) text.remove_prefix(length);
  while (text.ends_with(' ') || text.ends_with('\t') || text.ends_with("\xC2\xA0"))
    text.remove_suffix(text.ends_with('\xA0') ? 2 : 1);
  return text;
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  split_words(text, words);
  return words;
}

void split_words(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  for (text = trimmed(text); !text.empty();) {
    std::size_t length = 1;
    while (length < text.size() && leading_space(text.substr(length)) == 0) ++length;
    words.push_back(text.substr(0, length));
    text = trimmed(text.substr(length));
  }
}

std::string excerpt(std::string_view text) {
  std::size_t longest = 40;
  while (longest < std::min<std::size_t>(text.size(), 43) && (text[longest] & 0xC0) == 0x80)
    ++longest;  // The cut must fall at the end of a character.
  return fmt::format("{:?}{}", text.substr(0, longest), text.size() > longest ? "..." : "");
}

std::optional<double> parse_number(std::string_view text) {
  if (const auto value = parse_exactly<double>(text)) return value;
  std::string plain(text);
  if (plain.starts_with("\xE2\x88\x92")) plain.replace(0, 3, 1, '-');
  std::replace_if(
      plain.begin(), plain.end(), [](char letter) { return letter == 'D' || letter == 'd'; }, 'e');
  return parse_exactly<double>(plain);
}

std::optional<Index> parse_whole_number(std::string_view text) {
  return parse_exactly<Index>(text);
}

bool Lines::next() {
  while (!rest_.empty()) {
    line_ = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), line_.size() + 1));
    ++number_;
    if (!trimmed(line_).empty()) return true;
  }
  return false;
}

void Lines::fail(const std::string& cause) const {
  throw InputError(fmt::format("line {}", std::max<Index>(number_, 1)), cause);
}

double Lines::real(std::string_view word) const {
  const std::optional<double> value = parse_number(word);
  if (!value || !std::isfinite(*value)) fail(excerpt(word) + " is not a finite number");
  return *value;
}

double Lines::limit(std::string_view word) const {
  std::optional<long double> value = parse_number(word);
  if (!value) value = parse_exactly<long double>(word);
  if (!value || std::isnan(*value)) fail(excerpt(word) + " is not a number");
  const bool overflows = std::abs(*value) > std::numeric_limits<double>::max();
  return overflows ? (*value > 0 ? infinity : -infinity) : static_cast<double>(*value);
}

Index Lines::whole(std::string_view word, std::string_view meaning, Index least, Index most) const {
  const std::optional<Index> value = parse_whole_number(word);
  if (!value || *value < least || *value > most) {
    fail(fmt::format("{} is {}, but must be a whole number from {} to {}", meaning, excerpt(word),
                     least, most));
  }
  return *value;
}

}  // namespace quadbound::formats
