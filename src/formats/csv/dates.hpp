#pragma once

#include <string>
#include <vector>

namespace quadbound::formats {

/// Each label as YYYY, YYYYMM or YYYYMMDD, so that they sort. Empty unless all are dates of one of
/// these lengths, and it is clear which part is the day.
std::vector<std::string> sortable_dates(const std::vector<std::string>& labels);

/// Such as 12 for monthly dates. 1 if their spacing is not a usual one.
double periods_per_year(const std::vector<std::string>& dates);

}  // namespace quadbound::formats
