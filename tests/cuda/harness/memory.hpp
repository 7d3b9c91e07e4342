#pragma once

// The device's memory. The host can touch it only inside a DeviceAccess. New memory is full of NaN,
// and allocations lie between guard zones: poisoned under ASan, and checked for writes otherwise.

#include <cstddef>
#include <cstdint>
#include <span>

namespace harness {

inline constexpr auto unwritten = std::byte{0xFF};  // NaN as a double, and -1 as an index

/// Null if there is no room.
void* allocate(std::size_t bytes, int device);
/// False unless it is the start of an allocation.
bool release(void* memory);
std::int64_t allocated_bytes();
std::int64_t live_allocations();

/// Whether the range lies inside one allocation of this device.
bool is_on_device(const void* first, std::size_t bytes, int device);
/// Whether any word is an address that a kernel on this device could not use: in the host's memory,
/// in freed memory, or on another device.
bool holds_foreign_pointer(std::span<const std::byte> bytes, int device);

class DeviceAccess {
 public:
  DeviceAccess();
  DeviceAccess(const DeviceAccess&) = delete;
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  ~DeviceAccess();

  [[nodiscard]] static bool are_guards_intact();
};

}  // namespace harness
