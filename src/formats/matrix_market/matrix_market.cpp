#include "formats/matrix_market/matrix_market.hpp"

#include <limits>

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

class MatrixMarketReader {
 public:
  explicit MatrixMarketReader(std::string_view text) : lines_(text) {
    read_banner();
    read_sizes();
  }

  Array read() {
    Index row = first_row(0);
    Index column = 0;
    for (Index k = 0; k < count_; ++k) {
      if (!next_line()) {
        lines_.fail(fmt::format("the file ends after {} of its {} entries", k, count_));
      }
      if (is_sparse_) {
        read_sparse_entry();
        continue;
      }
      add(row, column, lines_.real(words(1, "one value")[0]));
      if (++row == rows_) row = first_row(++column);
    }
    if (next_line())
      lines_.fail(fmt::format("there are more than the {} entries promised", count_));
    const Array matrix = Array::sparse({rows_, columns_}, indices_, values_);
    return is_sparse_ ? matrix : Array(matrix.shape(), matrix.to_dense());
  }

 private:
  bool next_line() {
    while (lines_.next()) {
      if (!trimmed(lines_.text()).starts_with('%')) return true;
    }
    return false;
  }

  [[nodiscard]] std::vector<std::string_view> words(std::size_t count, const char* meaning) const {
    std::vector<std::string_view> found = split_words(lines_.text());
    if (found.size() == count) return found;
    lines_.fail(fmt::format("expected {}, but found {}", meaning, excerpt(lines_.text())));
  }

  void read_banner() {
    const std::string banner = lines_.next() ? lower_case(lines_.text()) : "";
    const std::vector<std::string_view> parts = split_words(banner);
    if (parts.size() != 5 || !parts[0].ends_with("%matrixmarket") || parts[1] != "matrix") {
      throw InputError("line 1",
                       "must read like \"%%MatrixMarket matrix coordinate real general\"");
    }
    require_known("line 1", "form", parts[2], {"coordinate", "array"});
    require_known("line 1", "field", parts[3], {"real", "double", "integer", "pattern"});
    require_known("line 1", "symmetry", parts[4], {"general", "symmetric", "skew-symmetric"});
    is_sparse_ = parts[2] == "coordinate";
    is_pattern_ = parts[3] == "pattern";
    if (parts[4] != "general") mirror_ = parts[4] == "symmetric" ? 1 : -1;
  }

  void read_sizes() {
    constexpr Index most = std::numeric_limits<std::int32_t>::max();
    if (!next_line()) lines_.fail("the file ends before the line of sizes");
    const auto sizes =
        is_sparse_ ? words(3, "rows, columns and entries") : words(2, "rows and columns");
    rows_ = lines_.whole(sizes[0], "the number of rows", 1, most);
    columns_ = lines_.whole(sizes[1], "the number of columns", 1, most);
    if (mirror_ != 0 && rows_ != columns_) lines_.fail("a matrix with a symmetry must be square");
    if (is_sparse_) {
      count_ = lines_.whole(sizes[2], "the number of entries", 0, most * most);
    } else {
      count_ = mirror_ == 0 ? rows_ * columns_ : rows_ * (rows_ + mirror_) / 2;
    }
  }

  [[nodiscard]] Index first_row(Index column) const {
    if (mirror_ == 0) return 0;
    return mirror_ > 0 ? column : column + 1;
  }

  void read_sparse_entry() {
    const auto entry = is_pattern_ ? words(2, "row and column") : words(3, "row, column and value");
    const Index row = lines_.whole(entry[0], "the row", 1, rows_) - 1;
    const Index column = lines_.whole(entry[1], "the column", 1, columns_) - 1;
    has_lower_ = has_lower_ || row > column;
    has_upper_ = has_upper_ || row < column;
    if (mirror_ != 0 && has_lower_ && has_upper_)
      lines_.fail("a matrix with a symmetry lists one triangle, but this one has entries in both");
    add(row, column, is_pattern_ ? 1 : lines_.real(entry[2]));
  }

  void add(Index row, Index column, double value) {
    indices_.insert(indices_.end(), {row, column});
    values_.push_back(value);
    if (mirror_ == 0 || row == column) return;
    indices_.insert(indices_.end(), {column, row});
    values_.push_back(mirror_ * value);
  }

  Lines lines_;
  bool is_sparse_ = false;
  bool is_pattern_ = false;
  int mirror_ = 0;  // This is the factor of an entry's mirror image.
  bool has_lower_ = false;
  bool has_upper_ = false;
  Index rows_ = 0;
  Index columns_ = 0;
  Index count_ = 0;
  std::vector<Index> indices_;
  std::vector<double> values_;
};

}  // namespace

Array read_matrix_market(const Path& path) {
  const std::string text = read_text(path);
  return MatrixMarketReader(text).read();
}

}  // namespace quadbound::formats
