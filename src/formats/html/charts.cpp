#include "formats/html/charts.hpp"

#include <fmt/format.h>

#include "formats/html/page.hpp"
#include "linalg/dense.hpp"

namespace quadbound::formats {
namespace {

// These place the plot within a drawing of 480 by 280.
constexpr double plot_left = 78;
constexpr double plot_top = 30;
constexpr double plot_width = 378;
constexpr double plot_height = 204;

class Scale {
 public:
  explicit Scale(const ChartAxis& axis)
      : is_logarithmic_(axis.is_logarithmic),
        least_(warped(axis.range.lower)),
        most_(warped(axis.range.upper)) {
    const double size = std::max(std::abs(least_), std::abs(most_));
    if (most_ - least_ > 1e-9 * size && size > 1e-200) return;
    const double margin = size > 1e-200 ? size / 100 : 1;
    least_ -= margin;
    most_ += margin;
  }

  /// The range goes from 0 to 1, and what is far outside is drawn just outside.
  [[nodiscard]] double share_of(double value) const {
    return std::clamp((warped(value) - least_) / (most_ - least_), -0.1, 1.1);
  }

  /// They are the multiples of 1, 2 or 5 times a power of ten, with their texts.
  [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
    const double rough = (most_ - least_) / 5;
    const double power = std::pow(10, std::floor(std::log10(rough)));
    const double ratio = rough / power;
    double step = power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
    if (is_logarithmic_) step = std::ceil(rough);
    const double size = std::max(std::abs(least_), std::abs(most_));
    const int digits = std::max(static_cast<int>(std::log10(size / step)) + 2, size < 1e6 ? 6 : 2);
    std::vector<std::pair<double, std::string>> all;
    for (int k = 0; k < 10; ++k) {
      const double place = (std::ceil(least_ / step) + k) * step + 0.0;
      if (!(place <= most_)) break;
      const double value = is_logarithmic_ ? std::pow(10, place) : place;
      all.emplace_back(share_of(value), fmt::format("{:.{}g}", value, digits));
    }
    return all;
  }

 private:
  [[nodiscard]] double warped(double value) const {
    return is_logarithmic_ ? std::log10(std::max(value, 1e-300)) : value;
  }

  bool is_logarithmic_;
  double least_;
  double most_;
};

/// `marks` are in the plot's own coordinates, and `notes` in the drawing's.
std::string drawing(const ChartAxis& x, const ChartAxis& y, const std::string& marks,
                    const std::string& notes) {
  constexpr double bottom = plot_top + plot_height;
  std::string svg = fmt::format(R"(<svg viewBox="0 0 480 280" role="img" aria-label="{0} by {1}">
<text x="0" y="14">{0}</text><text x="{2}" y="274" text-anchor="middle">{1}</text>
)",
                                html_text(y.label), html_text(x.label), plot_left + plot_width / 2);
  for (const auto& [share, text] : Scale(y).ticks()) {
    svg += fmt::format(
        R"(<line class="grid" x1="{0}" x2="{1}" y1="{2:.1f}" y2="{2:.1f}"/><text x="{3}" y="{2:.1f}" dy="4" text-anchor="end">{4}</text>
)",
        plot_left, plot_left + plot_width, bottom - share * plot_height, plot_left - 6, text);
  }
  for (const auto& [share, text] : Scale(x).ticks()) {
    svg += fmt::format(
        R"(<line class="grid" x1="{0:.1f}" x2="{0:.1f}" y1="{1}" y2="{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>
)",
        plot_left + share * plot_width, plot_top, bottom + 4, bottom + 20, text);
  }
  return svg +
         fmt::format("<svg x=\"{}\" y=\"{}\" width=\"{}\" height=\"{}\">\n{}</svg>\n{}</svg>\n",
                     plot_left, plot_top, plot_width, plot_height, marks, notes);
}

}  // namespace

std::string step_chart(const ChartAxis& x, const ChartAxis& y, const std::vector<StepLine>& lines) {
  const Scale across(x);
  const Scale up(y);
  std::string marks;
  std::string legend;
  for (std::size_t k = 0; k < lines.size(); ++k) {
    const char* const tone = k == 0 ? "first" : "second";
    std::string path;
    double left = 0;
    double top = 0;
    for (const auto& [place, value] : lines[k].steps) {
      left = across.share_of(place) * plot_width;
      top = (1 - up.share_of(value)) * plot_height;
      path += path.empty() ? fmt::format("M{:.1f} {:.1f}", left, top)
                           : fmt::format("H{:.1f}V{:.1f}", left, top);
    }
    if (path.empty()) continue;
    marks += fmt::format(
        R"(<path class="{0}" d="{1}"/><circle class="{0}" cx="{2:.1f}" cy="{3:.1f}" r="{4}"/>
)",
        tone, path, left, top, k == 0 ? 5 : 3);
    legend += fmt::format(R"(<text class="{}" x="{}" y="14" text-anchor="end">{}</text>)", tone,
                          plot_left + plot_width - (k == 0 ? 110 : 0), html_text(lines[k].label));
  }
  return drawing(x, y, marks, legend);
}

std::string histogram(const ChartAxis& x, const std::string& y_label, Values heights,
                      const std::pair<std::string, double>& mark) {
  const ChartAxis y{y_label, {0, 1.05 * largest_size(heights)}};
  const Scale up(y);
  const double width = plot_width / static_cast<double>(heights.size());
  std::string marks;
  for (std::size_t k = 0; k < heights.size(); ++k) {
    if (!(heights[k] > 0)) continue;
    // A rare outcome must not vanish.
    const double height = std::max(up.share_of(heights[k]) * plot_height, 1.0);
    marks +=
        fmt::format(R"(<rect class="first" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}"/>
)",
                    static_cast<double>(k) * width + 0.5, plot_height - height, width - 1, height);
  }
  return drawing(
      x, y, marks,
      fmt::format(
          R"(<line class="mark" x1="{0:.1f}" x2="{0:.1f}" y1="{1}" y2="{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>
)",
          plot_left + Scale(x).share_of(mark.second) * plot_width, plot_top, plot_top + plot_height,
          plot_top - 3, html_text(mark.first)));
}

}  // namespace quadbound::formats
