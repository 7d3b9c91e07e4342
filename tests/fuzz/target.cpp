// The libFuzzer target of the parser that QUADBOUND_PARSER names. Run it with scripts/fuzz.

#include <cstdint>
#include <cstdlib>
#include <new>

#include "support/files.hpp"
#include "support/parsers.hpp"

namespace {

bool is_parsing = false;

}  // namespace

/// A request for 2 GiB is a finding. Smaller ones may be within our limits, and are only slow.
void* operator new(std::size_t bytes) {
  if (bytes >= std::size_t{2} << 30) std::abort();
  void* const block = is_parsing && bytes > std::size_t{16} << 20 ? nullptr : std::malloc(bytes);
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace quadbound::test;
  static const auto& parse = parsers().at(std::getenv("QUADBOUND_PARSER"));
  is_parsing = true;
  try {
    input_error_of([&] { parse({reinterpret_cast<const char*>(data), size}); });
  } catch (const std::bad_alloc&) {  // as operator new has decided
  }
  is_parsing = false;
  return 0;
}
