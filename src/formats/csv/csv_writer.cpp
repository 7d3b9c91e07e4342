#include "formats/csv/csv_writer.hpp"

#include <cmath>
#include <utility>

#include <fmt/format.h>

namespace quadbound::formats {
namespace {

bool looks_like_formula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos &&
         std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

}  // namespace

void CsvWriter::begin_cell() {
  if (!std::exchange(is_row_empty_, false)) text_ += ',';
}

void CsvWriter::add(std::string_view text) {
  begin_cell();
  // Some spreadsheets also part cells at a semicolon or a tab.
  const bool is_quoted = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  if (is_quoted) text_ += '"';
  if (looks_like_formula(text)) text_ += '\'';
  for (std::size_t k = 0; k < text.size(); ++k) {
    text_.append(text[k] == '"' ? 2 : 1, text[k]);
    const bool may_part = text[k] == ';' || text[k] == '\t' || text[k] == '\n';
    if (may_part && looks_like_formula(text.substr(k + 1))) text_ += '\'';
  }
  if (is_quoted) text_ += '"';
}

void CsvWriter::add(double number) {
  begin_cell();
  if (std::isfinite(number)) fmt::format_to(std::back_inserter(text_), "{}", number + 0.0);
}

void CsvWriter::end_row() {
  text_ += '\n';
  is_row_empty_ = true;
}

}  // namespace quadbound::formats
