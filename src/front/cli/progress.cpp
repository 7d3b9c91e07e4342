#include <cstdlib>

#include <unistd.h>

#include <fmt/format.h>

#include "core/deadline.hpp"
#include "front/cli/output.hpp"

namespace quadbound::cli {
namespace {

constexpr auto row = "{:>10}  {:>16}  {:>16}  {:>9}  {:>8}";

bool can_redraw() {
  const char* const terminal = std::getenv("TERM");
  return isatty(STDERR_FILENO) != 0 && terminal != nullptr && std::string_view(terminal) != "dumb";
}

}  // namespace

ProgressTable::ProgressTable(const std::string& title) : is_terminal_(can_redraw()) {
  tell(fmt::format("{}\n{}\n", title, fmt::format(row, "nodes", "point", "bound", "gap", "time")));
  drawer_ = std::jthread([this](const std::stop_token& stop) { keep_drawing(stop); });
}

ProgressTable::~ProgressTable() {
  drawer_.request_stop();
  drawer_.join();
  draw(latest_, true);
}

void ProgressTable::update(const Progress& progress) {
  const std::lock_guard lock(mutex_);
  latest_ = progress;
}

void ProgressTable::keep_drawing(const std::stop_token& stop) {
  const Deadline clock;
  std::condition_variable_any alarm;
  double next_kept_row = 0.5;
  while (true) {
    std::unique_lock lock(mutex_);
    alarm.wait_for(lock, stop, std::chrono::milliseconds(100), [] { return false; });
    if (stop.stop_requested()) return;
    Progress now = latest_;
    lock.unlock();

    now.seconds = clock.seconds();
    const bool stays = now.seconds >= next_kept_row;
    if (stays) next_kept_row += std::min(next_kept_row, 30.0);
    if (stays || is_terminal_) draw(now, stays);
  }
}

void ProgressTable::draw(const Progress& progress, bool stays) const {
  const std::string text =
      fmt::format(row, progress.nodes, show_value(progress.objective), show_value(progress.bound),
                  show_gap(progress.gap), fmt::format("{:.2f}s", progress.seconds));
  tell(fmt::format("{}{}{}", is_terminal_ ? "\r\x1b[K" : "", text, stays ? "\n" : ""));
}

}  // namespace quadbound::cli
