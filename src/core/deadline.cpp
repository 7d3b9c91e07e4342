#include "core/deadline.hpp"

#include <new>

#include "core/memory.hpp"

namespace quadbound {
namespace {

std::atomic<bool> has_process_alone = false;
std::atomic<double> grace_factor = 1;

constexpr double resident_slack = 16 * mebibyte;  // Code, stacks and freed pages are resident too.
// Measuring the process reads a file, so it waits this long, or for so large an allocation.
constexpr double seconds_between_measurements = 0.005;
constexpr double large_allocation = 4 * mebibyte;

}  // namespace

void Deadline::trust_process_memory() {
  has_process_alone = true;
}

void Deadline::set_grace_factor(double factor) {
  grace_factor = factor;
}

void Deadline::enforce(double grace) {
  grace_ = grace * grace_factor;
  is_enforced_ = true;
}

void Deadline::limit_memory(double bytes) {
  memory_ = bytes + resident_slack;
  if (has_process_alone) memory_at_start_ = resident_memory();
}

void Deadline::check(double bytes) const {
  const double now = seconds();
  if (memory_at_start_ > 0 && (bytes >= large_allocation || now >= next_measurement_)) {
    next_measurement_ = now + seconds_between_measurements;
    bytes += resident_memory() - memory_at_start_;
  }
  if (bytes > memory_) throw std::bad_alloc();
  if (!is_due()) return;
  if (end_of_grace_ == infinity) end_of_grace_ = now + grace_;
  if (now >= end_of_grace_ && passed()) throw Overdue(reason().value_or(Status::time_limit), now);
}

}  // namespace quadbound
