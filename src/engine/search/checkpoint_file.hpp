#pragma once

// The file of a checkpoint, as docs/checkpoints.md describes it.

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>

#include "core/numbers.hpp"

namespace quadbound::search {

/// What a checkpoint holds. The views refer to bytes that are kept elsewhere.
struct Snapshot {
  std::uint64_t problem = 0;  ///< its fingerprint
  std::string approach;       ///< the command, the method and the steps left out, in words

  // What the searches were content with when they set a region aside.
  double gap = 0;
  double abs_gap = 0;
  Index iteration_limit = 0;

  // In the bracket's units.
  double value = infinity;
  double bound = -infinity;
  Index nodes = 0;
  bool is_unbounded = false;
  bool is_certified = true;

  std::string_view point;
  /// The open nodes of each search, and whatever else they need, by name.
  std::map<std::string, std::string_view> sections;
};

/// Whether the file starts as a checkpoint does.
bool is_checkpoint(const std::filesystem::path& file);

/// Atomically. Throws as OutputFile does.
void write_snapshot(Snapshot snapshot, const std::filesystem::path& file);

/// `bytes` receives the file. Throws an InputError for "resume" that names the file and the cause.
Snapshot read_snapshot(const std::filesystem::path& file, std::string& bytes);

}  // namespace quadbound::search
