#include <set>

#include <fmt/format.h>

#include "formats/nl/nl_expressions.hpp"

namespace quadbound::formats {
namespace {

/// AMPL and Pyomo write one name to a line. A file of another length is left from another model.
std::vector<std::string> names_beside(Path file, const char* extension, Index count,
                                      std::vector<std::string>& warnings) {
  if (lower_case(file.extension().string()) == ".gz") file.replace_extension();
  file.replace_extension(extension);
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored)) return {};
  const std::string text = reading(file.string(), [&] { return read_text(file); });
  std::vector<std::string> names;
  for (Lines lines(text); lines.next();) names.emplace_back(trimmed(lines.text()));
  if (std::ssize(names) == count && std::ssize(std::set(names.begin(), names.end())) == count)
    return names;
  warnings.push_back(fmt::format("{} is left out, since it does not have {} different names",
                                 file.filename().string(), count));
  return {};
}

class NlReader {
 public:
  NlReader(const Path& file, std::vector<std::string>& warnings)
      : input_(read_bytes(file)), header_(input_.header()), expressions_(input_, model_) {
    model_.box.resize(header_.variables);
    model_.is_integer.resize(header_.variables);
    model_.rows.resize(header_.rows);
    model_.names = names_beside(file, ".col", header_.variables, warnings);
    const std::vector<std::string> row_names =
        names_beside(file, ".row", header_.rows + header_.objectives, warnings);
    for (Index i = 0; i < header_.rows && !row_names.empty(); ++i)
      model_.rows[i].name = row_names[i];
    if (header_.objectives > 1)
      warnings.push_back(
          fmt::format("the file has {} objectives, and the first is taken", header_.objectives));
  }

  NlProblem read() && {
    while (const std::optional<char> key = input_.next_segment()) read_segment(*key);
    require_all_segments();
    for (const auto& [first, end] : header_.integers)
      std::fill(model_.is_integer.begin() + first, model_.is_integer.begin() + end, true);
    for (Index j = header_.binaries.first; j < header_.binaries.second; ++j)
      model_.box[j] = {std::max(model_.box[j].lower, 0.0), std::min(model_.box[j].upper, 1.0)};
    for (quadratic::Row& row : model_.rows) {
      const double constant = std::exchange(row.function.constant, 0);
      row.sides = {row.sides.lower - constant, row.sides.upper - constant};
    }
    add_ordered_sets();
    return {std::move(model_), std::move(guess_)};
  }

 private:
  void read_segment(char key) {
    switch (key) {
      case 'C': {
        const Index i = once(key, input_.whole("the row", 0, header_.rows - 1));
        const quadratic::Quadratic function = expressions_.read(row_place(i));
        return model_.rows[i].function.add(1, function);
      }
      case 'O':
        return read_objective();
      case 'V':
        return expressions_.read_shared();
      case 'J':
      case 'G':
        return read_linear_part(key);
      case 'r':
        once(key, 0);
        for (Index i = 0; i < header_.rows; ++i) model_.rows[i].sides = read_limits(i);
        return;
      case 'b':
        once(key, 0);
        for (Index j = 0; j < header_.variables; ++j) model_.box[j] = read_limits(-1);
        return;
      case 'x':
        return read_entries(count_of(header_.variables), header_.variables, [&](Index j) {
          guess_.resize(header_.variables);
          guess_[j] = input_.limit();
          if (std::isinf(guess_[j])) guess_[j] = 0;
        });
      case 'd':
        return read_entries(count_of(header_.rows), header_.rows, [&](Index) { input_.limit(); });
      case 'k':
        return read_entries(count_of(header_.variables), header_.row_entries + 1, [](Index) {});
      case 'S':
        return read_suffix();
      case 'F':
        input_.whole("the function", 0, 1'000'000'000);
        input_.whole("its type", 0, 1);
        input_.whole("its number of arguments", -1'000'000'000, 1'000'000'000);
        input_.fail(
            fmt::format("the imported function {} is not supported", excerpt(input_.name())));
      default:
        input_.fail(fmt::format("no segment begins with {}", excerpt({&key, 1})));
    }
  }

  [[nodiscard]] std::string row_place(Index i) const {
    const std::string& name = model_.rows[i].name;
    return fmt::format("row {}{}", i, name.empty() ? "" : " (" + excerpt(name) + ")");
  }

  Index once(char key, Index index) {
    if (!seen_.emplace(key, index).second)
      input_.fail(fmt::format("this {} segment is there twice", key));
    return index;
  }

  Index count_of(Index items) { return input_.whole("the number of entries", 0, items); }

  template <class ReadValue>
  void read_entries(Index count, Index items, const ReadValue& read_value) {
    for (Index k = 0; k < count; ++k) {
      input_.next_record();
      read_value(input_.whole("the index", 0, items - 1));
    }
  }

  void read_objective() {
    const Index k = once('O', input_.whole("the objective", 0, header_.objectives - 1));
    const bool is_maximised = input_.whole("the sense", 0, 1) == 1;
    if (k > 0) return expressions_.skip();
    model_.sense = is_maximised ? Sense::max : Sense::min;
    model_.objective.add(1, expressions_.read("the objective"));
  }

  void read_linear_part(char key) {
    const bool is_row = key == 'J';
    const Index i = once(key, is_row ? input_.whole("the row", 0, header_.rows - 1)
                                     : input_.whole("the objective", 0, header_.objectives - 1));
    const Index count = count_of(header_.variables);
    (is_row ? row_entries_ : cost_entries_) += count;
    read_entries(count, header_.variables, [&](Index j) {
      const quadratic::Term term{j, input_.real()};
      if (is_row || i == 0)
        (is_row ? model_.rows[i].function : model_.objective).linear.push_back(term);
    });
  }

  /// The row is -1 for the bounds of a variable.
  quadratic::Interval read_limits(Index row) {
    const char type = input_.next_key();
    if (type == '5' && row >= 0)
      throw InputError(row_place(row), "is a complementarity condition, which is not supported");
    if (type < '0' || type > '4')
      input_.fail(
          fmt::format("a limit's type is {}, but must be from 0 to 4", excerpt({&type, 1})));
    if (type == '3') return {-infinity, infinity};
    const double first = input_.limit();
    if (type == '1') return {-infinity, first};
    if (type == '2') return {first, infinity};
    return {first, type == '4' ? first : input_.limit()};
  }

  /// Only the suffixes that make special ordered sets change the problem.
  void read_suffix() {
    constexpr Index is_real = 4;
    const Index kind = input_.whole("the suffix's kind", 0, 7);
    const Index items = std::array<Index, 4>{header_.variables, header_.rows, header_.objectives,
                                             1}[kind % is_real];
    const Index count = count_of(items);
    const std::string name = input_.name();
    read_entries(count, items, [&](Index j) {
      const double value =
          kind >= is_real
              ? input_.limit()
              : static_cast<double>(input_.whole("the value", -2'147'483'648, 2'147'483'647));
      if (kind % is_real != 0) return;
      if (name == "sosno" && value != 0) sets_[value].push_back(j);
      if (name == "ref") weights_[j] = value;
    });
  }

  /// A negative number stands for the type 2. A weight of 0 is not written.
  void add_ordered_sets() {
    using Type = quadratic::Logic::Type;
    for (const auto& [number, members] : sets_) {
      quadratic::Logic& set = model_.logic.emplace_back(quadratic::Logic{
          .type = number > 0 ? Type::sos1 : Type::sos2, .name = fmt::format("sosno {}", number)});
      for (const Index j : members) set.terms.push_back({j, weights_[j]});
    }
  }

  void require_all_segments() const {
    const auto require = [&](char key, Index count) {
      for (Index k = 0; k < count; ++k) {
        if (!seen_.contains({key, k}))
          input_.fail(fmt::format("the file ends without its segment {}{}", key,
                                  key < 'a' ? std::to_string(k) : ""));
      }
    };
    require('C', header_.nonlinear_rows);
    require('O', header_.objectives);
    require('r', std::min<Index>(header_.rows, 1));
    require('b', 1);
    if (row_entries_ < header_.row_entries || cost_entries_ < header_.cost_entries)
      input_.fail(fmt::format("the file ends after {} linear terms, but its header has {}",
                              row_entries_ + cost_entries_,
                              header_.row_entries + header_.cost_entries));
  }

  NlInput input_;
  const NlHeader& header_;
  quadratic::Model model_;
  NlExpressions expressions_;
  quadratic::Point guess_;
  std::set<std::pair<char, Index>> seen_;
  std::map<double, std::vector<Index>> sets_;
  std::map<Index, double> weights_;
  Index row_entries_ = 0;
  Index cost_entries_ = 0;
};

}  // namespace

NlProblem read_nl(const Path& file, std::vector<std::string>& warnings) {
  return NlReader(file, warnings).read();
}

NlOutline read_nl_outline(const Path& file) {
  const NlInput input(read_bytes(file));
  return static_cast<const NlOutline&>(input.header());
}

}  // namespace quadbound::formats
