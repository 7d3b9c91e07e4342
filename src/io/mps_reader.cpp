#include "io/mps_reader.hpp"

#include <array>
#include <map>
#include <optional>
#include <set>
#include <unordered_map>
#include <utility>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "io/text.hpp"

namespace quadbound::io {
namespace {

using Fields = std::vector<std::string_view>;

/// The fields that are not blank, by their columns. Names may then have spaces.
Fields fixed_fields(const Lines& lines) {
  constexpr std::array<std::array<std::size_t, 2>, 6> columns{
      {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}};
  const auto part = [&](std::size_t begin, std::size_t end) {
    return trimmed(lines.text().substr(std::min(begin, lines.text().size()), end - begin));
  };
  Fields fields;
  std::size_t done = 0;
  for (const auto& [begin, end] : columns) {
    if (!part(done, begin).empty()) lines.fail("does not keep to the fixed columns");
    if (!part(begin, end).empty()) fields.push_back(part(begin, end));
    done = end;
  }
  if (!part(done, std::string_view::npos).empty()) lines.fail("does not keep to the fixed columns");
  return fields;
}

class MpsParser {
 public:
  MpsParser(std::string_view text, bool is_fixed) : lines_(text), is_fixed_(is_fixed) {}

  qcqp::Model parse(std::vector<std::string>& warnings) && {
    while (lines_.next()) {
      const std::string_view line = lines_.text();
      if (trimmed(line).starts_with('*')) continue;
      if (section_ == "endata") lines_.fail("there is more after ENDATA");
      const bool is_heading = trimmed(line).data() == line.data() && !awaits_word_;
      if (is_heading) {
        begin_section(split_words(line));
      } else {
        read_fields(is_fixed_ && !awaits_word_ ? fixed_fields(lines_) : split_words(line));
      }
    }
    if (section_ != "endata") lines_.fail("the file ends without ENDATA");
    if (columns_.empty()) lines_.fail("the file has no columns");
    if (!objective_name_.empty() && objective_ < 0) lines_.fail("OBJNAME names no N row");
    finish_bounds(warnings);
    finish_rows();
    return std::move(model_);
  }

 private:
  struct MpsRow {
    std::string_view name;
    char type;
    qcqp::Quadratic function;
    std::optional<double> side;
    std::optional<double> range;
    bool has_matrix = false;
  };
  struct MpsColumn {
    bool has_lower = false;
    bool has_any_bound = false;
  };
  struct MatrixEntry {
    double value;
    Index line;
  };

  void require_fields(const Fields& fields, std::size_t least, std::size_t most,
                      const char* form) const {
    if (fields.size() >= least && fields.size() <= most) return;
    lines_.fail(fmt::format("has {} fields, but must read \"{}\"", fields.size(), form));
  }

  Index find(const std::unordered_map<std::string_view, Index>& numbers, std::string_view name,
             const char* section) const {
    const auto found = numbers.find(name);
    if (found == numbers.end()) lines_.fail(fmt::format("{} is not in {}", excerpt(name), section));
    return found->second;
  }
  MpsRow& row(std::string_view name) { return rows_[find(row_numbers_, name, "ROWS")]; }
  Index column(std::string_view name) const { return find(column_numbers_, name, "COLUMNS"); }

  void begin_section(const Fields& words) {
    finish_matrix();
    section_ = lower_case(words[0]);
    set_name_.reset();
    if (section_ == "objsense" || section_ == "objsens" || section_ == "objname") {
      awaits_word_ = true;
      if (words.size() > 1) read_fields({words.begin() + 1, words.end()});
    } else if (section_ == "quadobj" || section_ == "qmatrix") {
      if (objective_ < 0) lines_.fail("there is no N row for the objective");
      matrix_row_ = &rows_[objective_];
    } else if (section_ == "qsection" || section_ == "qcmatrix") {
      require_fields(words, 2, is_fixed_ ? 5 : 2, "SECTION row");
      matrix_row_ = &row(trimmed(lines_.text().substr(words[0].size())));
    } else if (section_ != "name") {
      static const std::set<std::string> plain{"rows",   "columns", "rhs",
                                               "ranges", "bounds",  "endata"};
      if (!plain.contains(section_)) {
        lines_.fail(fmt::format("the section {} is not supported", excerpt(words[0])));
      }
      require_fields(words, 1, 1, "SECTION");
    }
    if (matrix_row_ != nullptr && std::exchange(matrix_row_->has_matrix, true)) {
      lines_.fail(fmt::format("{} has a quadratic section already", excerpt(matrix_row_->name)));
    }
  }

  void read_fields(const Fields& fields) {
    if (std::exchange(awaits_word_, false)) return read_setting(fields);
    if (section_ == "rows") return read_row(fields);
    if (section_ == "columns") return read_column(fields);
    if (section_ == "rhs") return read_sides(fields, &MpsRow::side);
    if (section_ == "ranges") return read_sides(fields, &MpsRow::range);
    if (section_ == "bounds") return read_bound(fields);
    if (matrix_row_ == nullptr) lines_.fail("is indented, but no section here takes entries");
    require_fields(fields, 3, 3, "column column value");
    const std::pair pair(column(fields[0]), column(fields[1]));
    if (!matrix_.try_emplace(pair, MatrixEntry{lines_.real(fields[2]), lines_.number()}).second) {
      lines_.fail(fmt::format("repeats the pair {} {}", fields[0], fields[1]));
    }
  }

  void read_setting(const Fields& fields) {
    require_fields(fields, 1, 1, section_ == "objname" ? "row" : "MIN or MAX");
    const std::string word = lower_case(fields[0]);
    if (section_ == "objname") {
      objective_name_ = fields[0];
    } else if (word.starts_with("min") || word.starts_with("max")) {
      model_.sense = word.starts_with("min") ? Sense::min : Sense::max;
    } else {
      lines_.fail(fmt::format("OBJSENSE is {}, but must be MIN or MAX", excerpt(fields[0])));
    }
  }

  void read_row(const Fields& fields) {
    require_fields(fields, 2, 2, "type row");
    const std::string type = lower_case(fields[0]);
    if (type != "n" && type != "l" && type != "g" && type != "e") {
      lines_.fail(
          fmt::format("the row's type is {}, but must be N, L, G or E", excerpt(fields[0])));
    }
    if (!row_numbers_.try_emplace(fields[1], rows_.size()).second) {
      lines_.fail("repeats the row " + excerpt(fields[1]));
    }
    if (type == "n" && objective_ < 0 &&
        (objective_name_.empty() || objective_name_ == fields[1])) {
      objective_ = std::ssize(rows_);
    }
    rows_.push_back({fields[1], type[0]});
  }

  void read_column(const Fields& fields) {
    if (fields.size() == 3 && lower_case(fields[1]) == "'marker'") {
      const std::string marker = lower_case(fields[2]);
      if (marker != "'intorg'" && marker != "'intend'") {
        lines_.fail(fmt::format("the marker {} is not supported", excerpt(fields[2])));
      }
      is_in_integers_ = marker == "'intorg'";
      return;
    }
    require_fields(fields, fields.size() < 4 ? 3 : 5, 5, "column row value [row value]");
    const auto [entry, is_new] = column_numbers_.try_emplace(fields[0], columns_.size());
    const Index j = entry->second;
    if (is_new) {
      columns_.emplace_back();
      model_.add_variable({0, infinity}, std::string(fields[0]));
      model_.is_integer[j] = is_in_integers_;
    } else if (j + 1 < model_.variables()) {
      lines_.fail(fmt::format("the entries of {} must stand together", excerpt(fields[0])));
    }
    for (std::size_t k = 1; k < fields.size(); k += 2) {
      std::vector<qcqp::Term>& terms = row(fields[k]).function.linear;
      if (!terms.empty() && terms.back().variable == j) {
        lines_.fail(fmt::format("repeats the entry of {} in {}", fields[0], fields[k]));
      }
      terms.push_back({j, lines_.real(fields[k + 1])});
    }
  }

  void require_one_set(std::string_view name) {
    if (set_name_.value_or(name) != name) {
      lines_.fail(
          fmt::format("{} starts a second set of values, which is not supported", excerpt(name)));
    }
    set_name_ = name;
  }

  void read_sides(const Fields& fields, std::optional<double> MpsRow::*part) {
    require_fields(fields, 2, 5, "[set] row value [row value]");
    if (fields.size() % 2 == 1) require_one_set(fields[0]);
    for (std::size_t k = fields.size() % 2; k < fields.size(); k += 2) {
      MpsRow& target = row(fields[k]);
      if (target.*part) lines_.fail("repeats the value of " + excerpt(fields[k]));
      if (target.type == 'n' && part == &MpsRow::range) lines_.fail("an N row cannot have a range");
      target.*part = target.type == 'n' ? lines_.real(fields[k + 1]) : lines_.limit(fields[k + 1]);
    }
  }

  void read_bound(const Fields& fields) {
    const std::string type = lower_case(fields[0]);
    const bool sets_lower = type == "lo" || type == "li" || type == "fx";
    const bool sets_upper = type == "up" || type == "ui" || type == "fx";
    const bool has_value = sets_lower || sets_upper;
    if (!has_value && type != "fr" && type != "mi" && type != "pl" && type != "bv") {
      lines_.fail(fmt::format("bounds of the type {} are not supported", excerpt(fields[0])));
    }
    require_fields(fields, has_value ? 3 : 2, 4, "type [set] column [value]");
    // Some writers give a value to a type that has none.
    const bool has_set =
        fields.size() == 4 || (fields.size() == 3 && !has_value &&
                               (column_numbers_.contains(fields[2]) || !parse_number(fields[2])));
    if (has_set) require_one_set(fields[1]);
    const Index j = column(fields[has_set ? 2 : 1]);
    qcqp::Interval& bounds = model_.box[j];
    if (sets_lower) bounds.lower = lines_.limit(fields.back());
    if (sets_upper) bounds.upper = lines_.limit(fields.back());
    if (type == "fr" || type == "mi") bounds.lower = -infinity;
    if (type == "fr" || type == "pl") bounds.upper = infinity;
    if (type == "bv") bounds = {0, 1};
    if (type == "bv" || type == "li" || type == "ui") model_.is_integer[j] = true;
    columns_[j].has_lower |= sets_lower || (!has_value && type != "pl");
    columns_[j].has_any_bound = true;
  }

  void finish_matrix() {
    const bool lists_both_triangles = section_ == "qmatrix" || section_ == "qcmatrix";
    for (const auto& [pair, entry] : matrix_) {
      const auto [i, j] = pair;
      const auto twin = matrix_.find({j, i});
      const double mirrored = twin != matrix_.end() ? twin->second.value : 0;
      const char* fault = nullptr;
      if (lists_both_triangles && std::abs(mirrored - entry.value) > 1e-9 * std::abs(entry.value)) {
        fault = "differ, but this section must list both triangles of a symmetric matrix";
      } else if (!lists_both_triangles && i != j && twin != matrix_.end()) {
        fault = "are both listed, but this section takes one triangle";
      }
      if (fault != nullptr) {
        throw InputError(fmt::format("line {}", entry.line),
                         fmt::format("the pairs {0} {1} and {1} {0} {2}", model_.names[i],
                                     model_.names[j], fault));
      }
      const bool is_halved = section_ != "qcmatrix" && (lists_both_triangles || i == j);
      matrix_row_->function.products.push_back({i, j, is_halved ? entry.value / 2 : entry.value});
    }
    matrix_.clear();
    matrix_row_ = nullptr;
  }

  void finish_bounds(std::vector<std::string>& warnings) {
    std::vector<Index> negative;
    std::vector<Index> binary;
    for (Index j = 0; j < model_.variables(); ++j) {
      if (model_.box[j].upper < 0 && !columns_[j].has_lower) {
        model_.box[j].lower = -infinity;
        negative.push_back(j);
      } else if (model_.is_integer[j] && !columns_[j].has_any_bound) {
        model_.box[j].upper = 1;
        binary.push_back(j);
      }
    }
    const auto warn = [&](const std::vector<Index>& variables, const char* choice) {
      if (variables.empty()) return;
      warnings.push_back(fmt::format("{} ({} in all, such as {})", choice, variables.size(),
                                     model_.names[variables[0]]));
    };
    warn(negative, "a column with a negative upper bound and no stated lower bound has none");
    warn(binary, "an integer column with no stated bound is taken as binary");
  }

  void finish_rows() {
    for (MpsRow& entry : rows_) {
      const double side = entry.side.value_or(0);
      if (&entry - rows_.data() == objective_) {
        model_.objective = std::move(entry.function);
        model_.objective.constant = 0 - side;
        model_.objective.tidy();
      }
      if (entry.type == 'n') continue;
      const double range = entry.range.value_or(entry.type == 'e' ? 0 : infinity);
      const bool extends_up = entry.type == 'g' || (entry.type == 'e' && range > 0);
      const double other =
          std::isinf(range) ? infinity : (extends_up ? side : -side) + std::abs(range);
      model_.add_row(std::move(entry.function),
                     extends_up ? qcqp::Interval{side, other} : qcqp::Interval{-other, side},
                     std::string(entry.name));
    }
  }

  Lines lines_;
  bool is_fixed_;
  std::string section_;  // in lower case
  bool awaits_word_ = false;
  bool is_in_integers_ = false;
  std::optional<std::string_view> set_name_;
  std::string_view objective_name_;
  Index objective_ = -1;
  std::vector<MpsRow> rows_;
  std::vector<MpsColumn> columns_;
  std::unordered_map<std::string_view, Index> row_numbers_;
  std::unordered_map<std::string_view, Index> column_numbers_;
  MpsRow* matrix_row_ = nullptr;  // of the quadratic section in hand
  std::map<std::pair<Index, Index>, MatrixEntry> matrix_;
  qcqp::Model model_;
};

}  // namespace

qcqp::Model read_mps(std::string_view text, std::vector<std::string>& warnings) {
  try {
    return MpsParser(text, false).parse(warnings);
  } catch (const InputError& as_free) {
    try {
      return MpsParser(text, true).parse(warnings);
    } catch (const InputError&) {
      throw as_free;
    }
  }
}

}  // namespace quadbound::io
