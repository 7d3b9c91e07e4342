#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <ranges>
#include <string_view>
#include <type_traits>

#include <quadbound/array.hpp>

#include "core/numbers.hpp"

namespace quadbound {

/// The hash is XXH64.
std::uint64_t hash_of(std::string_view bytes, std::uint64_t seed = 0);

/// This is a hash of a sequence of values. Checkpoints store it, so what goes in must never change.
/// It does not tell a sparse array from its dense form.
class Fingerprint {
 public:
  template <class... Items>
  Fingerprint& add(const Items&... items) {
    (add_one(items), ...);
    return *this;
  }

  [[nodiscard]] std::uint64_t value() const;

 private:
  void add_word(std::uint64_t word) {
    words_[held_++] = word;
    if (held_ < words_.size()) return;
    earlier_ = value();
    held_ = 0;
  }

  void add_one(const Array& array);

  template <class Item>
  void add_one(const Item& item) {
    if constexpr (std::is_floating_point_v<Item>) {
      add_word(std::bit_cast<std::uint64_t>(item + 0.0));  // -0 becomes 0
    } else if constexpr (std::is_integral_v<Item> || std::is_enum_v<Item>) {
      add_word(static_cast<std::uint64_t>(item));
    } else if constexpr (std::is_convertible_v<Item, std::string_view>) {
      add_word(hash_of(item));
    } else if constexpr (std::ranges::sized_range<Item>) {
      add_word(std::size(item));
      for (const auto& entry : item) add_one(entry);
    } else if constexpr (requires { item.add_to(*this); }) {
      item.add_to(*this);
    } else if constexpr (requires { item.has_value(); }) {
      add_one(item.has_value());
      if (item) add_one(*item);
    } else if constexpr (requires { item->identity; }) {
      add_word(item.empty() ? 0 : item->identity);
    } else {
      const auto& [first, second] = item;
      add(first, second);
    }
  }

  std::array<std::uint64_t, 64> words_{};
  std::size_t held_ = 0;
  std::uint64_t earlier_ = 0;
};

template <class... Items>
std::uint64_t fingerprint_of(const Items&... items) {
  return Fingerprint().add(items...).value();
}

}  // namespace quadbound
