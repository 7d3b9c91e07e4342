#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace quadbound::test {

using Path = std::filesystem::path;

/// A file of the repository.
Path source_file(const Path& relative);
std::string contents_of(const Path& file);

/// A folder that is removed afterwards.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] Path operator/(const Path& name) const { return folder_ / name; }
  /// Gzips the bytes if the name ends in .gz.
  Path write(const Path& name, std::string_view bytes) const;

 private:
  Path folder_;
};

/// The message of the InputError that `call` throws, or "no error".
std::string input_error_of(const std::function<void()>& call);

}  // namespace quadbound::test
