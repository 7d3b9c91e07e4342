#include <algorithm>
#include <array>
#include <cmath>

#include "formats/csv/returns.hpp"

namespace quadbound::formats {
namespace {

/// It returns the runs of digits before any time of day. It returns nothing if it has letters.
std::vector<std::string> digit_groups(const std::string& label) {
  std::vector<std::string> groups(1);
  for (const char letter : label.substr(0, label.find_first_of(" T"))) {
    if (letter >= '0' && letter <= '9') {
      groups.back() += letter;
    } else if (letter == '-' || letter == '/' || letter == '.') {
      groups.emplace_back();
    } else {
      return {};
    }
  }
  for (std::string& group : groups) {
    if (group.size() == 1) group.insert(group.begin(), '0');
  }
  return groups;
}

int two_digits(const std::string& date, std::size_t at) {
  return date.size() > at ? 10 * (date[at] - '0') + date[at + 1] - '0' : 1;
}

std::vector<std::string> dates_as(const std::vector<std::string>& labels, bool has_day_first) {
  std::vector<std::string> dates;
  for (const std::string& label : labels) {
    std::vector<std::string> groups = digit_groups(label);
    if (groups.size() > 1 && groups.back().size() == 4) {
      std::ranges::reverse(groups);
      if (groups.size() == 3 && !has_day_first) std::swap(groups[1], groups[2]);
    }
    std::string& date = dates.emplace_back();
    for (const std::string& group : groups) date += group;
    if (date.size() != dates[0].size() || date.size() < 4 || date.size() > 8 ||
        date.size() % 2 != 0 || groups[0].size() < 4)
      return {};
    const int month = two_digits(date, 4);
    const int day = two_digits(date, 6);
    if (month < 1 || month > 12 || day < 1 || day > 31) return {};
  }
  return dates;
}

}  // namespace

std::vector<std::string> sortable_dates(const std::vector<std::string>& labels) {
  std::vector<std::string> day_first = dates_as(labels, true);
  std::vector<std::string> month_first = dates_as(labels, false);
  if (day_first.empty()) return month_first;
  const bool is_clear =
      month_first.empty() || month_first == day_first || labels[0].find('.') != std::string::npos;
  return is_clear ? day_first : std::vector<std::string>();
}

double periods_per_year(const std::vector<std::string>& dates) {
  if (dates.size() < 2) return 1;
  const auto in_years = [](const std::string& date) {
    return 100 * two_digits(date, 0) + two_digits(date, 2) + two_digits(date, 4) / 12.0 +
           two_digits(date, 6) / 365.0;
  };
  const double rate =
      static_cast<double>(dates.size() - 1) / std::abs(in_years(dates.back()) - in_years(dates[0]));
  for (const double usual : std::array{2, 4, 12, 52, 252, 365}) {
    if (std::abs(rate - usual) < 0.1 * usual) return usual;
  }
  return 1;
}

}  // namespace quadbound::formats
