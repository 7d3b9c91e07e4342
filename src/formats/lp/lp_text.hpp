#pragma once

#include <string>
#include <string_view>

#include "core/output_file.hpp"

namespace quadbound::formats {

/// It writes the rows of an LP file, with signs, brackets and line breaks.
class LpText {
 public:
  explicit LpText(OutputFile& file) : file_(file) {}

  void write(std::string_view text) { file_.write(text); }
  void start_row(std::string_view label, bool is_objective = false);
  [[nodiscard]] bool is_row_empty() const { return is_first_term_; }

  /// Linear terms come first.
  void write_term(double coefficient, std::string_view variable);
  void write_product(double coefficient, std::string_view first, std::string_view second);
  void end_products();

 private:
  OutputFile& file_;
  std::size_t column_ = 0;
  bool is_objective_ = false;
  bool is_first_term_ = true;
  bool has_bracket_ = false;
};

}  // namespace quadbound::formats
