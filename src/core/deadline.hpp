#pragma once

// A method asks whether its deadline has `passed`, and plans its memory, and so ends in good order.
// The code beneath it, which builds and factors, has no answer to give early. It calls `poll`
// instead, which throws once the method has had its chance.

#include <atomic>
#include <chrono>
#include <exception>
#include <optional>
#include <stop_token>
#include <utility>

#include <quadbound/result.hpp>

#include "core/numbers.hpp"

namespace quadbound {

/// This ends work that has gone on past the deadline. It never leaves the library.
struct Overdue : std::exception {
  Overdue(Status why, double when) : reason(why), seconds(when) {}
  [[nodiscard]] const char* what() const noexcept override { return "the deadline has passed"; }

  Status reason;
  double seconds;
};

/// A deadline holds a solve's limits on time and memory, and its stop request. It is thread-safe.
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
    if (!noticed_ && is_due()) noticed_ = true;
    return noticed_;
  }
  /// This says why work was abandoned, if any was.
  [[nodiscard]] std::optional<Status> reason() const {
    if (!noticed_) return std::nullopt;
    return is_interrupted_ || stop_.stop_requested() ? Status::interrupted : Status::time_limit;
  }
  /// It makes it pass now, for a reason that was found elsewhere.
  void impose(Status reason) {
    if (reason == Status::interrupted) is_interrupted_ = true;
    noticed_ = true;
  }

  /// It throws Overdue, or std::bad_alloc if the bytes that are about to be taken pass the limit.
  void poll(double bytes = 0) const {
    if (is_enforced_ && (memory_ < infinity || is_due())) check(bytes);
  }
  /// From now on `poll` may throw, `grace` seconds after it has first seen the deadline.
  void enforce(double grace);
  /// From now on, this many more bytes may be taken.
  void limit_memory(double bytes);
  void stop_enforcing() const { is_enforced_ = false; }

  /// Says that nothing but one solve runs in this process, so that its memory can be measured.
  static void trust_process_memory();
  /// Tests set this to 0, so that small problems are ended as large ones are.
  static void set_grace_factor(double factor);

 private:
  [[nodiscard]] bool is_due() const {
    return stop_.stop_requested() || (time_limit_ && seconds() >= *time_limit_);
  }
  void check(double bytes) const;

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::optional<double> time_limit_;
  std::stop_token stop_;
  mutable std::atomic<bool> noticed_ = false;
  std::atomic<bool> is_interrupted_ = false;

  mutable std::atomic<bool> is_enforced_ = false;
  double grace_ = 0;
  mutable std::atomic<double> end_of_grace_ = infinity;
  double memory_ = infinity;
  double memory_at_start_ = 0;
  mutable std::atomic<double> next_measurement_ = 0;
};

/// Work that nothing may cut short gets this, such as reading a file or valuing the final point.
inline const Deadline no_deadline;

}  // namespace quadbound
