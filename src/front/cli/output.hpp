#pragma once

// These write for a person.

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <string>
#include <thread>

#include <quadbound/options.hpp>

#include "front/answer.hpp"

namespace quadbound::cli {

enum ExitStatus { success = 0, failure = 1, bad_input = 2, missing_resource = 3 };

/// It writes to stderr. What cannot be shown there is no reason to stop.
inline void tell(const std::string& text) {
  static_cast<void>(std::fputs(text.c_str(), stderr));
}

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

/// It ends the line. A name from a file must not start another, or steer the terminal.
std::string one_line(std::string text);

using kinds::show_value;
/// It shows "-" if the gap is unknown.
std::string show_gap(std::optional<double> gap);

std::string summarise(const front::Problem& problem, const front::Answer& answer);

}  // namespace quadbound::cli
