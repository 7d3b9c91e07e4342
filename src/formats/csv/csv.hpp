#pragma once

#include <string>
#include <vector>

#include <quadbound/array.hpp>

#include "formats/csv/csv_numbers.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::formats {

/// This says whether a table may have cells without a value. They are read as NaN.
enum class Gaps { forbidden, allowed };

enum class Heading {
  ordinary,
  /// The columns are named as the rows are, so names may be numbers. A dash is a gap.
  repeats_labels,
};

struct Table {
  Array values;                        ///< They are without the titles, the header and the labels.
  std::vector<std::string> row_names;  ///< It is empty if the table has none.
  std::vector<std::string> column_names;
};

Table read_table(const Path& path, Gaps gaps, const TableOptions& options,
                 Heading heading = Heading::ordinary);

/// If the `wanted` columns are named, the others may hold text, which is read as NaN.
Table parse_table(std::string_view text, Gaps gaps, const std::vector<std::string>& wanted,
                  const TableOptions& options = {});

/// It lists them in one warning, if there are any.
void warn_of_ignored(std::vector<std::string> columns, const TableOptions& options);

/// It finds these names in a table's, in any letter case if that is clear. Errors name `place`.
std::vector<Index> find_columns(const std::string& place, const std::vector<std::string>& wanted,
                                const std::vector<std::string>& names);

}  // namespace quadbound::formats
