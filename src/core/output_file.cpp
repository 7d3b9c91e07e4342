#include "core/output_file.hpp"

#include <cerrno>
#include <system_error>
#include <utility>

#include <strings.h>
#include <unistd.h>

#include <fmt/format.h>
#include <quadbound/error.hpp>

namespace quadbound {

namespace fs = std::filesystem;

OutputFile::OutputFile(const fs::path& target) : target_(target) {
  if (strcasecmp(target.extension().c_str(), ".gz") == 0)
    throw InputError(target.string(), "output is not compressed; leave out .gz");
  std::error_code ignored;
  const fs::file_status status = fs::status(target, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    stream_ = std::fopen(target.c_str(), "wbe");
  } else {
    if (fs::exists(status) && fs::is_symlink(target, ignored)) target_ = fs::canonical(target);
    for (int attempt = 0; stream_ == nullptr && (attempt == 0 || errno == EEXIST); ++attempt) {
      temporary_ = target_.parent_path() / fmt::format(".quadbound-{}-{}.tmp", getpid(), attempt);
      stream_ = std::fopen(temporary_.c_str(), "wbxe");
    }
  }
  if (stream_ == nullptr)
    throw InputError(target.string(), "cannot write: " + std::generic_category().message(errno));
  if (fs::is_regular_file(status)) fs::permissions(temporary_, status.permissions(), ignored);
}

OutputFile::~OutputFile() {
  if (stream_ != nullptr) static_cast<void>(std::fclose(stream_));
  std::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stream_) != bytes.size()) fail();
}

void OutputFile::finish() {
  if (stream_ == nullptr) return;
  if (std::fflush(stream_) != 0 || (!temporary_.empty() && fsync(fileno(stream_)) != 0)) fail();
  if (std::fclose(std::exchange(stream_, nullptr)) != 0) fail();
}

void OutputFile::commit() {
  finish();
  if (!temporary_.empty() && std::rename(temporary_.c_str(), target_.c_str()) != 0) fail();
  temporary_.clear();
}

void OutputFile::fail() const {
  throw ResourceError(fmt::format("{}: cannot write: {}", target_.string(),
                                  std::generic_category().message(errno)));
}

void write_file(const std::filesystem::path& path, std::string_view text) {
  OutputFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace quadbound
