#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace quadbound {

/// It writes beside the target and renames on `commit`, so that a failure or a kill never damages
/// an earlier file. A device or pipe is written directly. Errors name the file: an InputError if it
/// cannot be created, a ResourceError if writing fails.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& target);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// It puts everything on the disk. After this, `commit` needs no more space.
  void finish();
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::filesystem::path target_;
  std::filesystem::path temporary_;  // It is empty when there is nothing to rename or remove.
  std::FILE* stream_ = nullptr;
};

/// Writes and commits in one step.
void write_file(const std::filesystem::path& path, std::string_view text);

}  // namespace quadbound
