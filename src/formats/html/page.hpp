#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace quadbound::formats {

/// It is safe between tags and in a quoted attribute.
std::string html_text(std::string_view text);

/// This is one static page that loads nothing. Every text is escaped here, so none can be markup.
class HtmlPage {
 public:
  enum class Tone { good, open, bad };

  struct Column {
    std::string heading;
    bool is_numeric = false;
  };
  struct TableRow {
    std::vector<std::string> cells;
    double bar = 0;  ///< A bar of this length, from -1 to 1, follows in a table that has any.
  };

  explicit HtmlPage(std::string_view title, std::string_view subtitle);

  void add_verdict(std::string_view word, std::string_view sentence, Tone tone);
  /// Each has a label and a value.
  void add_figures(const std::vector<std::pair<std::string, std::string>>& figures);
  void add_heading(std::string_view text);
  void add_paragraph(std::string_view text);
  void add_list(const std::vector<std::string>& items);
  void add_table(const std::vector<Column>& columns, const std::vector<TableRow>& rows);
  /// They come from charts.hpp, and stand side by side where there is room.
  void add_charts(const std::vector<std::string>& drawings);

  [[nodiscard]] std::string finish() &&;

 private:
  std::string html_;
};

}  // namespace quadbound::formats
