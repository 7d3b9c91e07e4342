#include <map>
#include <optional>
#include <set>
#include <utility>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "formats/mps/mps_logic.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

using Fields = MpsFields;

bool is_quadratic_section(const std::string& name) {
  return name == "quadobj" || name == "qmatrix" || name == "qsection" || name == "qcmatrix";
}

class MpsParser {
 public:
  MpsParser(std::string_view text, bool is_fixed) : lines_(text), is_fixed_(is_fixed) {}

  qcqp::Model parse(std::vector<std::string>& warnings, MpsLayout* layout) && {
    while (lines_.next()) {
      const std::string_view line = lines_.text();
      const bool is_indented = trimmed(line).data() != line.data();
      if (trimmed(line).starts_with('*') && !(is_indented && is_entry(split_words(line)))) {
        read_comment(trimmed(line));
      } else if (section_ == "endata") {
        if (!read_after_end(is_indented ? Fields() : split_words(line))) break;
      } else if (!is_indented && !awaits_word_) {
        begin_section(split_words(line));
      } else {
        read_fields(is_fixed_ && !awaits_word_ ? fixed_fields(lines_, lists_rows())
                                               : without_remark(split_words(line)));
      }
    }
    if (section_ != "endata") lines_.fail("the file ends without ENDATA");
    if (columns_.empty()) lines_.fail("the file has no columns");
    if (!objective_name_.empty() && objective_ < 0) lines_.fail("OBJNAME names no N row");
    finish_sense();
    finish_bounds();
    if (layout != nullptr) *layout = describe_layout();
    finish_rows();
    warnings.insert(warnings.end(), warnings_.begin(), warnings_.end());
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
    std::optional<qcqp::Term> condition;  ///< This is an indicator's binary, with its value.

    [[nodiscard]] bool extends_up() const { return type == 'g' || (type == 'e' && range > 0); }
  };
  struct MpsColumn {
    bool has_lower = false;
    bool has_any_bound = false;
    bool is_semicontinuous = false;
    /// Where BOUNDS first names a column that is not in COLUMNS, until a quadratic section does.
    Index stray_line = 0;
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

  Index find(const NameTable& numbers, std::string_view name, const char* section) const {
    const std::optional<Index> found = numbers.find(name);
    if (!found) lines_.fail(fmt::format("{} is not in {}", excerpt(name), section));
    return *found;
  }
  MpsRow& row(std::string_view name) { return rows_[find(row_numbers_, name, "ROWS")]; }

  /// It adds it if it is new.
  Index column(std::string_view name) {
    const auto [number, is_new] = column_numbers_.insert(name);
    if (is_new) {
      columns_.emplace_back();
      model_.add_variable({0, infinity}, std::string(name));
    }
    return number;
  }

  /// HiGHS and Pyomo leave a column that has only quadratic entries out of COLUMNS.
  Index quadratic_column(std::string_view name) {
    const bool is_new = !column_numbers_.contains(name);
    const Index j = column(name);
    if (std::exchange(columns_[j].stray_line, 0) > 0 || is_new) only_quadratic_.push_back(j);
    return j;
  }

  void warn_once(const std::string& text) {
    if (std::ranges::count(warnings_, text) == 0) warnings_.push_back(text);
  }

  [[nodiscard]] bool lists_rows() const {
    return section_ == "rows" || section_ == "lazycons" || section_ == "usercuts";
  }

  /// An asterisk marks a comment only in column 1. Yet people indent comments, and so any other
  /// line with one is a comment unless it reads as an entry.
  [[nodiscard]] bool is_entry(const Fields& words) const {
    if (words.size() < 3 || words[0] == "*" || !parse_number(words[2])) return false;
    if (matrix_row_ != nullptr) return column_numbers_.contains(words[0]);
    return (section_ == "columns" || section_ == "rhs" || section_ == "ranges") &&
           row_numbers_.contains(words[1]);
  }

  /// A dollar sign begins a remark where a name could be referred to, unless it is that name.
  [[nodiscard]] Fields without_remark(Fields words) const {
    const std::size_t declared = lists_rows() || section_ == "bounds" ? 2 : 1;
    for (std::size_t k = declared; k < words.size(); ++k) {
      if (words[k].starts_with('$') && (lists_rows() || (!row_numbers_.contains(words[k]) &&
                                                         !column_numbers_.contains(words[k]))))
        words.resize(k);
    }
    return words;
  }

  /// PuLP states the sense in a comment alone.
  void read_comment(std::string_view comment) {
    if (section_.empty() && lower_case(comment).starts_with("*sense:max"))
      comment_maximises_ = true;
  }

  /// Older writers put the quadratic part after a first ENDATA. False if another model begins.
  bool read_after_end(const Fields& heading) {
    const std::string name = heading.empty() ? "" : lower_case(heading[0]);
    if (is_quadratic_section(name)) {
      warn_once("the quadratic section after ENDATA is read as a part of the model");
      begin_section(heading);
    } else if (name != "name" && name != "endata") {
      warn_once("the text after ENDATA is ignored");
    }
    return name != "rows";
  }

  void begin_section(const Fields& words) {
    finish_matrix();
    logic_.end_rule();
    section_ = lower_case(words[0]);
    set_name_.reset();
    has_other_set_ = false;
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
      static const std::set<std::string> plain{"rows", "lazycons",   "usercuts", "columns",
                                               "rhs",  "ranges",     "bounds",   "endata",
                                               "sos",  "indicators", "gencons"};
      if (plain.contains(section_)) {
        const bool has_sets = section_ == "rhs" || section_ == "ranges" || section_ == "bounds";
        require_fields(words, 1, has_sets ? 2 : 1, "SECTION");  // Some name the set there too.
      } else {
        lines_.fail(fmt::format("the section {} is not supported", excerpt(words[0])));
      }
    }
    if (matrix_row_ != nullptr && std::exchange(matrix_row_->has_matrix, true)) {
      lines_.fail(fmt::format("{} has a quadratic section already", excerpt(matrix_row_->name)));
    }
  }

  void read_fields(const Fields& fields) {
    if (std::exchange(awaits_word_, false)) return read_setting(fields);
    if (lists_rows()) return read_row(fields);
    if (section_ == "columns") return read_column(fields);
    if (section_ == "rhs") return read_sides(fields, &MpsRow::side);
    if (section_ == "ranges") return read_sides(fields, &MpsRow::range);
    if (section_ == "bounds") return read_bound(fields);
    if (section_ == "sos") return logic_.read_set(fields);
    if (section_ == "gencons") return logic_.read_general(fields);
    if (section_ == "indicators") return read_indicator(fields);
    if (matrix_row_ == nullptr) lines_.fail("is indented, but no section here takes entries");
    require_fields(fields, 3, 3, "column column value");
    const Index first = quadratic_column(fields[0]);
    const std::pair pair(first, quadratic_column(fields[1]));
    const auto [entry, is_new] = matrix_.try_emplace(pair, MatrixEntry{0, lines_.number()});
    // SCIP lists a row's squares twice, at half their values.
    if (!is_new && section_ != "qcmatrix")
      lines_.fail(fmt::format("repeats the pair {} {}", fields[0], fields[1]));
    entry->second.value += lines_.real(fields[2]);
  }

  void read_indicator(const Fields& fields) {
    require_fields(fields, 4, 4, "IF row column value");
    if (lower_case(fields[0]) != "if")
      lines_.fail("an indicator must begin with IF, and not with " + excerpt(fields[0]));
    MpsRow& target = row(fields[1]);
    if (target.type == 'n' || target.condition)
      lines_.fail(excerpt(fields[1]) +
                  (target.condition ? " has an indicator already" : " is an N row"));
    target.condition = {find(column_numbers_, fields[2], "COLUMNS"), lines_.real(fields[3])};
    if (target.condition->coefficient != 0 && target.condition->coefficient != 1)
      lines_.fail("an indicator's value must be 0 or 1, and not " + excerpt(fields[3]));
  }

  void read_setting(const Fields& fields) {
    require_fields(fields, 1, 1, section_ == "objname" ? "row" : "MIN or MAX");
    const std::string word = lower_case(fields[0]);
    if (section_ == "objname") {
      objective_name_ = fields[0];
    } else if (word.starts_with("min") || word.starts_with("max")) {
      model_.sense = word.starts_with("min") ? Sense::min : Sense::max;
      has_sense_ = true;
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
    if (!row_numbers_.insert(fields[1]).second)
      lines_.fail("repeats the row " + excerpt(fields[1]));
    if (type == "n" && objective_ < 0 &&
        (objective_name_.empty() || objective_name_ == fields[1])) {
      objective_ = std::ssize(rows_);
    }
    if (section_ == "usercuts") warn_once("the user cuts are read as constraints");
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
    const bool is_new = !column_numbers_.contains(fields[0]);
    const Index j = column(fields[0]);
    if (is_new) {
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

  /// A section may hold several sets of values, of which the first counts.
  bool is_first_set(std::string_view name) {
    if (!set_name_) set_name_ = name;
    if (name == *set_name_) return true;
    if (!std::exchange(has_other_set_, true)) {
      warnings_.push_back(fmt::format(
          "line {}: {} starts a second set of {}; only the first, {}, is used", lines_.number(),
          excerpt(name), section_ == "rhs" ? "right sides" : section_, excerpt(*set_name_)));
    }
    return false;
  }

  void read_sides(const Fields& fields, std::optional<double> MpsRow::*part) {
    require_fields(fields, 2, 5, "[set] row value [row value]");
    if (fields.size() % 2 == 1 && !is_first_set(fields[0])) return;
    if (fields.size() % 2 == 1) (part == &MpsRow::side ? side_set_ : range_set_) = fields[0];
    for (std::size_t k = fields.size() % 2; k < fields.size(); k += 2) {
      MpsRow& target = row(fields[k]);
      if (target.type == 'n' && part == &MpsRow::range) lines_.fail("an N row cannot have a range");
      const double value =
          target.type == 'n' ? lines_.real(fields[k + 1]) : lines_.limit(fields[k + 1]);
      if ((target.*part).value_or(value) != value)
        lines_.fail("repeats the value of " + excerpt(fields[k]));
      target.*part = value;
    }
  }

  void read_bound(const Fields& fields) {
    const std::string type = lower_case(fields[0]);
    const bool sets_lower = type == "lo" || type == "li" || type == "fx";
    const bool is_semi = type == "sc" || type == "si";
    // lp_solve leaves out the value of a semi-continuous column that has no upper bound.
    const bool has_cap = is_semi && parse_number(fields.back()) &&
                         (fields.size() == 4 || !column_numbers_.contains(fields.back()));
    const bool sets_upper = type == "up" || type == "ui" || type == "fx" || has_cap;
    const bool has_value = sets_lower || sets_upper;
    if (!has_value && !is_semi && type != "fr" && type != "mi" && type != "pl" && type != "bv") {
      lines_.fail(fmt::format("bounds of the type {} are not supported", excerpt(fields[0])));
    }
    require_fields(fields, has_value ? 3 : 2, 4, "type [set] column [value]");
    // Some writers give a value to a type that has none.
    const bool has_set =
        fields.size() == 4 || (fields.size() == 3 && !has_value &&
                               (column_numbers_.contains(fields[2]) || !parse_number(fields[2])));
    if (has_set && !is_first_set(fields[1])) return;
    const std::string_view name = fields[has_set ? 2 : 1];
    if (!column_numbers_.contains(name)) {
      const Index added = column(name);
      columns_[added].stray_line = lines_.number();
    }
    const Index j = column(name);
    qcqp::Interval& bounds = model_.box[j];
    if (sets_lower) bounds.lower = lines_.limit(fields.back());
    if (sets_upper) bounds.upper = lines_.limit(fields.back());
    if (type == "fr" || type == "mi") bounds.lower = -infinity;
    if (type == "fr" || type == "pl") bounds.upper = infinity;
    // Gurobi fixes a binary column by FX before its BV.
    if (type == "bv") bounds = {std::max(bounds.lower, 0.0), std::min(bounds.upper, 1.0)};
    if (type == "bv" || type == "li" || type == "ui" || type == "si") model_.is_integer[j] = true;
    if (has_cap && bounds.upper == 0 && bounds.lower >= 0) {
      bounds.upper = infinity;
      warn_once("a semi-continuous column with the upper bound 0 has none");
    }
    columns_[j].is_semicontinuous |= is_semi;
    columns_[j].has_lower |= sets_lower || (!has_value && !is_semi && type != "pl");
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

  void finish_sense() {
    if (!comment_maximises_ || has_sense_) return;
    model_.sense = Sense::max;
    warnings_.emplace_back("the objective is maximised, as the comment *SENSE:Maximize says");
  }

  void finish_bounds() {
    std::vector<Index> negative;
    std::vector<Index> binary;
    for (Index j = 0; j < model_.variables(); ++j) {
      if (columns_[j].stray_line > 0) {
        throw InputError(fmt::format("line {}", columns_[j].stray_line),
                         excerpt(model_.names[j]) + " is not in COLUMNS");
      }
      if (model_.box[j].upper < 0 && !columns_[j].has_lower) {
        model_.box[j].lower = -infinity;
        negative.push_back(j);
      } else if (model_.is_integer[j] && !columns_[j].has_any_bound) {
        model_.box[j].upper = 1;
        binary.push_back(j);
      }
      if (columns_[j].is_semicontinuous) qcqp::make_semicontinuous(model_, j);
    }
    const auto warn = [&](const std::vector<Index>& variables, const char* choice) {
      if (variables.empty()) return;
      warnings_.push_back(fmt::format("{} ({} in all, such as {})", choice, variables.size(),
                                      model_.names[variables[0]]));
    };
    warn(only_quadratic_, "a column that only a quadratic section uses is added to the model");
    warn(negative, "a column with a negative upper bound and no stated lower bound has none");
    warn(binary, "an integer column with no stated bound is taken as binary");
  }

  [[nodiscard]] MpsLayout describe_layout() const {
    MpsLayout layout{{}, objective_, std::string(side_set_), std::string(range_set_)};
    for (Index number = 0; const MpsRow& entry : rows_) {
      layout.rows.push_back({std::string(entry.name), entry.type, entry.type == 'n' ? -1 : number++,
                             entry.side.value_or(0), entry.range, entry.extends_up()});
    }
    return layout;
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
      const bool extends_up = entry.extends_up();
      const double other =
          std::isinf(range) ? infinity : (extends_up ? side : -side) + std::abs(range);
      model_.add_row(std::move(entry.function),
                     extends_up ? qcqp::Interval{side, other} : qcqp::Interval{-other, side},
                     std::string(entry.name));
      if (!entry.condition) continue;
      qcqp::Row& added = model_.rows.back();
      if (!added.function.products.empty())
        throw InputError(added.name, "has an indicator, and so must be linear");
      model_.logic.push_back({qcqp::Logic::Type::indicator, entry.condition->variable,
                              std::move(added.function.linear), added.sides,
                              entry.condition->coefficient, std::move(added.name)});
      model_.rows.pop_back();
    }
  }

  Lines lines_;
  bool is_fixed_;
  std::string section_;  // It is in lower case.
  bool awaits_word_ = false;
  bool is_in_integers_ = false;
  bool has_sense_ = false;
  bool comment_maximises_ = false;
  std::optional<std::string_view> set_name_;
  bool has_other_set_ = false;
  std::string_view side_set_;
  std::string_view range_set_;
  std::vector<Index> only_quadratic_;
  std::vector<std::string> warnings_;
  std::string_view objective_name_;
  Index objective_ = -1;
  std::vector<MpsRow> rows_;
  std::vector<MpsColumn> columns_;
  NameTable row_numbers_;
  NameTable column_numbers_;
  MpsRow* matrix_row_ = nullptr;  // This is the matrix row of the quadratic section in hand.
  std::map<std::pair<Index, Index>, MatrixEntry> matrix_;
  qcqp::Model model_;
  MpsLogicReader logic_{lines_, column_numbers_, model_.logic};
};

}  // namespace

qcqp::Model read_mps(std::string_view text, std::vector<std::string>& warnings, MpsLayout* layout) {
  return in_free_or_fixed_form(
      [&](bool is_fixed) { return MpsParser(text, is_fixed).parse(warnings, layout); });
}

}  // namespace quadbound::formats
