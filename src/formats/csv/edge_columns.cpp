#include "formats/csv/edge_columns.hpp"

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

using NameWords = std::vector<std::string>;
using Spellings = std::initializer_list<std::string_view>;

/// In lower case, split at punctuation and at the humps of camelCase. The word "squared" stands
/// for an exponent of 2, unless that belongs to a unit in brackets.
NameWords words_of_name(std::string name) {
  for (const std::string_view exponent : {"^2", "\u00B2"}) {
    if (const std::size_t at = name.find(exponent); at < name.find_first_of("(["))
      name.replace(at, exponent.size(), " squared");
  }
  NameWords words(1);
  for (std::size_t k = 0; k < name.size(); ++k) {
    const auto letter = static_cast<unsigned char>(name[k]);
    const bool is_capital = letter >= 'A' && letter <= 'Z';
    const bool is_part = is_capital || (letter >= 'a' && letter <= 'z') ||
                         (letter >= '0' && letter <= '9') || letter >= 128;
    if (!is_part || (is_capital && k > 0 && name[k - 1] >= 'a' && name[k - 1] <= 'z'))
      words.emplace_back();
    if (is_part) words.back() += name[k];
  }
  std::erase(words, "");
  for (std::string& word : words) word = lower_case(word);
  return words;
}

bool has_any_word(const NameWords& words, Spellings spellings) {
  std::string joined;
  for (const std::string& word : words) joined += word;
  return std::ranges::find_first_of(words, spellings) != words.end() ||
         std::ranges::count(spellings, joined) > 0;
}

/// It gives each column to at most one role.
class EdgeHeader {
 public:
  explicit EdgeHeader(const std::vector<std::string>& cells) {
    for (const std::string& cell : cells) {
      const NameWords& words = names_.emplace_back(words_of_name(cell));
      const bool is_deviation =
          has_any_word(words, {"deviation", "standarddeviation", "std", "stdev", "stddev", "stdv",
                               "sdev", "sd", "dev", "sigma", "\u03C3"});
      const bool is_variance = has_any_word(words, {"variance", "var", "sigma2"}) ||
                               (is_deviation && has_any_word(words, {"squared"}));
      // The error of a mean is not the spread of the cost.
      const bool is_other = has_any_word(words, {"error", "err", "coefficient", "relative"});
      roles_.push_back(is_other       ? Role::taken
                       : is_variance  ? Role::variance
                       : is_deviation ? Role::deviation
                                      : Role::open);
    }
  }

  enum class Role { open, variance, deviation, taken };

  Index take(Role role) {
    return take_where(role, [](const NameWords&) { return true; });
  }

  /// The first spelling that starts a name decides, or else the first that is any word of one.
  Index take(Spellings spellings, bool may_be_any_word) {
    for (const bool is_any_word : {false, may_be_any_word}) {
      for (const std::string_view spelling : spellings) {
        const Index found = take_where(Role::open, [&](const NameWords& words) {
          if (is_any_word) return has_any_word(words, {spelling});
          return !words.empty() &&
                 (words[0] == spelling || (words.size() == 2 && words[0] + words[1] == spelling));
        });
        if (found >= 0) return found;
      }
    }
    return -1;
  }

 private:
  template <class Predicate>
  Index take_where(Role role, const Predicate& holds) {
    for (std::size_t j = 0; j < names_.size(); ++j) {
      if (roles_[j] != role || !holds(names_[j])) continue;
      roles_[j] = Role::taken;
      return static_cast<Index>(j);
    }
    return -1;
  }

  std::vector<NameWords> names_;
  std::vector<Role> roles_;
};

}  // namespace

std::optional<EdgeColumns> edge_columns_in(const std::vector<std::string>& cells) {
  EdgeHeader header(cells);
  EdgeColumns columns{
      header.take({"from", "source", "tail", "origin", "start", "node1", "u", "src"}, false),
      header.take({"to", "target", "head", "destination", "end", "node2", "v", "dst", "dest"},
                  false),
      header.take({"cost", "mean", "weight", "length", "distance", "time", "costs", "average",
                   "avg", "expected", "mu", "\u03BC", "dist", "duration"},
                  true),
      header.take(EdgeHeader::Role::variance)};
  if (columns.variance < 0) columns.deviation = header.take(EdgeHeader::Role::deviation);
  if (columns.from < 0 || columns.to < 0) {
    // Other names for the ends are known by the text above a column of numbers.
    if (cells.size() < 3 || std::max({columns.cost, columns.variance, columns.deviation}) < 2)
      return std::nullopt;
    columns.from = 0;
    columns.to = 1;
  }
  for (Index j = 0; j < std::ssize(cells); ++j) {
    const bool is_used = j == columns.from || j == columns.to || j == columns.cost ||
                         j == columns.variance || j == columns.deviation;
    if (!is_used && !cells[j].empty()) columns.ignored.push_back(cells[j]);
  }
  return columns;
}

}  // namespace quadbound::formats
