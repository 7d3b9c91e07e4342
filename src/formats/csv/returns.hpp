#pragma once

// Reads a history of returns, or of prices. See docs/robust-portfolio.md.

#include <string>
#include <vector>

#include "formats/csv/csv.hpp"
#include "formats/json/json.hpp"

namespace quadbound::formats {

/// An empty field leaves the choice to the reader.
struct ReturnsQuery {
  std::string table;  ///< a part of its title
  std::vector<std::string> columns;
  std::string from;
  std::string to;
  std::string values;  ///< "returns" or "prices"
  std::string
      missing;  ///< drop the "periods" or the "assets" that have gaps, or "keep" them as NaN
  char decimal_mark = 0;
};

struct Returns {
  Array values;  ///< periods x assets
  std::vector<std::string> names;
  double periods_per_year = 1;
};

/// `notes` is told of whatever is dropped or converted. Errors name the file.
Returns read_returns(const Path& file, const ReturnsQuery& query, std::vector<std::string>& notes);

/// Any array, or a CSV file with a query's keys. Allowed gaps are kept unless the query says not.
Returns read_returns(const Json& value, Gaps gaps, std::vector<std::string>& notes);

}  // namespace quadbound::formats
