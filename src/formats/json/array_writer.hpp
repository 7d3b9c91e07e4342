#pragma once

#include <span>
#include <string>

#include <quadbound/array.hpp>

namespace quadbound::formats {

/// It returns the shortest text that reads back as the same number; null if it is not finite.
std::string json_number(double value);
std::string json_list(std::span<const double> values);
/// It writes nested lists. The array must be dense.
std::string json_array(const Array& array, int threads);
void append_array(std::string& text, const Array& array, int threads);

/// This is what `write` makes of the items, with commas between.
template <class Items, class Write>
std::string joined(const Items& items, const Write& write) {
  std::string text;
  for (const auto& item : items) {
    if (!text.empty()) text += ", ";
    text += write(item);
  }
  return text;
}

}  // namespace quadbound::formats
