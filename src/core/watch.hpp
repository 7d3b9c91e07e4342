#pragma once

// Methods poll their deadline and plan their memory, and so end in good order. The watch is the
// backstop for the code beneath them, which builds and factors and knows of no limit.

#include <atomic>
#include <exception>

#include "core/deadline.hpp"
#include "core/numbers.hpp"

namespace quadbound {

/// Ends work that has gone on past the deadline. It never leaves the library.
struct Overdue : std::exception {
  Overdue(Status why, double when) : reason(why), seconds(when) {}
  [[nodiscard]] const char* what() const noexcept override { return "the deadline has passed"; }

  Status reason;
  double seconds;
};

/// Covers the thread that makes it, and that thread's parallel loops, for as long as it lives.
class Watch {
 public:
  /// `grace` is the seconds that work gets to end by itself, once the watch has seen the deadline.
  explicit Watch(const Deadline& deadline, double grace = 0.2);
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;
  ~Watch();

  /// Null if this thread has none, or if it has stood down.
  static Watch* current();
  /// For the threads of a parallel loop. Returns the one that was there.
  static Watch* share(Watch* watch);
  /// Says that nothing but one solve runs in this process, so that its memory can be measured.
  static void trust_process_memory();
  /// For tests: with 0, every watch looks at each step and gives no grace. The default is 1.
  static void set_patience(double factor);

  /// From now on, this many more bytes may be taken.
  void limit_memory(double bytes);
  /// For good, so that the answer can be put together.
  void stand_down() { is_on_duty_ = false; }

  /// Throws Overdue, or std::bad_alloc if the memory that is about to be taken passes the limit.
  void look(double bytes = 0);

 private:
  const Deadline& deadline_;
  double grace_;
  Watch* outer_;
  std::atomic<bool> is_on_duty_ = true;
  std::atomic<double> end_of_grace_ = infinity;
  double memory_ = infinity;
  double memory_at_start_ = 0;
};

/// Counts work, in nominal nanoseconds, and has the watch look every few milliseconds of it.
void pace(double work);
inline void pace(Index items, double work_of_each) {
  pace(static_cast<double>(items) * work_of_each);
}

/// Has the watch look before a large allocation.
void expect_memory(double bytes);

}  // namespace quadbound
