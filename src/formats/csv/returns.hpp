#pragma once

// This file reads a history of returns, or of prices. See docs/robust-portfolio.md.

#include <string>
#include <vector>

#include "formats/csv/csv.hpp"
#include "formats/json/json.hpp"

namespace quadbound::formats {

/// It returns each label as YYYY, YYYYMM or YYYYMMDD, so that they sort. It is empty unless all are
/// dates of one of these lengths, and it is clear which part is the day.
std::vector<std::string> sortable_dates(const std::vector<std::string>& labels);

/// It returns 12 for monthly dates, for example.
double periods_per_year(const std::vector<std::string>& dates);

/// An empty field leaves the choice to the reader.
struct ReturnsQuery {
  std::string table;  ///< This is a part of its title.
  std::vector<std::string> columns;
  std::string from;
  std::string to;
  std::string values;   ///< This is "returns" or "prices".
  std::string missing;  ///< It drops the "periods" or the "assets" that have gaps, or can "keep"
                        ///< them as NaN.
  char decimal_mark = 0;
};

struct Returns {
  Array values;  ///< It has a row for each period.
  std::vector<std::string> names;
  double periods_per_year = 1;
};

/// `notes` is told of whatever is dropped or converted. Errors name the file.
Returns read_returns(const Path& file, const ReturnsQuery& query, std::vector<std::string>& notes);

/// It reads any array, or a CSV file with a query's keys. By default, allowed gaps are kept.
Returns read_returns(const Json& value, Gaps gaps, std::vector<std::string>& notes);

}  // namespace quadbound::formats
