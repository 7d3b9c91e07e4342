#include <algorithm>
#include <array>
#include <cstdint>

#include <iconv.h>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "formats/text/input_file.hpp"

namespace quadbound::formats {
namespace {

using namespace std::string_view_literals;

class Converter {
 public:
  Converter(const char* from, const char* to) : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1)
      throw InputError("encoding", fmt::format("cannot decode {}; save the file as UTF-8", from));
  }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;
  ~Converter() { iconv_close(handle_); }

  /// It hands `take` the conversion in pieces. It returns how many bytes were valid.
  template <class Take>
  std::size_t convert(std::string_view bytes, const Take& take) {
    char* from = const_cast<char*>(bytes.data());  // iconv only reads it
    for (std::size_t unread = bytes.size(); unread > 0;) {
      char* to = block_.data();
      std::size_t room = block_.size();
      iconv(handle_, &from, &unread, &to, &room);
      if (to == block_.data()) break;
      take(std::string_view(block_.data(), to));
    }
    return from - bytes.data();
  }

 private:
  iconv_t handle_;
  std::array<char, 4096> block_{};
};

/// Every format starts with an ASCII character, which gives away a wide encoding without a mark.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

std::string from_wide(std::string_view bytes, const char* encoding) {
  std::string text;
  const std::size_t valid =
      Converter(encoding, "UTF-8").convert(bytes, [&](std::string_view piece) { text += piece; });
  if (valid == bytes.size()) return text;
  throw InputError(fmt::format("byte {}", valid),
                   fmt::format("is not valid {}; save the file as UTF-8", encoding));
}

/// It goes byte by byte, so that one pasted character does not garble a UTF-8 file.
std::string from_narrow(std::string_view bytes) {
  Converter checker("UTF-8", "UTF-32LE");
  Converter western("WINDOWS-1252", "UTF-8");
  std::string text;
  for (;;) {
    const std::size_t valid = checker.convert(bytes, [](std::string_view) {});
    text += bytes.substr(0, valid);
    if (valid == bytes.size()) return text;
    if (western.convert(bytes.substr(valid, 1), [&](std::string_view piece) { text += piece; }) ==
        0)
      text += "\uFFFD";
    bytes.remove_prefix(valid + 1);
  }
}

void unify_line_ends(std::string& text) {
  std::size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (std::size_t k = kept; k < text.size(); ++k) {
    if (text[k] == '\r' && text[k + 1] == '\n') continue;
    text[kept++] = text[k] == '\r' ? '\n' : text[k];
  }
  text.resize(kept);
}

/// It refuses what people pass for text by mistake.
void refuse_binary(std::string_view bytes) {
  constexpr std::array<std::array<std::string_view, 2>, 6> formats{{
      {"PK\3\4", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
      {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
      {"\x93NUMPY", "a NumPy array, whose name must end in .npy"},
      {"BZh91AY", "compressed by bzip2; unpack it, or use gzip"},
      {"\xFD\x37zXZ", "compressed by xz; unpack it, or use gzip"},
      {"\x28\xB5\x2F\xFD", "compressed by zstd; unpack it, or use gzip"},
  }};
  for (const auto& [mark, cause] : formats) {
    if (bytes.starts_with(mark)) throw InputError("cannot read", fmt::format("it is {}", cause));
  }
}

}  // namespace

std::string decode_text(std::string bytes) {
  refuse_binary(bytes);
  if (const char* encoding = wide_encoding(bytes)) bytes = from_wide(bytes, encoding);
  if (const std::size_t zero = bytes.find('\0'); zero != std::string::npos)
    throw InputError(fmt::format("byte {}", zero), "is zero, so this is not a text file");
  std::size_t marks = 0;
  while (std::string_view(bytes).substr(marks).starts_with("\xEF\xBB\xBF")) marks += 3;
  bytes.erase(0, marks);
  if (std::ranges::any_of(bytes, [](char byte) { return (byte & 0x80) != 0; }))
    bytes = from_narrow(bytes);
  if (bytes.ends_with('\x1A')) bytes.pop_back();  // This is the end-of-file mark of DOS.
  unify_line_ends(bytes);
  return bytes;
}

}  // namespace quadbound::formats
