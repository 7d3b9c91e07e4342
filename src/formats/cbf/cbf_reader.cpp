// The format is that of CBLIB (Friberg, 2016): keywords, each followed by a header and a list.

#include "formats/cbf/cbf_reader.hpp"

#include <map>
#include <set>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "backend/kernels/small_matrix.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

constexpr Index most_cbf_entries = 10'000'000;  // This limits the variables, and the rows.

using ConeType = quadratic::Cone::Type;

/// This is a run of variables or of rows that lie in one cone.
struct Domain {
  qcqp::Interval sides;
  std::optional<ConeType> cone;
  Index size;
};

/// These are affine functions, whose terms come in any order.
struct AffineList {
  struct Entry {
    Index function;
    Index variable;  ///< It is -1 for the constant.
    double value;
    Index line;
  };

  /// It calls `visit(number, function)` for each of the first `count` functions.
  template <class Visit>
  void for_each(Index count, const Visit& visit) {
    const auto key = [](const Entry& entry) { return std::pair(entry.function, entry.variable); };
    std::ranges::stable_sort(entries, {}, key);
    if (const auto repeat = std::ranges::adjacent_find(entries, {}, key); repeat != entries.end()) {
      throw InputError(
          fmt::format("line {}", repeat[1].line),
          fmt::format("repeats the entry of line {}; list one triangle, and each entry once",
                      repeat->line));
    }
    auto next = entries.begin();
    for (Index k = 0; k < count; ++k) {
      qcqp::Quadratic function;
      for (; next != entries.end() && next->function == k; ++next) {
        if (next->variable < 0) function.constant = next->value;
        if (next->variable >= 0 && next->value != 0)
          function.linear.push_back({next->variable, next->value});
      }
      visit(k, std::move(function));
    }
  }

  std::vector<Entry> entries;
};

/// These are symmetric matrices, whose lower triangles lie one after the other.
struct Triangles {
  std::vector<Index> orders;
  std::vector<Index> starts{0};
};

class CbfParser {
  using Words = std::vector<std::string_view>;

 public:
  explicit CbfParser(std::string_view text) : lines_(text) {}

  qcqp::Model parse() && {
    for (Words words = try_next_line(); !words.empty(); words = try_next_line()) {
      const std::string keyword = lower_case(words[0]);
      if (words.size() > 1 || parse_number(words[0]))
        lines_.fail("should be a keyword; the list before it may be longer than its count says");
      if (seen_.empty() && keyword != "ver") lines_.fail("a CBF file must start with VER");
      if (!seen_.insert(keyword).second) lines_.fail(fmt::format("repeats {}", excerpt(words[0])));
      if (!read_structure(keyword) && !read_data(keyword)) refuse(keyword, words[0]);
    }
    if (!seen_.contains("objsense")) lines_.fail("the file ends without OBJSENSE");
    if (scalars_ + matrix_variables_.starts.back() == 0)
      lines_.fail("the file ends without a variable");
    return build();
  }

 private:
  Words try_next_line() {
    while (lines_.next()) {
      const std::string_view line = trimmed(lines_.text().substr(0, lines_.text().find('#')));
      if (!line.empty()) return split_words(line);
    }
    return {};
  }

  Words fields(std::size_t wanted, std::string_view meaning) {
    Words words = try_next_line();
    if (words.empty()) lines_.fail(fmt::format("the file ends before {}", meaning));
    if (words.size() != wanted)
      lines_.fail(fmt::format("has {} fields, but {} takes {}", words.size(), meaning, wanted));
    return words;
  }

  /// It reads a count, and then calls `visit(words)` for so many lines.
  template <class Visit>
  void read_list(std::size_t wanted, std::string_view meaning, const Visit& visit) {
    const Index count = lines_.whole(fields(1, "a count")[0], "the count", 0, 1'000'000'000);
    for (Index k = 0; k < count; ++k) visit(fields(wanted, meaning));
  }

  Index index(std::string_view word, std::string_view meaning, Index count) const {
    if (count == 0) lines_.fail(fmt::format("names a {}, but none has been declared", meaning));
    return lines_.whole(word, fmt::format("the {}", meaning), 0, count - 1);
  }

  [[noreturn]] void refuse(const std::string& keyword, std::string_view written) const {
    if (keyword.starts_with("pow")) lines_.fail("power cones are not supported");
    if (keyword == "change")
      lines_.fail("CHANGE starts a second problem, but a file may hold only one");
    lines_.fail(fmt::format("{} is not a keyword of CBF", excerpt(written)));
  }

  bool read_structure(const std::string& keyword) {
    if (keyword == "ver") {
      static_cast<void>(lines_.whole(fields(1, "the version")[0], "the version", 1, 4));
    } else if (keyword == "objsense") {
      const std::string sense = lower_case(fields(1, "the sense")[0]);
      if (sense != "min" && sense != "max") lines_.fail(excerpt(sense) + " is neither MIN nor MAX");
      model_.sense = sense == "min" ? Sense::min : Sense::max;
    } else if (keyword == "int") {
      read_list(1, "an integer variable", [&](const Words& words) {
        integers_.push_back(index(words[0], "variable", scalars_));
      });
    } else if (keyword == "var" || keyword == "con" || keyword == "psdvar" || keyword == "psdcon") {
      if (has_data_) lines_.fail("the sizes must come before the coefficients");
      if (keyword == "var") scalars_ = read_domains(variable_domains_);
      if (keyword == "con") rows_ = read_domains(row_domains_);
      if (keyword.starts_with("psd"))
        read_orders(keyword == "psdvar" ? matrix_variables_ : matrix_rows_);
    } else {
      return false;
    }
    return true;
  }

  Index read_domains(std::vector<Domain>& domains) {
    static const std::map<std::string, Domain> known{
        {"f", {{-infinity, infinity}}},
        {"l+", {{0, infinity}}},
        {"l-", {{-infinity, 0}}},
        {"l=", {{0, 0}}},
        {"q", {{-infinity, infinity}, ConeType::second_order}},
        {"qr", {{-infinity, infinity}, ConeType::rotated}}};
    const Words header = fields(2, "a size with its number of cones");
    const Index total = lines_.whole(header[0], "the size", 0, most_cbf_entries);
    Index left = total;
    for (Index k = lines_.whole(header[1], "the number of cones", 0, most_cbf_entries); k > 0;
         --k) {
      const Words words = fields(2, "a cone with its size");
      const auto found = known.find(lower_case(words[0]));
      if (found == known.end())
        lines_.fail(fmt::format("the cone {} is not supported; F, L+, L-, L=, Q and QR are",
                                excerpt(words[0])));
      Domain& domain = domains.emplace_back(found->second);
      const Index least = !domain.cone ? 0 : domain.cone == ConeType::rotated ? 2 : 1;
      left -= domain.size = lines_.whole(words[1], "the cone's size", least, most_cbf_entries);
    }
    if (left != 0)
      lines_.fail(
          fmt::format("the cones have {} entries, but there should be {}", total - left, total));
    return total;
  }

  void read_orders(Triangles& matrices) {
    read_list(1, "the order of a matrix", [&](const Words& words) {
      matrices.orders.push_back(lines_.whole(words[0], "the order", 1, most_cbf_entries));
      matrices.starts.push_back(matrices.starts.back() + kernels::triangle(matrices.orders.back()));
      if (matrices.starts.back() > most_cbf_entries)
        lines_.fail(fmt::format("the matrices have more than {} entries", most_cbf_entries));
    });
  }

  /// It returns the entry's place among all, and whether it is on the diagonal.
  std::pair<Index, bool> entry_of(const Triangles& matrices, std::string_view meaning,
                                  std::string_view matrix,
                                  std::span<const std::string_view> place) const {
    const Index k = index(matrix, meaning, std::ssize(matrices.orders));
    const Index row = index(place[0], "row of the matrix", matrices.orders[k]);
    const Index column = index(place[1], "column of the matrix", matrices.orders[k]);
    return {matrices.starts[k] + kernels::packed(row, column), row == column};
  }

  bool read_data(const std::string& keyword) {
    const auto add = [&](AffineList& list, Index function, Index variable, double value) {
      list.entries.push_back({function, variable, value, lines_.number()});
    };
    const auto add_scalar = [&](AffineList& list, Index function, std::string_view variable,
                                std::string_view value) {
      add(list, function, index(variable, "variable", scalars_), lines_.real(value));
    };
    // An entry off the diagonal occurs twice in an inner product.
    const auto add_matrix = [&](AffineList& list, Index function,
                                std::span<const std::string_view> words) {
      const auto [place, is_diagonal] =
          entry_of(matrix_variables_, "matrix variable", words[0], words.subspan(1));
      add(list, function, scalars_ + place, (is_diagonal ? 1 : 2) * lines_.real(words[3]));
    };
    const auto row = [&](const Words& words) { return index(words[0], "constraint", rows_); };
    const auto cell = [&](const Words& words) {
      return entry_of(matrix_rows_, "matrix constraint", words[0], std::span(words).last(3)).first;
    };
    const std::string meaning = "an entry of this list";
    if (keyword == "objacoord") {
      read_list(2, meaning,
                [&](const Words& words) { add_scalar(objective_, 0, words[0], words[1]); });
    } else if (keyword == "objfcoord") {
      read_list(4, meaning, [&](const Words& words) { add_matrix(objective_, 0, words); });
    } else if (keyword == "objbcoord") {
      add(objective_, 0, -1, lines_.real(fields(1, "the objective's constant")[0]));
    } else if (keyword == "acoord") {
      read_list(3, meaning, [&](const Words& words) {
        add_scalar(row_terms_, row(words), words[1], words[2]);
      });
    } else if (keyword == "fcoord") {
      read_list(5, meaning, [&](const Words& words) {
        add_matrix(row_terms_, row(words), std::span(words).subspan(1));
      });
    } else if (keyword == "bcoord") {
      read_list(2, meaning, [&](const Words& words) {
        add(row_terms_, row(words), -1, lines_.real(words[1]));
      });
    } else if (keyword == "hcoord") {
      read_list(5, meaning, [&](const Words& words) {
        add_scalar(matrix_terms_, cell(words), words[1], words[4]);
      });
    } else if (keyword == "dcoord") {
      read_list(4, meaning, [&](const Words& words) {
        add(matrix_terms_, cell(words), -1, lines_.real(words[3]));
      });
    } else {
      return false;
    }
    return has_data_ = true;
  }

  void add_to_last_cone(const qcqp::Quadratic& entry) {
    quadratic::Cone& cone = model_.cones.back();
    for (const auto& [j, value] : entry.linear) cone.rows.add(j, value);
    cone.rows.end_row();
    cone.offset.push_back(entry.constant);
  }

  void add_variables(const Domain& domain) {
    if (domain.cone) model_.cones.push_back({*domain.cone});
    for (Index k = 0; k < domain.size; ++k) {
      if (domain.cone) add_to_last_cone({{{model_.variables(), 1}}});
      model_.box.push_back(domain.sides);
    }
  }

  qcqp::Model build() {
    for (const Domain& domain : variable_domains_) add_variables(domain);
    for (const Index order : matrix_variables_.orders)
      add_variables({{-infinity, infinity}, ConeType::semidefinite, kernels::triangle(order)});
    model_.is_integer.resize(model_.box.size());
    for (const Index j : integers_) model_.is_integer[j] = true;
    objective_.for_each(1, [&](Index /*only*/, qcqp::Quadratic function) {
      model_.objective = std::move(function);
    });
    add_rows(row_terms_, rows_, row_domains_);
    std::vector<Domain> matrices;
    for (const Index order : matrix_rows_.orders)
      matrices.push_back({{}, ConeType::semidefinite, kernels::triangle(order)});
    add_rows(matrix_terms_, matrix_rows_.starts.back(), matrices);
    return std::move(model_);
  }

  void add_rows(AffineList& terms, Index count, const std::vector<Domain>& domains) {
    std::size_t next = 0;
    Index end = 0;
    terms.for_each(count, [&](Index k, qcqp::Quadratic function) {
      for (; k == end; end += domains[next++].size) {
        if (domains[next].cone) model_.cones.push_back({*domains[next].cone});
      }
      if (domains[next - 1].cone) return add_to_last_cone(function);
      model_.add_row(std::move(function), domains[next - 1].sides);
    });
  }

  Lines lines_;
  std::set<std::string> seen_;
  bool has_data_ = false;
  Index scalars_ = 0;
  Index rows_ = 0;
  std::vector<Domain> variable_domains_;
  std::vector<Domain> row_domains_;
  Triangles matrix_variables_;
  Triangles matrix_rows_;
  std::vector<Index> integers_;
  AffineList objective_;
  AffineList row_terms_;
  AffineList matrix_terms_;
  qcqp::Model model_;
};

}  // namespace

qcqp::Model read_cbf(std::string_view text) {
  return CbfParser(text).parse();
}

}  // namespace quadbound::formats
