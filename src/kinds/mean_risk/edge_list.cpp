#include <algorithm>

#include <fmt/format.h>

#include "formats/csv/csv.hpp"
#include "formats/csv/csv_cells.hpp"
#include "formats/csv/edge_columns.hpp"
#include "kinds/mean_risk/files.hpp"

namespace quadbound::mean_risk {

using namespace formats;

namespace {

using EdgeCells = std::vector<std::string>;

/// It leaves `rows` at the first edge.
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
    if (const std::optional<EdgeColumns> columns = edge_columns_in(ahead.cells())) {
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

EdgeList read_edge_list(const Path& file, const TableOptions& options) {
  const std::string text = read_text(file);
  CsvRows rows(text);
  const EdgeColumns columns = find_edge_columns(rows);
  const std::size_t width = rows.cells().size();
  NumberCells numbers(options);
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
    if (columns.cost >= 0) numbers.read(rows, columns.cost, list.costs);
    if (const Index spread = std::max(columns.variance, columns.deviation); spread >= 0) {
      numbers.read(rows, spread, list.variances);
      if (list.variances.back() < 0)
        rows.line().fail("a variance or deviation must not be negative");
    }
  } while (rows.next());
  numbers.settle(rows.delimiter());
  if (columns.deviation >= 0) {
    for (double& spread : list.variances) spread *= spread;
  }
  warn_of_ignored(columns.ignored, options);
  return list;
}

}  // namespace quadbound::mean_risk
