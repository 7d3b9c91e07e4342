#pragma once

#include <string>
#include <vector>

namespace quadbound::formats {

/// It returns each label as YYYY, YYYYMM or YYYYMMDD, so that they sort. It is empty unless all are
/// dates of one of these lengths, and it is clear which part is the day.
std::vector<std::string> sortable_dates(const std::vector<std::string>& labels);

/// It returns 12 for monthly dates, for example.
double periods_per_year(const std::vector<std::string>& dates);

}  // namespace quadbound::formats
