#include "io/lp_tokens.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "io/text.hpp"

namespace quadbound::io {
namespace {

using Kind = LpToken::Kind;

struct Keywords {
  LpSection section;
  std::vector<std::string_view> spellings;
};

/// Longer phrases come before their own beginnings.
const std::array<Keywords, 8>& keywords() {
  static const std::array<Keywords, 8> table{{
      {LpSection::unsupported,
       {"general constraints", "general constraint", "lazy constraints", "user cuts",
        "semi-continuous", "semis", "semi", "sos", "sos1", "sos2", "pwlobj", "pwl", "gencons",
        "scenario"}},
      {LpSection::minimise, {"minimize", "minimise", "minimum", "min"}},
      {LpSection::maximise, {"maximize", "maximise", "maximum", "max"}},
      {LpSection::constraints, {"subject to", "such that", "s.t.", "st.", "st"}},
      {LpSection::bounds, {"bounds", "bound"}},
      {LpSection::general, {"generals", "general", "gen", "integers", "integer"}},
      {LpSection::binary, {"binaries", "binary", "bin"}},
      {LpSection::end, {"end"}},
  }};
  return table;
}

bool is_digit(std::string_view text, std::size_t k) {
  return k < text.size() && text[k] >= '0' && text[k] <= '9';
}

bool is_infinity(std::string_view name) {
  return name.size() <= 8 && (lower_case(name) == "inf" || lower_case(name) == "infinity");
}

/// Takes a section's keyword from the start of a line, unless it is used there as a name.
void take_section(std::string_view& rest, Index line, std::vector<LpToken>& tokens) {
  const std::vector<std::string_view> words = split_words(rest.substr(0, 60));
  if (words.empty()) return;
  const std::string first = lower_case(words[0]);
  const std::string both = words.size() > 1 ? first + " " + lower_case(words[1]) : first;
  for (const auto& [section, spellings] : keywords()) {
    for (const std::string_view spelling : spellings) {
      if (spelling != first && spelling != both) continue;
      const std::string_view last = words[spelling == first ? 0 : 1];
      const std::size_t length = last.data() + last.size() - rest.data();
      const std::string_view after = trimmed(rest.substr(length));
      if (after.substr(0, 1).find_first_of(":<>=^*") == 0 || lower_case(after) == "free") return;
      tokens.push_back({Kind::section, rest.substr(0, length), line, 0, section});
      rest = after;
      return;
    }
  }
}

/// The end of the exponent that starts with one of these letters at `k`, or else `k`.
std::size_t exponent_end(std::string_view text, std::size_t k, std::string_view letters) {
  if (k + 1 >= text.size() || letters.find(text[k]) == std::string_view::npos) return k;
  std::size_t end = k + (text[k + 1] == '+' || text[k + 1] == '-' ? 2 : 1);
  if (!is_digit(text, end)) return k;
  while (is_digit(text, end)) ++end;
  return end;
}

/// A name may follow a number at once, so "3d+2x" has two terms. Fortran's own form, such as
/// "3.0D+02", is one number, and what could be either is refused.
std::size_t number_length(std::string_view text, const Lines& lines) {
  std::size_t k = 0;
  while (is_digit(text, k) || (k < text.size() && text[k] == '.')) ++k;
  const std::size_t end = exponent_end(text, k, "dD");
  if (end == k || is_digit(text, k + 1)) return exponent_end(text, k, "eE");
  if (end >= k + 4 && text.find('.') < k) return end;
  if (end < text.size() && text[end] != ' ' && text[end] != '\t') return k;
  lines.fail(excerpt(text.substr(0, end)) +
             " may be one number or two terms; write the exponent with E, or put a space before "
             "the variable");
}

/// A name may have an index in square brackets.
std::size_t name_length(std::string_view text) {
  int depth = 0;
  std::size_t k = 0;
  for (; k < text.size() && trimmed(text.substr(k, 2)).data() == text.data() + k; ++k) {
    if (std::string_view("+-*^:<>=").find(text[k]) != std::string_view::npos && depth == 0) break;
    if (text[k] == '[') ++depth;
    if (text[k] == ']' && depth-- == 0) break;
  }
  return k;
}

LpToken take_token(std::string_view& rest, const Lines& lines) {
  LpToken token{Kind::symbol, rest.substr(0, 1), lines.number()};
  std::size_t length = 1;
  if (rest.starts_with("->")) lines.fail("indicator constraints are not supported");
  if (rest.starts_with("\xE2\x88\x92")) {  // Unicode's minus
    token.text = "-";
    length = 3;
  } else if (token.text.find_first_of("<>=") == 0) {
    length = std::min(rest.find_first_not_of("<>="), rest.size());
    const std::string_view sign = rest.substr(0, length);
    if (length > 2 || (length == 2 && sign.find('=') == std::string_view::npos)) {
      lines.fail(excerpt(sign) + " is not a relation");
    }
    token.kind = Kind::relation;
    token.text = sign.substr(sign[0] == '=' ? length - 1 : 0, 1);
  } else if (is_digit(rest, 0) || rest[0] == '.') {
    length = number_length(rest, lines);
    token = {Kind::number, rest.substr(0, length), lines.number(),
             lines.limit(rest.substr(0, length))};
  } else if (rest[0] == ',' || rest[0] == ';' || static_cast<unsigned char>(rest[0]) < ' ') {
    lines.fail(fmt::format("{} cannot start a name or a number", excerpt(rest.substr(0, 1))));
  } else if (std::string_view("+-*^/[]:").find(rest[0]) == std::string_view::npos) {
    length = name_length(rest);
    token.text = rest.substr(0, length);
    if (length == 3 && lower_case(token.text) == "nan") lines.fail("NaN is not a finite number");
    token.kind = is_infinity(token.text) ? Kind::number : Kind::name;
    token.number = infinity;
  }
  rest = trimmed(rest.substr(length));
  return token;
}

}  // namespace

void LpToken::fail(const std::string& cause) const {
  throw InputError(fmt::format("line {}", line), cause);
}

std::vector<LpToken> lp_tokens(std::string_view text) {
  std::vector<LpToken> tokens;
  Lines lines(text);
  while (lines.next()) {
    std::string_view rest = trimmed(lines.text().substr(0, lines.text().find('\\')));
    take_section(rest, lines.number(), tokens);
    while (!rest.empty()) tokens.push_back(take_token(rest, lines));
  }
  tokens.insert(tokens.end(), 2, {Kind::end_of_file, "", std::max<Index>(lines.number(), 1)});
  return tokens;
}

bool is_lp_keyword(std::string_view name) {
  const std::string word = lower_case(name);
  return is_infinity(name) || word == "nan" || word == "free" || word == "subject" ||
         word == "such" || std::ranges::any_of(keywords(), [&](const Keywords& entry) {
           return std::ranges::count(entry.spellings, word) > 0;
         });
}

}  // namespace quadbound::io
