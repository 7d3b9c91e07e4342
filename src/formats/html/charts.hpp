#pragma once

// These draw inline SVG for an HtmlPage, whose style gives them their colours.

#include <string>
#include <vector>

#include "linalg/interval.hpp"

namespace quadbound::formats {

struct ChartAxis {
  std::string label;
  quadratic::Interval range;  ///< It is finite. What lies outside is cut off.
  bool is_logarithmic = false;
};

/// Each value holds from its place up to the next.
struct StepLine {
  std::string label;
  std::vector<std::pair<double, double>> steps;
};

/// It takes one or two lines.
std::string step_chart(const ChartAxis& x, const ChartAxis& y, const std::vector<StepLine>& lines);

/// The bars share the range of x evenly. The mark is a label and its place.
std::string histogram(const ChartAxis& x, const std::string& y_label, Values heights,
                      const std::pair<std::string, double>& mark);

}  // namespace quadbound::formats
