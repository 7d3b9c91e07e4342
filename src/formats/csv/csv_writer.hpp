#pragma once

#include <string>
#include <string_view>

namespace quadbound::formats {

/// It writes a table cell by cell, as RFC 4180 has it.
class CsvWriter {
 public:
  /// A text that a spreadsheet would run as a formula gets an apostrophe in front.
  void add(std::string_view text);
  /// A number that is not finite leaves its cell empty.
  void add(double number);
  void end_row();
  void add_header(std::initializer_list<std::string_view> headings) {
    for (const std::string_view heading : headings) add(heading);
    end_row();
  }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  void begin_cell();

  std::string text_;
  bool is_row_empty_ = true;
};

}  // namespace quadbound::formats
