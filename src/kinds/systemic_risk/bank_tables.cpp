#include "kinds/systemic_risk/bank_tables.hpp"

#include <cmath>
#include <map>
#include <numeric>

#include <fmt/format.h>

#include "formats/json/array_reader.hpp"
#include "formats/text/text.hpp"
#include "linalg/dense.hpp"

namespace quadbound::systemic_risk {

using namespace formats;

namespace {

using Names = std::vector<std::string>;

/// Where each name stands among the labels, or -1. Letter case does not matter.
std::vector<Index> find_names(const Names& names, const Names& labels, const char* place) {
  std::map<std::string, Index> places;
  for (const std::string& label : labels) {
    if (!places.emplace(lower_case(label), std::ssize(places)).second)
      throw InputError(place, excerpt(label) + " appears twice");
  }
  std::vector<Index> found;
  for (const std::string& name : names) {
    const auto match = places.find(lower_case(name));
    found.push_back(match == places.end() ? -1 : match->second);
  }
  return found;
}

bool is_missing(Index place) {
  return place < 0;
}

std::vector<Index> in_order(Index count) {
  std::vector<Index> places(count);
  std::iota(places.begin(), places.end(), 0);
  return places;
}

/// Such labels count the rows, and name nothing.
bool is_numbering(const Names& labels) {
  const Index first = labels.empty() ? 0 : parse_whole_number(labels[0]).value_or(-1);
  for (Index i = 0; i < std::ssize(labels); ++i) {
    if (labels[i] != std::to_string(first + i)) return false;
  }
  return first == 0 || first == 1;
}

Matrix matrix_of(const Table& table) {
  return {table.values.shape()[0], table.values.shape()[1], table.values.to_dense()};
}

Array array_of(const Matrix& matrix) {
  return {{matrix.rows(), matrix.columns()}, matrix.values()};
}

}  // namespace

BankTables::BankTables(Names names) : names_(std::move(names)) {}

std::vector<Index> BankTables::places_in(const Names& labels, Index count, const char* place) {
  if (labels.empty() || (!names_.empty() && std::ssize(names_) != count)) return in_order(count);
  if (names_.empty() && !is_numbering(labels)) names_ = labels;
  const Names* closest = &names_;
  std::vector<Index> places = find_names(names_, labels, place);
  if (std::ranges::any_of(places, is_missing) && !labels_.empty()) {
    closest = &labels_;
    places = find_names(labels_, labels, place);
  }
  if (std::ranges::all_of(places, is_missing) && (labels_.empty() || is_numbering(labels)))
    places = in_order(count);
  if (const auto missing = std::ranges::find_if(places, is_missing); missing != places.end())
    throw InputError(place, "none is named " + excerpt((*closest)[missing - places.begin()]));
  if (labels_.empty() && !is_numbering(labels)) {
    for (const Index k : places) labels_.push_back(labels[k]);
  }
  return places;
}

Array BankTables::read_liabilities(const Path& file, const TableOptions& options) {
  if (format_of(file) != ".csv") return read_array_file(file, Gaps::forbidden);
  return reading(file.string(), [&] {
    const Table table = read_table(file, Gaps::allowed, options, Heading::repeats_labels);
    const Index n = table.values.shape()[0];
    if (table.values.shape()[1] != n) {
      throw InputError("table",
                       fmt::format("has {} rows and {} columns of numbers, but must be square", n,
                                   table.values.shape()[1]));
    }
    const std::vector<Index> rows =
        places_in(table.row_names.empty() ? table.column_names : table.row_names, n, "rows");
    const bool has_both = !table.row_names.empty() && !table.column_names.empty();
    Matrix debts = matrix_of(table).select(
        rows, has_both ? places_in(table.column_names, n, "columns") : rows);
    const auto name = [&](Index i) {
      return std::ssize(names_) == n ? excerpt(names_[i]) : fmt::format("bank {}", i);
    };
    for (Index i = 0; i < n; ++i) {
      if (std::isnan(debts[i][i])) debts[i][i] = 0;
      for (Index j = 0; j < n; ++j) {
        if (!std::isnan(debts[i][j])) continue;
        throw InputError(fmt::format("what {} owes {}", name(i), name(j)),
                         "is not given; write 0 if it is nothing");
      }
    }
    return array_of(debts);
  });
}

Array BankTables::read_liabilities(const Json& value) {
  const std::optional<Path> file = csv_file_of(value);
  if (!file) return read_array(value);
  const TableOptions options = table_options_of(value);
  return reading(value.place(), [&] { return read_liabilities(*file, options); });
}

Array BankTables::read_rows(const Json& value) {
  const std::optional<Path> file = csv_file_of(value);
  if (!file) return read_array(value);
  return reading(value.place() + ": " + file->string(), [&] {
    const Table table = read_table(*file, Gaps::forbidden, table_options_of(value));
    const Matrix rows = matrix_of(table);
    return array_of(rows.select_rows(places_in(table.row_names, rows.rows(), "rows")));
  });
}

std::vector<double> BankTables::read_assets(const Json& value) {
  Vector assets = read_numbers(value);
  const std::optional<Path> file = csv_file_of(value);
  if (!file) return assets;
  return reading(value.place() + ": " + file->string(), [&] {
    const Table table = read_table(*file, Gaps::forbidden, table_options_of(value));
    const bool is_column = table.values.shape()[1] == 1;
    const Index n = std::ssize(assets);
    const auto places = is_column ? places_in(table.row_names, n, "rows")
                                  : places_in(table.column_names, n, "columns");
    return Matrix(n, 1, assets).select_rows(places).values();
  });
}

}  // namespace quadbound::systemic_risk
