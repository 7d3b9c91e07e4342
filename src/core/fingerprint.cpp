#include "core/fingerprint.hpp"

#define XXH_INLINE_ALL
#define XXH_NO_XXH3
#include <xxhash.h>

namespace quadbound {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

std::uint64_t hash_of(std::string_view bytes, std::uint64_t seed) {
  return XXH64(bytes.data(), bytes.size(), seed);
}

std::uint64_t Fingerprint::value() const {
  return XXH64(words_.data(), held_ * sizeof(std::uint64_t), earlier_);
}

void Fingerprint::add_one(const Array& array) {
  add_one(array.shape());
  for (std::size_t k = 0; k < array.values().size(); ++k) {
    if (array.values()[k] != 0) add(array.offset(k), array.values()[k]);
  }
  add_one(-1);
}

}  // namespace quadbound
