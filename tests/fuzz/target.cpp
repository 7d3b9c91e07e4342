// The libFuzzer target of the parser that QUADBOUND_PARSER names. Run it with scripts/fuzz.

#include <cstdint>
#include <cstdlib>
#include <new>

#include <sys/resource.h>

#include "core/memory.hpp"
#include "support/parsers.hpp"

namespace {

constexpr std::size_t cap = std::size_t{2} << 30;
bool is_parsing = false;

/// The library asks for the cap once. ASan could not go on under it.
void feign_memory_cap() {
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  const rlimit capped{cap, before.rlim_max};
  setrlimit(RLIMIT_AS, &capped);
  quadbound::available_memory();
  setrlimit(RLIMIT_AS, &before);
}

}  // namespace

/// A request for 2 GiB is a finding. Smaller ones may be within our limits, and are only slow.
void* operator new(std::size_t bytes) {
  if (bytes >= cap) std::abort();
  void* const block = is_parsing && bytes > std::size_t{16} << 20 ? nullptr : std::malloc(bytes);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  feign_memory_cap();
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::string parser = std::getenv("QUADBOUND_PARSER");
  is_parsing = true;
  try {
    quadbound::test::read_or_refuse(parser, {reinterpret_cast<const char*>(data), size});
  } catch (const std::bad_alloc&) {  // as operator new has decided
  }
  is_parsing = false;
  return 0;
}
