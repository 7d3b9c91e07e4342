#include "core/name_table.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/fingerprint.hpp"

namespace quadbound {

NameTable::Slot NameTable::slot_of(std::string_view name) {
  Slot slot{.length = static_cast<std::uint32_t>(name.size())};
  if (name.size() > sizeof(slot.key)) {
    slot.key = hash_of(name);
  } else {
    for (const char letter : name) slot.key = slot.key << 8U | static_cast<unsigned char>(letter);
  }
  return slot;
}

std::size_t NameTable::place_of(const Slot& wanted, std::string_view name) const {
  constexpr std::uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  const std::uint64_t mixed = (wanted.key * golden_ratio >> 32U ^ wanted.key) * golden_ratio;
  const std::size_t last = slots_.size() - 1;
  for (std::size_t place = mixed >> std::countl_zero(std::uint64_t{last});;
       place = (place + 1) & last) {
    const Slot& slot = slots_[place];
    if (slot.number < 0 || (slot.key == wanted.key && slot.length == wanted.length &&
                            (name.size() <= sizeof(slot.key) || names_[slot.number] == name)))
      return place;
  }
}

std::optional<Index> NameTable::find(std::string_view name) const {
  const Slot& slot = slots_[place_of(slot_of(name), name)];
  return slot.number < 0 ? std::nullopt : std::optional<Index>(slot.number);
}

std::pair<Index, bool> NameTable::insert(std::string_view name) {
  if (2 * names_.size() >= slots_.size()) {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
    for (const Slot& slot : old) {
      if (slot.number >= 0) slots_[place_of(slot, names_[slot.number])] = slot;
    }
  }
  const Slot wanted = slot_of(name);
  Slot& slot = slots_[place_of(wanted, name)];
  if (slot.number >= 0) return {slot.number, false};
  slot = {wanted.key, wanted.length, static_cast<std::int32_t>(names_.size())};
  names_.push_back(name);
  return {slot.number, true};
}

}  // namespace quadbound
