#include "io/edge_list.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "io/csv_cells.hpp"

namespace quadbound::io {
namespace {

using EdgeCells = std::vector<std::string>;

/// -1 where there is none.
struct EdgeColumns {
  Index from = 0;
  Index to = 1;
  Index cost = -1;
  Index variance = -1;
  Index deviation = -1;
};

/// By the first word of its name, so that a unit may follow.
Index column_named(const EdgeCells& header, const std::vector<std::string_view>& names) {
  for (const std::string_view name : names) {
    const auto found = std::ranges::find_if(header, [&](const std::string& cell) {
      const std::string lower = lower_case(cell);
      return lower == name || lower.starts_with(std::string(name) + " ");
    });
    if (found != header.end()) return found - header.begin();
  }
  return -1;
}

std::optional<EdgeColumns> as_header(const EdgeCells& cells) {
  EdgeColumns columns{
      column_named(cells, {"from", "source", "tail", "origin", "start", "node1", "u"}),
      column_named(cells, {"to", "target", "head", "destination", "end", "node2", "v"}),
      column_named(cells, {"cost", "mean", "weight", "length", "distance", "time"}),
      column_named(cells, {"variance", "var"}),
      column_named(
          cells, {"deviation", "standard_deviation", "standard deviation", "std", "stdev", "sd"})};
  if (columns.from >= 0 && columns.to >= 0) return columns;
  // Other names for the ends are known by the text above a column of numbers.
  if (cells.size() < 3 || std::max({columns.cost, columns.variance, columns.deviation}) < 2)
    return std::nullopt;
  columns.from = 0;
  columns.to = 1;
  return columns;
}

/// Leaves `rows` at the first edge.
EdgeColumns find_edge_columns(CsvRows& rows) {
  const auto is_title = [](const EdgeCells& cells) {
    return std::ssize(cells) - std::ranges::count(cells, "") < 2;
  };
  do {
    if (!rows.next()) throw InputError("table", "there is no edge");
  } while (is_title(rows.cells()));
  // A header may come after titles that hold the delimiter.
  CsvRows ahead = rows;
  for (int skipped = 0; skipped < 5; ++skipped) {
    if (const std::optional<EdgeColumns> columns = as_header(ahead.cells())) {
      rows = ahead;
      if (!rows.next()) throw InputError("table", "there is no edge below the header");
      return *columns;
    }
    if (number_in(ahead.cells().back()) || !ahead.next()) break;
  }
  if (rows.cells().size() > 3)
    rows.line().fail(
        "has more than three cells, so the table needs a header with from, to and cost");
  return {.cost = rows.cells().size() > 2 ? 2 : -1};
}

}  // namespace

EdgeList read_edge_list(const Path& file) {
  const std::string text = read_text(file);
  CsvRows rows(text);
  const EdgeColumns columns = find_edge_columns(rows);
  const std::size_t width = rows.cells().size();
  NumberCells numbers;
  EdgeList list;
  do {
    const EdgeCells& cells = rows.cells();
    const Index last =
        std::max({columns.from, columns.to, columns.cost, columns.variance, columns.deviation});
    if (cells.size() != width || last >= std::ssize(cells)) {
      rows.line().fail(
          fmt::format("has {} cell(s), which does not fit the rows above", cells.size()));
    }
    if (cells[columns.from].empty() || cells[columns.to].empty())
      rows.line().fail("an end of the edge is empty");
    list.ends.push_back({cells[columns.from], cells[columns.to]});
    list.lines.push_back(rows.line().number());
    if (columns.cost >= 0) list.costs.push_back(numbers.read(rows, columns.cost));
    if (const Index spread = columns.variance >= 0 ? columns.variance : columns.deviation;
        spread >= 0) {
      const double value = numbers.read(rows, spread);
      if (value < 0) rows.line().fail("a variance or deviation must not be negative");
      list.variances.push_back(columns.variance >= 0 ? value : value * value);
    }
  } while (rows.next());
  return list;
}

}  // namespace quadbound::io
