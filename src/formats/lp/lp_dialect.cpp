#include "formats/lp/lp_dialect.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <unordered_set>

#include <fmt/format.h>

#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

bool has_tool_comment(std::string_view text) {
  constexpr std::array<std::string_view, 4> openings{
      "\\ LP format - for model browsing", "\\ File written by HiGHS", "\\ SCIP STATISTICS",
      "\\* "};  // The last is PuLP's and Pyomo's.
  for (Lines lines(text); lines.next() && lines.text().starts_with('\\');) {
    const auto opens = [&](std::string_view opening) { return lines.text().starts_with(opening); };
    if (std::ranges::any_of(openings, opens)) return true;
  }
  return false;
}

bool is_relation_word(std::string_view word) {
  return word.find_first_not_of("<>=") == std::string_view::npos;
}

/// What the file shows about a word that CPLEX's rules would split.
struct Compound {
  std::vector<std::string_view> names;
  /// It stands where only a name can: after a coefficient with a digit of its own, as the subject
  /// of a bound, or in a list of integers.
  bool stands_as_name = false;
};

class WordSurvey {
 public:
  WordSurvey(std::string_view text, const LpDialect::Splitter& names_in) : names_in_(names_in) {
    for (Lines lines(text); lines.next();) read(lp_content(lines.text()));
  }

  /// It says whether each of its names also occurs as a word of its own.
  [[nodiscard]] bool has_lone_parts(const Compound& compound) const {
    return std::ranges::all_of(compound.names,
                               [&](std::string_view name) { return simple_.contains(name); });
  }

  /// It says whether each of its names also occurs in some other word.
  [[nodiscard]] bool has_known_parts(const Compound& compound) const {
    return std::ranges::all_of(compound.names, [&](std::string_view name) {
      return simple_.contains(name) || compounds_with_.at(name) > 1;
    });
  }

  std::map<std::string_view, Compound> compounds;

 private:
  void read(std::string_view line) {
    const std::vector<std::string_view> words = split_words(line);
    if (words.size() == 1 && note_heading(lower_case(words[0]))) return;
    for (std::size_t k = 0; k < words.size(); ++k) {
      const std::string_view word = words[k];
      if (word.find(':') != std::string_view::npos) continue;
      auto known = compounds.find(word);
      if (known == compounds.end()) {
        if (simple_.contains(word)) continue;
        std::vector<std::string_view> names = names_in_(word);
        if (names.empty()) {
          simple_.insert(word);
          continue;
        }
        for (const std::string_view name : names) ++compounds_with_[name];
        known = compounds.emplace(word, Compound{std::move(names)}).first;
      }
      known->second.stands_as_name |= stands_as_name(words, k);
    }
  }

  /// It returns true if it is one that would be split.
  bool note_heading(const std::string& word) {
    constexpr std::array lists{"generals", "general", "gen", "binaries", "binary", "bin"};
    if (word == "bounds") section_ = Section::bounds;
    if (std::ranges::count(lists, word) > 0) section_ = Section::integers;
    return word == "semi-continuous";
  }

  [[nodiscard]] bool stands_as_name(const std::vector<std::string_view>& words,
                                    std::size_t k) const {
    const std::string_view word = words[k];
    if (word.find_first_of("<>=") != std::string_view::npos || word[0] == '-' || word[0] == '+')
      return false;
    const bool starts_with_digit = word[0] >= '0' && word[0] <= '9';
    if (starts_with_digit && k > 0 && parse_number(words[k - 1]) &&
        (k < 2 || !is_relation_word(words[k - 2])))
      return true;
    if (section_ != Section::bounds) return section_ == Section::integers;
    return (k > 0 && is_relation_word(words[k - 1])) ||
           (k + 1 < words.size() && (is_relation_word(words[k + 1]) || words[k + 1] == "free"));
  }

  enum class Section { rows, bounds, integers };

  const LpDialect::Splitter& names_in_;
  Section section_ = Section::rows;
  std::unordered_set<std::string_view> simple_;
  std::map<std::string_view, int> compounds_with_;
};

}  // namespace

std::string_view lp_content(std::string_view line) {
  return trimmed(line.substr(0, line.find('\\')));
}

LpDialect::LpDialect(std::string_view text, const Splitter& names_in,
                     std::vector<std::string>& warnings)
    : is_by_tool_(has_tool_comment(text)) {
  const WordSurvey survey(text, names_in);
  const auto is_witness = [&](const auto& entry) {
    return entry.second.stands_as_name && (is_by_tool_ || !survey.has_lone_parts(entry.second));
  };
  const bool is_spaced = is_by_tool_ || std::ranges::any_of(survey.compounds, is_witness);
  std::string_view doubtful;
  for (const auto& entry : survey.compounds) {
    const auto& [word, compound] = entry;
    // A sign or a bracket in front belongs to the expression in every dialect.
    if (std::string_view("+-[]*^/<>=").find(word[0]) != std::string_view::npos) continue;
    const bool has_known_parts = survey.has_known_parts(compound);
    if (is_witness(entry) || (is_spaced && !survey.has_lone_parts(compound))) {
      names_.insert(word);
    } else if (is_spaced || (!has_known_parts && compound.names.size() > 1 &&
                             word.find_first_of("+*^<>=[]") == std::string_view::npos)) {
      doubtful = word;
    }
  }
  if (!names_.empty()) {
    warnings.push_back(fmt::format(
        "a word between blanks is read as one name, as its writer means it ({} in all, such as {})",
        names_.size(), excerpt(*names_.begin())));
  }
  if (!doubtful.empty()) {
    warnings.push_back(fmt::format(
        "{} is read as terms and not as one name; if it is a name, list it under Bounds",
        excerpt(doubtful)));
  }
}

}  // namespace quadbound::formats
