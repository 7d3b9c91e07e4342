#include "core/archive.hpp"

#include <cstring>

#include <quadbound/error.hpp>

namespace quadbound {

void Archive::require(bool holds) const {
  if (is_reading_ && !holds) throw InputError("resume", "the checkpoint does not fit the problem");
}

void Archive::transfer_bytes(void* bytes, std::size_t size) {
  if (size == 0) return;
  if (!is_reading_) {
    written_.append(static_cast<const char*>(bytes), size);
    return;
  }
  require(size <= unread_.size());
  std::memcpy(bytes, unread_.data(), size);
  unread_.remove_prefix(size);
}

Index Archive::count(Index items) {
  transfer(items);
  require(items >= 0 && items <= std::ssize(unread_) / 8);
  return items;
}

void Archive::transfer(std::string_view& text) {
  std::size_t size = text.size();
  transfer(size);
  if (!is_reading_) {
    written_ += text;
    return;
  }
  require(size <= unread_.size());
  text = unread_.substr(0, size);
  unread_.remove_prefix(size);
}

void Archive::transfer(std::string& text) {
  std::string_view view = text;
  transfer(view);
  if (is_reading_) text = view;
}

void Archive::transfer(Vector& values) {
  values.resize(count(std::ssize(values)));
  transfer_bytes(values.data(), values.size() * sizeof(double));
}

void Archive::transfer(Array& array) {
  Array::Shape shape = array.shape();
  Vector values = array.to_dense();
  (*this)(shape, values);
  if (is_reading_) array = shape.empty() ? Array() : Array(shape, std::move(values));
}

void Archive::read_part(Index size, Index first, std::span<double> values) {
  require(count(0) == size);
  unread_.remove_prefix(first * sizeof(double));
  transfer_bytes(values.data(), values.size_bytes());
  unread_.remove_prefix((size - first - values.size()) * sizeof(double));
}

}  // namespace quadbound
