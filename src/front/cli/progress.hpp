#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

#include <quadbound/options.hpp>

namespace quadbound::cli {

/// Progress on stderr. On a terminal the last row is redrawn ten times a second. Elsewhere there
/// are only whole lines, which grow rarer as the run grows longer.
class ProgressTable {
 public:
  explicit ProgressTable(const std::string& title);
  ProgressTable(const ProgressTable&) = delete;
  ProgressTable& operator=(const ProgressTable&) = delete;
  /// Shows the last update.
  ~ProgressTable();

  void update(const Progress& progress);

 private:
  void keep_drawing(const std::stop_token& stop);
  void draw(const Progress& progress, bool stays) const;

  bool is_terminal_;
  std::mutex mutex_;
  Progress latest_;
  std::jthread drawer_;
};

}  // namespace quadbound::cli
