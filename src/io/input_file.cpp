#include "io/input_file.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>

#include <iconv.h>
#include <zlib.h>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "io/text.hpp"

namespace quadbound::io {
namespace {

using namespace std::string_view_literals;

std::string read_bytes(const Path& path) {
  InputFile file(path);
  std::string bytes;
  for (Index wanted = file.size().value_or(1 << 16) + 1;; wanted *= 2) {
    if (static_cast<double>(wanted) > physical_memory() / 4) {
      throw InputError("cannot read", "the text is too large; put large arrays in .npy files");
    }
    const Index have = std::ssize(bytes);
    bytes.resize(wanted);
    bytes.resize(have + file.read(std::span(bytes).subspan(have)));
    if (std::ssize(bytes) < wanted) return bytes;
  }
}

/// Every format starts with an ASCII character, which gives away a wide encoding without a mark.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

std::string to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw InputError("encoding", fmt::format("cannot decode {}; save the file as UTF-8", encoding));
  }
  std::string text(2 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  if (unread > 0) {
    throw InputError(fmt::format("byte {}", bytes.size() - unread),
                     fmt::format("is not valid {}; save the file as UTF-8", encoding));
  }
  text.resize(text.size() - room);
  return text;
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

}  // namespace

InputFile::InputFile(const Path& path) : file_(gzopen(path.c_str(), "rbe"), gzclose) {
  if (!file_) throw InputError("cannot open", std::generic_category().message(errno));
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) throw InputError("cannot read", "it is a folder");
  const auto bytes = std::filesystem::file_size(path, error);
  if (!error && gzdirect(file_.get()) != 0) size_ = static_cast<Index>(bytes);
}

Index InputFile::read(std::span<char> buffer) {
  const auto count = static_cast<Index>(gzfread(buffer.data(), 1, buffer.size(), file_.get()));
  int code = Z_OK;
  gzerror(file_.get(), &code);
  if (code == Z_ERRNO) throw InputError("cannot read", std::generic_category().message(errno));
  if (code != Z_OK) throw InputError("cannot read", "the gzip data is damaged or cut short");
  return count;
}

void InputFile::skip(Index bytes) {
  if (bytes > 0 && gzseek(file_.get(), bytes, SEEK_CUR) < 0)
    throw InputError("cannot read", "cannot seek in it");
}

std::string format_of(const Path& path) {
  const std::string extension = lower_case(path.extension().string());
  return extension == ".gz" ? lower_case(path.stem().extension().string()) : extension;
}

std::string read_text(const Path& path) {
  std::string text = read_bytes(path);
  if (const char* encoding = wide_encoding(text)) text = to_utf8(std::move(text), encoding);
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
  unify_line_ends(text);
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
    throw InputError(fmt::format("byte {}", zero), "is zero, so this is not a text file");
  }
  return text;
}

}  // namespace quadbound::io
