#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <stop_token>
#include <utility>

#include <quadbound/result.hpp>

namespace quadbound {

/// The time limit and the stop request of one solve. Any thread may ask.
class Deadline {
 public:
  Deadline() = default;
  Deadline(std::optional<double> time_limit, std::stop_token stop)
      : time_limit_(time_limit), stop_(std::move(stop)) {}

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

  /// The caller abandons its work on true, and so the answer is remembered for the status.
  [[nodiscard]] bool passed() const {
    if (noticed_) return true;
    if (stop_.stop_requested() || (time_limit_ && seconds() >= *time_limit_)) noticed_ = true;
    return noticed_;
  }

  /// Why work was abandoned, if any was.
  [[nodiscard]] std::optional<Status> reason() const {
    if (!noticed_) return std::nullopt;
    return is_interrupted_ || stop_.stop_requested() ? Status::interrupted : Status::time_limit;
  }

  /// Makes it pass now, for a reason that was found elsewhere.
  void impose(Status reason) {
    if (reason == Status::interrupted) is_interrupted_ = true;
    noticed_ = true;
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<double> time_limit_;
  std::stop_token stop_;
  mutable std::atomic<bool> noticed_ = false;
  std::atomic<bool> is_interrupted_ = false;
};

}  // namespace quadbound
