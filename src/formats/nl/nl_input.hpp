#pragma once

#include "formats/nl/nl.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {

struct NlHeader : NlOutline {
  Index nonlinear_rows = 0;
  Index row_entries = 0;
  Index cost_entries = 0;
  Index shared_expressions = 0;
  /// Each of these runs of variables, from its first up to its second, is integer.
  std::vector<std::pair<Index, Index>> integers;
  std::pair<Index, Index> binaries;
};

/// It reads the header, and then gives the items of a text or a binary file alike. In a text, a
/// record is a line.
class NlInput {
 public:
  explicit NlInput(std::string bytes);
  NlInput(const NlInput&) = delete;
  NlInput& operator=(const NlInput&) = delete;
  ~NlInput() = default;

  [[nodiscard]] const NlHeader& header() const { return header_; }

  /// It returns the letter that begins the next record, or nothing at the end of the file.
  std::optional<char> next_segment();
  char next_key();
  /// This begins a record that has no letter.
  void next_record();

  Index whole(std::string_view meaning, Index least, Index most);
  /// It must be finite.
  double real();
  double limit();
  /// It reads the constant that follows the letter n, s or l.
  double constant(char key);
  std::string name();

  /// It throws an InputError that names the line or the byte.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  std::vector<Index> header_line(std::size_t least);
  void read_header();
  bool next_line();
  std::string_view word();
  template <class Number>
  Number binary();

  std::string bytes_;
  bool is_binary_;
  bool is_swapped_ = false;
  bool is_in_header_ = true;
  Lines lines_;
  std::vector<std::string_view> words_;
  std::size_t next_word_ = 0;
  std::size_t place_ = 0;
  NlHeader header_;
};

}  // namespace quadbound::formats
