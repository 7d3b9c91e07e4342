#pragma once

#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound {

/// It numbers names in the order in which they come. The names must outlive it.
///
/// A short name lies in its slot, so a look-up misses the cache once. With std::unordered_map, a
/// quarter of the time for a million columns went into its chains.
class NameTable {
 public:
  /// It returns the name's number, and whether that is new.
  std::pair<Index, bool> insert(std::string_view name);
  [[nodiscard]] std::optional<Index> find(std::string_view name) const;
  [[nodiscard]] bool contains(std::string_view name) const { return find(name).has_value(); }

 private:
  struct Slot {
    std::uint64_t key = 0;  ///< This is the name itself if it fits, and else its hash.
    std::uint32_t length = 0;
    std::int32_t number = -1;
  };

  static Slot slot_of(std::string_view name);
  /// It returns the name's place, or the empty one where it belongs.
  [[nodiscard]] std::size_t place_of(const Slot& wanted, std::string_view name) const;

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::vector<std::string_view> names_;
};

}  // namespace quadbound
