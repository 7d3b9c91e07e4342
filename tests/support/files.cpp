#include "support/files.hpp"

#include <cstdlib>
#include <fstream>
#include <sstream>

#include <zlib.h>

#include <quadbound/error.hpp>

namespace quadbound::test {

Path source_file(const Path& relative) {
  return QUADBOUND_SOURCE_DIR / relative;
}

std::string contents_of(const Path& file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot read " + file.string());
  std::ostringstream text;
  text << stream.rdbuf();
  return text.str();
}

Scratch::Scratch() {
  std::string pattern = std::filesystem::temp_directory_path() / "quadbound-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  folder_ = pattern;
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

Path Scratch::write(const Path& name, std::string_view bytes) const {
  Path path = folder_ / name;
  gzFile file = gzopen(path.c_str(), name.extension() == ".gz" ? "wb" : "wbT");
  gzfwrite(bytes.data(), 1, bytes.size(), file);
  gzclose(file);
  return path;
}

std::string input_error_of(const std::function<void()>& call) {
  try {
    call();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace quadbound::test
