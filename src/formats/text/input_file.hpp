#pragma once

// This is the one place that opens, unzips and decodes input. Errors here and in the readers do not
// name the file: `reading` adds it.

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include <quadbound/error.hpp>

#include "core/numbers.hpp"

struct gzFile_s;

namespace quadbound::formats {

/// It returns the text as UTF-8, without a byte-order mark, and with "\n" as the only line end. Any
/// byte that is not UTF-8 is read as Windows-1252. The rest is an InputError.
std::string decode_text(std::string bytes);

using Path = std::filesystem::path;

class InputFile {
 public:
  explicit InputFile(const Path& path);

  /// It fills the buffer unless the file ends first. It returns the bytes read.
  Index read(std::span<char> buffer);
  /// If that passes the end, the next `read` gives nothing.
  void skip(Index bytes);
  /// The size is known for a regular file that is not gzipped.
  [[nodiscard]] std::optional<Index> size() const { return size_; }

 private:
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::optional<Index> size_;
};

/// It returns the extension that picks the reader, in lower case and without a final ".gz".
std::string format_of(const Path& path);

std::string read_bytes(const Path& path);
/// As `decode_text` gives it.
std::string read_text(const Path& path);

/// It runs `read`, and puts `place` in front of any InputError.
template <class Read>
auto reading(const std::string& place, const Read& read) {
  try {
    return read();
  } catch (const InputError& error) {
    throw InputError(place, error.what());
  }
}

}  // namespace quadbound::formats
