#include "cuda/harness/memory.hpp"

#include <algorithm>
#include <cstring>
#include <map>

#include <sanitizer/asan_interface.h>
#include <sys/mman.h>

namespace harness {
namespace {

constexpr std::size_t arena_bytes = std::size_t{512} << 20;
constexpr std::size_t guard_bytes = 256;  // also the alignment
constexpr std::size_t page_bytes = 4096;
constexpr auto guard_pattern = std::byte{0xFE};

struct Allocation {
  std::size_t bytes;
  int device;
};

std::byte* const arena = static_cast<std::byte*>(
    mmap(nullptr, arena_bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
std::map<const std::byte*, Allocation> allocations;
std::int64_t total_bytes = 0;

std::size_t round_up(std::size_t bytes, std::size_t unit) {
  return (bytes + unit - 1) / unit * unit;
}

std::size_t end_of(const std::pair<const std::byte* const, Allocation>& entry) {
  return entry.first - arena + round_up(entry.second.bytes, guard_bytes) + guard_bytes;
}

void protect(int access) {
  if (!allocations.empty())
    mprotect(arena, round_up(end_of(*allocations.rbegin()), page_bytes), access);
}

__attribute__((no_sanitize("address", "thread"))) bool is_guard(const std::byte* first) {
  std::byte changes{};
  for (std::size_t k = 0; k < guard_bytes; ++k) changes |= first[k] ^ guard_pattern;
  return changes == std::byte{};
}

bool is_mapped(std::uintptr_t address) {
  unsigned char unused = 0;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  return mincore(reinterpret_cast<void*>(address / page_bytes * page_bytes), 1, &unused) == 0;
}

}  // namespace

void* allocate(std::size_t bytes, int device) {
  const std::size_t needed = round_up(bytes, guard_bytes) + 2 * guard_bytes;
  std::size_t start = 0;
  for (const auto& entry : allocations) {
    if (arena + start + needed + guard_bytes <= entry.first) break;
    start = end_of(entry);
  }
  if (start + needed > arena_bytes) return nullptr;
  std::byte* const memory = arena + start + guard_bytes;
  allocations[memory] = {bytes, device};
  total_bytes += static_cast<std::int64_t>(bytes);

  const DeviceAccess access;
  ASAN_UNPOISON_MEMORY_REGION(arena + start, needed);
  std::fill_n(arena + start, needed, guard_pattern);
  std::fill_n(memory, bytes, unwritten);
  ASAN_POISON_MEMORY_REGION(arena + start, needed);
  ASAN_UNPOISON_MEMORY_REGION(memory, bytes);
  return memory;
}

bool release(void* memory) {
  const auto found = allocations.find(static_cast<std::byte*>(memory));
  if (found == allocations.end()) return false;
  ASAN_POISON_MEMORY_REGION(memory, found->second.bytes);
  total_bytes -= static_cast<std::int64_t>(found->second.bytes);
  allocations.erase(found);
  return true;
}

std::int64_t allocated_bytes() {
  return total_bytes;
}

std::int64_t live_allocations() {
  return std::ssize(allocations);
}

bool is_on_device(const void* first, std::size_t bytes, int device) {
  const auto* const start = static_cast<const std::byte*>(first);
  auto found = allocations.upper_bound(start);
  if (found == allocations.begin()) return false;
  --found;
  return found->second.device == device && start - found->first + bytes <= found->second.bytes;
}

bool holds_foreign_pointer(std::span<const std::byte> bytes, int device) {
  // In a long list of 32-bit indices, two neighbours can spell an address by chance.
  bool are_indices = bytes.size() > 256;
  for (std::size_t k = 3; k < bytes.size() && are_indices; k += 4)
    are_indices = bytes[k] == std::byte{};
  if (are_indices) return false;
  for (std::size_t k = 0; k + sizeof(void*) <= bytes.size(); k += sizeof(void*)) {
    const void* word = nullptr;
    std::memcpy(&word, &bytes[k], sizeof(word));
    // As numbers, these are beyond every size and index, and below every normal double.
    const auto address = reinterpret_cast<std::uintptr_t>(word);
    const bool may_be_address = address >> 44U != 0 && address >> 48U == 0;
    if (may_be_address && !is_on_device(word, 0, device) && is_mapped(address)) return true;
  }
  return false;
}

DeviceAccess::DeviceAccess() {
  protect(PROT_READ | PROT_WRITE);
}

DeviceAccess::~DeviceAccess() {
  protect(PROT_NONE);
}

bool DeviceAccess::are_guards_intact() {
  return std::ranges::all_of(allocations, [](const auto& entry) {
    return is_guard(entry.first - guard_bytes) && is_guard(entry.first + entry.second.bytes);
  });
}

}  // namespace harness
