#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include <quadbound/array.hpp>

#include "core/numbers.hpp"

namespace quadbound {

/// It writes values as bytes, or reads them back. One function that names the values does both, so
/// that the two cannot disagree. Each number is eight little-endian bytes, and each list starts
/// with its length. Bytes that do not fit what is read are an InputError.
class Archive {
 public:
  Archive() = default;
  /// This archive reads. The bytes must outlive it.
  explicit Archive(std::string_view bytes) : is_reading_(true), unread_(bytes) {}

  [[nodiscard]] bool is_reading() const { return is_reading_; }
  [[nodiscard]] std::string finish_writing() && { return std::move(written_); }
  void finish_reading() const { require(unread_.empty()); }

  template <class... Items>
  void operator()(Items&... items) {
    (transfer(items), ...);
  }

  /// It transfers a list whose items `transfer_item` names.
  template <class Item, class Transfer>
  void list(std::vector<Item>& items, const Transfer& transfer_item) {
    items.resize(count(std::ssize(items)));
    for (Item& item : items) transfer_item(item);
  }
  /// It transfers the length of a list that follows.
  Index count(Index items);

  /// The list must keep its length.
  template <class Item>
  void same_size(std::vector<Item>& items) {
    const std::size_t size = items.size();
    transfer(items);
    require(items.size() == size);
  }
  template <class Box>
  requires std::is_same_v<decltype(Box::lower), Vector>
  void same_size(Box& box) {
    same_size(box.lower);
    same_size(box.upper);
  }
  /// The list must be empty or have this length.
  void optional(Vector& values, Index size) {
    transfer(values);
    require(values.empty() || std::ssize(values) == size);
  }

  /// It reads a list of numbers in place, or a part of one.
  void read_part(Index size, Index first, std::span<double> values);

  /// It refuses values that were read unless this holds of them.
  void require(bool holds) const;

 private:
  void transfer_bytes(void* bytes, std::size_t size);
  void transfer(std::string& text);
  /// What is read refers to the archive's bytes.
  void transfer(std::string_view& text);
  void transfer(Vector& values);
  void transfer(Array& array);

  template <class Item>
  void transfer(std::vector<Item>& items) {
    list(items, [&](Item& item) { transfer(item); });
  }
  template <class Item, std::size_t size>
  void transfer(std::array<Item, size>& items) {
    for (Item& item : items) transfer(item);
  }
  template <class Item>
  void transfer(Item& item) {
    if constexpr (std::is_same_v<Item, double>) {
      transfer_bytes(&item, sizeof item);
    } else if constexpr (std::is_integral_v<Item> || std::is_enum_v<Item>) {
      auto word = static_cast<std::int64_t>(item);
      transfer_bytes(&word, sizeof word);
      item = static_cast<Item>(word);
    } else {
      auto& [first, second] = item;
      (*this)(first, second);
    }
  }

  bool is_reading_ = false;
  std::string_view unread_;
  std::string written_;
};

}  // namespace quadbound
