#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>

#include "core/numbers.hpp"

namespace quadbound::search {

/// This is what a checkpoint holds. The views refer to bytes that are kept elsewhere.
struct Snapshot {
  std::uint64_t problem = 0;  ///< This is its fingerprint.
  std::string approach;       ///< This is the command, the method and the steps left out, in words.

  // What the searches were content with when they set a region aside.
  double gap = 0;
  double abs_gap = 0;
  Index iteration_limit = 0;

  // These are in the bracket's units.
  double value = infinity;
  double bound = -infinity;
  Index nodes = 0;
  bool is_unbounded = false;
  bool is_certified = true;

  std::string_view point;
  /// The open nodes of each search, and whatever else they need, by name.
  std::map<std::string, std::string_view> sections;
};

/// It says whether the file starts as a checkpoint does.
bool is_checkpoint(const std::filesystem::path& file);

/// It writes atomically. It throws as OutputFile does.
void write_snapshot(Snapshot snapshot, const std::filesystem::path& file);

/// `bytes` receives the file. An InputError for "resume" names the file and the cause.
Snapshot read_snapshot(const std::filesystem::path& file, std::string& bytes);

}  // namespace quadbound::search
