#include "formats/lp/lp_tokens.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_set>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "formats/lp/lp_dialect.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

using Kind = LpToken::Kind;

struct Keywords {
  LpSection section;
  std::vector<std::string_view> spellings;
};

/// Longer phrases come before their own beginnings.
const std::array<Keywords, 13>& keywords() {
  static const std::array<Keywords, 13> table{{
      {LpSection::unsupported, {"sos1", "sos2", "pwlobj", "pwl", "scenario"}},
      {LpSection::general_constraints, {"general constraints", "general constraint", "gencons"}},
      {LpSection::semicontinuous, {"semi-continuous", "semis", "semi"}},
      {LpSection::sos, {"sos"}},
      {LpSection::minimise, {"minimize", "minimise", "minimum", "min"}},
      {LpSection::maximise, {"maximize", "maximise", "maximum", "max"}},
      {LpSection::constraints, {"subject to", "such that", "s.t.", "st.", "st"}},
      {LpSection::lazy, {"lazy constraints"}},
      {LpSection::user_cuts, {"user cuts"}},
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

/// It returns the keyword that starts a line, unless what follows shows it to be a name.
std::optional<LpToken> keyword_of(std::string_view rest, Index line) {
  const std::vector<std::string_view> words = split_words(rest.substr(0, 60));
  if (words.empty()) return std::nullopt;
  const std::string first = lower_case(words[0]);
  const std::string both = words.size() > 1 ? first + " " + lower_case(words[1]) : first;
  for (const auto& [section, spellings] : keywords()) {
    for (const std::string_view spelling : spellings) {
      if (spelling != first && spelling != both) continue;
      const std::string_view last = words[spelling == first ? 0 : 1];
      const std::size_t length = last.data() + last.size() - rest.data();
      const std::string_view after = trimmed(rest.substr(length));
      if (after.substr(0, 1).find_first_of(":<>=^*") == 0 || lower_case(after) == "free")
        return std::nullopt;
      return LpToken{Kind::section, rest.substr(0, length), line, 0, section};
    }
  }
  return std::nullopt;
}

/// It returns the end of the exponent that starts with one of these letters at `k`, or else `k`.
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
  if (rest.starts_with("<->"))
    lines.fail("an indicator that holds both ways is not supported; write two");
  if (rest.starts_with("->")) {
    token.text = ">";
    length = 2;
  } else if (rest.starts_with("\xE2\x88\x92")) {  // This is Unicode's minus.
    token.text = "-";
    length = 3;
  } else if (token.text.find_first_of("<>=") == 0) {
    length = std::min(rest.find_first_not_of("<>="), rest.size());
    const std::string_view sign = rest.substr(0, length);
    if (length > 2 || (length == 2 && sign.find('=') == std::string_view::npos))
      lines.fail(excerpt(sign) + " is not a relation");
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

std::vector<std::string_view> names_in(std::string_view word) {
  if (word.find_first_of("+-*^<>=") == std::string_view::npos && !is_digit(word, 0)) return {};
  std::vector<std::string_view> names;
  try {
    const Lines nowhere("");
    for (std::string_view rest = word; !rest.empty();) {
      const LpToken token = take_token(rest, nowhere);
      if (token.kind == Kind::name && token.text != word) names.push_back(token.text);
    }
  } catch (const InputError&) {
    return {};  // The tokeniser will report it with its line.
  }
  return names;
}

class LpTokeniser {
 public:
  LpTokeniser(std::string_view text, std::vector<std::string>& warnings)
      : lines_(text), dialect_(text, names_in, warnings) {}

  std::vector<LpToken> run() && {
    while (lines_.next()) {
      std::string_view rest = lp_content(lines_.text());
      if (rest.empty()) continue;
      if (const auto keyword = keyword_of(rest, lines_.number());
          keyword && is_heading(*keyword, rest)) {
        tokens_.push_back(*keyword);
        if (!first_heading_) first_heading_ = {keyword->text, indent_of(rest)};
        section_ = keyword->section;
        rest = trimmed(rest.substr(keyword->text.size()));
      }
      // Its lines have a syntax of their own, and the parser refuses them by the heading.
      if (section_ == LpSection::unsupported && !rest.empty()) {
        tokens_.push_back({Kind::name, rest, lines_.number()});
        continue;
      }
      if (section_ != LpSection::sos) take_label(rest);
      while (!rest.empty()) {
        if (section_ == LpSection::sos || section_ == LpSection::general_constraints) {
          take_piece(rest);
        } else {
          take_word(rest);
        }
      }
    }
    tokens_.insert(tokens_.end(), 2, {Kind::end_of_file, "", std::max<Index>(lines_.number(), 1)});
    return std::move(tokens_);
  }

 private:
  struct Heading {
    std::string_view text;
    std::ptrdiff_t indent;
  };

  [[nodiscard]] std::ptrdiff_t indent_of(std::string_view content) const {
    return content.data() - lines_.text().data();
  }

  /// Writers do not rename a variable that is called `bin` or `end`, so the layout must decide.
  [[nodiscard]] bool is_heading(const LpToken& keyword, std::string_view content) const {
    if (!first_heading_) return true;
    const bool is_variable = keyword_names_.contains(keyword.text);
    if (indent_of(content) > first_heading_->indent) return !is_variable && !dialect_.is_by_tool();
    if (!is_variable || section_ < LpSection::general || section_ > LpSection::semicontinuous)
      return true;
    // PuLP lists integers with no indent, under capitalised headings.
    const auto is_capital = [](std::string_view word) { return word[0] < 'a'; };
    if (is_capital(keyword.text) != is_capital(first_heading_->text)) return false;
    if (keyword.section != LpSection::end) return keyword.section > LpSection::bounds;
    for (Lines ahead = lines_; ahead.next();) {
      if (!lp_content(ahead.text()).empty()) return false;
    }
    return true;
  }

  static std::string_view first_word(std::string_view text) {
    return text.substr(0, text.find_first_of(" \t"));
  }

  /// A label that starts a line may hold anything but blanks.
  void take_label(std::string_view& rest) {
    const std::string_view word = first_word(rest);
    if (word.size() < 2 || word.find(':') != word.size() - 1) return;
    tokens_.push_back({Kind::name, word.substr(0, word.size() - 1), lines_.number()});
    tokens_.push_back({Kind::symbol, ":", lines_.number()});
    rest = trimmed(rest.substr(word.size()));
  }

  /// Sets and general constraints have no arithmetic, so only their own punctuation ends a name.
  void take_piece(std::string_view& rest) {
    const std::string_view marks = section_ == LpSection::sos ? ":" : ":=,)";
    const bool is_function =
        section_ != LpSection::sos && tokens_.size() > 1 && tokens_.back().is('=');
    const bool opens = rest[0] == '(' && tokens_.size() > 2 && tokens_[tokens_.size() - 2].is('=');
    const std::string_view word = first_word(rest);
    std::size_t length = 0;
    for (int depth = 0; length < word.size() && !opens; ++length) {
      const char letter = word[length];
      if ((depth == 0 && marks.find(letter) != std::string_view::npos) ||
          (is_function && letter == '('))
        break;
      depth += static_cast<int>(letter == '(' || letter == '[') -
               static_cast<int>(depth > 0 && (letter == ')' || letter == ']'));
    }
    LpToken token{length == 0 ? Kind::symbol : Kind::name,
                  rest.substr(0, std::max<std::size_t>(length, 1)), lines_.number()};
    if (length > 0 && !dialect_.is_one_name(token.text) && parse_number(token.text))
      token = {Kind::number, token.text, token.line, lines_.limit(token.text)};
    tokens_.push_back(token);
    rest = trimmed(rest.substr(token.text.size()));
  }

  void take_word(std::string_view& rest) {
    if (const std::string_view word = first_word(rest); dialect_.is_one_name(word)) {
      tokens_.push_back({Kind::name, word, lines_.number()});
      rest = trimmed(rest.substr(word.size()));
      return;
    }
    const char* const end = rest.data() + first_word(rest).size();
    while (!rest.empty() && rest.data() < end) {
      const LpToken& token = tokens_.emplace_back(take_token(rest, lines_));
      if (token.kind == Kind::name && token.text.size() < 16) keyword_names_.insert(token.text);
    }
  }

  Lines lines_;
  LpDialect dialect_;
  std::vector<LpToken> tokens_;
  std::optional<Heading> first_heading_;
  LpSection section_ = LpSection::minimise;
  std::unordered_set<std::string_view> keyword_names_;  // These are short enough to be keywords.
};

}  // namespace

void LpToken::fail(const std::string& cause) const {
  throw InputError(fmt::format("line {}", line), cause);
}

std::vector<LpToken> lp_tokens(std::string_view text, std::vector<std::string>& warnings) {
  return LpTokeniser(text, warnings).run();
}

bool is_lp_keyword(std::string_view name) {
  constexpr std::array others{"free", "subject", "such", "int",  "ints",
                              "lazy", "user",    "to",   "that", "s.t"};
  const std::string word = lower_case(name);
  // Readers that rely on strtod take the start of "info" and of "nano" for a number.
  return word.starts_with("inf") || word.starts_with("nan") ||
         std::ranges::count(others, word) > 0 ||
         std::ranges::any_of(keywords(), [&](const Keywords& entry) {
           return std::ranges::count(entry.spellings, word) > 0;
         });
}

}  // namespace quadbound::formats
