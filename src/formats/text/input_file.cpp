#include "formats/text/input_file.hpp"

#include <algorithm>
#include <cerrno>
#include <system_error>

#include <zlib.h>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
/// A few bytes of a gzipped file can stand for gigabytes, so those get a limit of their own.
std::string read_bytes(const Path& path) {
  constexpr double longest_stream = 1024 * mebibyte;
  InputFile file(path);
  const double longest = std::min(available_memory() / 4, file.size() ? infinity : longest_stream);
  const auto require_room = [&](Index bytes) {
    if (static_cast<double>(bytes) <= longest) return;
    throw InputError(
        "cannot read",
        fmt::format("the text is longer than {:.0f} MiB; put large arrays in .npy files",
                    longest / mebibyte));
  };
  require_room(file.size().value_or(0));
  std::string bytes;
  bytes.reserve(file.size().value_or(0));
  std::string block(1 << 16, '\0');
  while (const Index count = file.read(block)) {
    require_room(std::ssize(bytes) + count);
    bytes.append(block, 0, count);
  }
  return bytes;
}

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
  return decode_text(read_bytes(path));
}

}  // namespace quadbound::formats
