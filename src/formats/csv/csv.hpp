#pragma once

#include <string>
#include <vector>

#include <quadbound/array.hpp>

#include "formats/csv/csv_numbers.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::formats {

/// Whether a table may have cells without a value. They are read as NaN.
enum class Gaps { forbidden, allowed };

enum class Heading {
  ordinary,
  /// The columns are named as the rows are, so names may be numbers. A dash is a gap.
  repeats_labels,
};

struct Table {
  Array values;  ///< without the titles, the header and the labels
  /// Empty if the table has none.
  std::vector<std::string> row_names;
  std::vector<std::string> column_names;
};

/// See docs/files.md.
Table read_table(const Path& path, Gaps gaps, const TableOptions& options,
                 Heading heading = Heading::ordinary);

/// If the `wanted` columns are named, the others may hold text, which is read as NaN.
Table parse_table(std::string_view text, Gaps gaps, const std::vector<std::string>& wanted,
                  const TableOptions& options = {});

/// Lists them in one warning, if there are any.
void warn_of_ignored(std::vector<std::string> columns, const TableOptions& options);

/// The places of these names among a table's, in any letter case if that is clear. Errors name
/// `place`.
std::vector<Index> find_columns(const std::string& place, const std::vector<std::string>& wanted,
                                const std::vector<std::string>& names);

}  // namespace quadbound::formats
