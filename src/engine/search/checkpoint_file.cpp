#include "engine/search/checkpoint_file.hpp"

#include <cerrno>
#include <fstream>
#include <system_error>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "core/archive.hpp"
#include "core/fingerprint.hpp"
#include "core/output_file.hpp"

namespace quadbound::search {
namespace {

constexpr std::string_view checkpoint_mark = "quadbound checkpoint\r\n\x1a\n";
constexpr Index newest_version = 1;
constexpr std::size_t header_size = checkpoint_mark.size() + 3 * sizeof(Index);

void transfer_snapshot(Archive& archive, Snapshot& snapshot) {
  archive(snapshot.problem, snapshot.approach, snapshot.gap, snapshot.abs_gap,
          snapshot.iteration_limit, snapshot.value, snapshot.bound, snapshot.nodes,
          snapshot.is_unbounded, snapshot.is_certified, snapshot.point);
  std::vector<std::pair<std::string, std::string_view>> sections(snapshot.sections.begin(),
                                                                 snapshot.sections.end());
  archive(sections);
  snapshot.sections = {sections.begin(), sections.end()};
}

std::string next_bytes(std::istream& stream, std::size_t count) {
  std::string bytes(count, '\0');
  stream.read(bytes.data(), static_cast<std::streamsize>(count));
  bytes.resize(stream.gcount());
  return bytes;
}

}  // namespace

bool is_checkpoint(const std::filesystem::path& file) {
  std::ifstream stream(file, std::ios::binary);
  return next_bytes(stream, checkpoint_mark.size()) == checkpoint_mark;
}

void write_snapshot(Snapshot snapshot, const std::filesystem::path& file) {
  Archive contents;
  transfer_snapshot(contents, snapshot);
  const std::string body = std::move(contents).finish_writing();
  Index version = newest_version;
  std::size_t size = body.size();
  std::uint64_t checksum = hash_of(body);
  Archive header;
  header(version, size, checksum);

  OutputFile output(file);
  output.write(checkpoint_mark);
  output.write(std::move(header).finish_writing());
  output.write(body);
  output.commit();
}

Snapshot read_snapshot(const std::filesystem::path& file, std::string& bytes) {
  const auto require = [&](bool holds, const std::string& cause) {
    if (!holds) throw InputError("resume", file.string() + " " + cause);
  };
  std::error_code error;
  const std::size_t file_size = std::filesystem::file_size(file, error);
  require(!error, "cannot be read: " + error.message());
  std::ifstream stream(file, std::ios::binary);
  require(stream.is_open(), "cannot be read: " + std::generic_category().message(errno));
  const std::string start = next_bytes(stream, header_size);
  require(checkpoint_mark.starts_with(start.substr(0, checkpoint_mark.size())),
          "is not a checkpoint of quadbound");
  require(start.size() == header_size,
          fmt::format("is cut short: it has only {} bytes", start.size()));

  Index version = 0;
  std::size_t size = 0;
  std::uint64_t checksum = 0;
  Archive(std::string_view(start).substr(checkpoint_mark.size()))(version, size, checksum);
  require(version >= 1 && version <= newest_version,
          fmt::format("has version {}, but the newest that this release reads is {}", version,
                      newest_version));
  require(size <= file_size - header_size,
          fmt::format("is cut short: it has {} of its {} bytes", file_size, size + header_size));
  bytes = next_bytes(stream, file_size - header_size);
  require(bytes.size() == size && hash_of(bytes) == checksum,
          "is damaged: its contents do not match its checksum");

  Snapshot snapshot;
  Archive contents(bytes);
  transfer_snapshot(contents, snapshot);
  contents.finish_reading();
  return snapshot;
}

}  // namespace quadbound::search
