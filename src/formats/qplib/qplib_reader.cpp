// The format has no markers: position alone says what a line is.

#include "formats/qplib/qplib_reader.hpp"

#include <fmt/format.h>

#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

class QplibParser {
  using Words = std::vector<std::string_view>;

 public:
  explicit QplibParser(std::string_view text) : lines_(text) {}

  qcqp::Model parse() && {
    next_line("the name");
    const std::string type = lower_case(fields(1, "the type")[0]);
    if (type.size() != 3 || type.find_first_of("ldcq") != 0 ||
        type.find_first_of("cbmig", 1) != 1 || type.find_first_of("nbldcq", 2) != 2) {
      lines_.fail(excerpt(type) + " is not a type of problem, such as QCL");
    }
    const std::string sense = lower_case(fields(1, "the sense")[0]);
    if (!sense.starts_with("minimi") && !sense.starts_with("maximi"))
      lines_.fail(excerpt(sense) + " is neither minimize nor maximize");
    model_.sense = sense.starts_with("min") ? Sense::min : Sense::max;
    const bool has_rows = type[2] != 'n' && type[2] != 'b';
    n_ = count("the number of variables", 1, 10'000'000);
    m_ = has_rows ? count("the number of constraints", 0, 10'000'000) : 0;

    read_objective(type[0] != 'l');
    if (has_rows) read_row_terms(type[2] != 'l');
    infinity_ = lines_.limit(fields(1, "the value of infinity")[0]);
    if (!(infinity_ > 0)) lines_.fail("the value of infinity must be positive");
    if (has_rows) read_row_sides();
    read_variables(type[1]);
    vector(n_, "the starting point");
    if (has_rows) vector(m_, "the constraints' multipliers");
    vector(n_, "the bounds' multipliers");
    read_names();
    return std::move(model_);
  }

 private:
  /// It returns empty at the end of the file.
  Words try_next_line() {
    while (lines_.next()) {
      const std::string_view line = trimmed(lines_.text().substr(0, lines_.text().find('#')));
      if (!line.empty() && line[0] != '!' && line[0] != '%') return split_words(line);
    }
    return {};
  }

  Words next_line(std::string_view meaning) {
    Words words = try_next_line();
    if (words.empty()) lines_.fail(fmt::format("the file ends before {}", meaning));
    return words;
  }

  /// Words may follow them, but another number would mean that the place has been lost.
  Words fields(std::size_t wanted, std::string_view meaning) {
    Words words = next_line(meaning);
    if (words.size() < wanted || (words.size() > wanted && parse_number(words[wanted]))) {
      lines_.fail(fmt::format("has {} fields, but {} takes {}", words.size(), meaning, wanted));
    }
    return words;
  }

  Index count(std::string_view meaning, Index least, Index most) {
    return lines_.whole(fields(1, meaning)[0], meaning, least, most);
  }
  [[nodiscard]] Index variable(std::string_view word) const {
    return lines_.whole(word, "a variable's index", 1, n_) - 1;
  }

  template <class Read>
  void list(std::size_t width, std::string_view meaning, const Read& read) {
    const std::string entry = fmt::format("an entry of {}", meaning);
    for (Index left = count(fmt::format("the count for {}", meaning), 0, Index{1} << 40); left > 0;
         --left) {
      read(fields(width, entry));
    }
  }

  std::vector<double> vector(Index size, std::string_view meaning, bool allows_infinity = false) {
    const auto value_of = [&](std::string_view word) {
      if (!allows_infinity) return lines_.real(word);
      const double value = lines_.limit(word);
      return std::abs(value) >= infinity_ ? value * infinity : value;
    };
    std::vector<double> values(size,
                               value_of(fields(1, fmt::format("the default for {}", meaning))[0]));
    list(2, meaning, [&](const Words& words) {
      values[lines_.whole(words[0], "the index", 1, size) - 1] = value_of(words[1]);
    });
    return values;
  }

  /// Each entry is halved, on the diagonal or not.
  [[nodiscard]] qcqp::Product product(const std::string_view* words) const {
    return {variable(words[0]), variable(words[1]), lines_.real(words[2]) / 2};
  }

  void read_objective(bool is_quadratic) {
    qcqp::Quadratic& objective = model_.objective;
    if (is_quadratic) {
      list(3, "the objective's products",
           [&](const Words& words) { objective.products.push_back(product(words.data())); });
    }
    const std::vector<double> linear = vector(n_, "the objective's linear terms");
    for (Index j = 0; j < n_; ++j) objective.linear.push_back({j, linear[j]});
    objective.constant = lines_.real(fields(1, "the objective's constant")[0]);
    objective.tidy();
  }

  void read_row_terms(bool is_quadratic) {
    const auto function = [&](std::string_view word) -> qcqp::Quadratic& {
      const Index i = lines_.whole(word, "a constraint's index", 1, m_) - 1;
      if (i >= std::ssize(model_.rows)) model_.rows.resize(i + 1);
      return model_.rows[i].function;
    };
    if (is_quadratic) {
      list(4, "the constraints' products",
           [&](const Words& words) { function(words[0]).products.push_back(product(&words[1])); });
    }
    list(3, "the constraints' linear terms", [&](const Words& words) {
      function(words[0]).linear.push_back({variable(words[1]), lines_.real(words[2])});
    });
  }

  void read_row_sides() {
    const std::vector<double> lower = vector(m_, "the left sides", true);
    const std::vector<double> upper = vector(m_, "the right sides", true);
    model_.rows.resize(m_);
    for (Index i = 0; i < m_; ++i) {
      model_.rows[i].function.tidy();
      model_.rows[i].sides = {lower[i], upper[i]};
    }
  }

  void read_variables(char type) {
    model_.box.assign(n_, {0, 1});
    model_.is_integer.assign(n_, type == 'b' || type == 'i');
    if (type == 'b') return;
    const std::vector<double> lower = vector(n_, "the lower bounds", true);
    const std::vector<double> upper = vector(n_, "the upper bounds", true);
    for (Index j = 0; j < n_; ++j) model_.box[j] = {lower[j], upper[j]};
    if (type != 'm' && type != 'g') return;
    const std::vector<double> types = vector(n_, "the variables' types");
    for (Index j = 0; j < n_; ++j) {
      if (types[j] != 0 && types[j] != 1 && types[j] != 2) {
        lines_.fail(
            fmt::format("variable {} has the type {}, but must have 0, 1 or 2", j + 1, types[j]));
      }
      model_.is_integer[j] = types[j] > 0;
      if (types[j] == 2) model_.box[j] = {std::max(lower[j], 0.0), std::min(upper[j], 1.0)};
    }
  }

  void read_names() {
    list(2, "the variables' names", [&](const Words& words) {
      for (Index j = std::ssize(model_.names); j < n_; ++j)
        model_.names.push_back(fmt::format("x{}", j + 1));
      model_.names[variable(words[0])] = words[1];
    });
    // Writers differ on whether a problem with no constraints has this list.
    if (m_ > 0) {
      list(2, "the constraints' names", [&](const Words& words) {
        model_.rows[lines_.whole(words[0], "a constraint's index", 1, m_) - 1].name = words[1];
      });
    }
    Words rest = try_next_line();
    if (m_ == 0 && !rest.empty() && rest[0] == "0") rest = try_next_line();
    if (!rest.empty()) lines_.fail("there is more after the last section");
  }

  Lines lines_;
  Index n_ = 0;
  Index m_ = 0;
  double infinity_ = infinity;
  qcqp::Model model_;
};

}  // namespace

qcqp::Model read_qplib(std::string_view text) {
  return QplibParser(text).parse();
}

}  // namespace quadbound::formats
