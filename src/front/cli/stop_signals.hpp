#pragma once

#include <stop_token>
#include <thread>

namespace quadbound::cli {

/// From its construction on, SIGINT and SIGTERM request a stop. A program has only one.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  [[nodiscard]] std::stop_token token() const { return source_.get_token(); }

 private:
  std::stop_source source_;
  std::thread listener_;
};

}  // namespace quadbound::cli
