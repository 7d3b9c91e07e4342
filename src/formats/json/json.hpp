#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <nlohmann/json_fwd.hpp>
#include <quadbound/array.hpp>
#include <quadbound/result.hpp>

#include "formats/text/input_file.hpp"

namespace quadbound::formats {

struct JsonDocument;

/// This is a value in a JSON file that knows its place, such as "stages[0].B". Asking for the wrong
/// kind of value throws an InputError that names the place.
class Json {
 public:
  /// Repeated keys are errors.
  static Json read(const Path& file);

  [[nodiscard]] const std::string& place() const { return place_; }
  /// It returns the folder of the file, from which its relative paths start.
  [[nodiscard]] const Path& folder() const;
  [[noreturn]] void fail(const std::string& cause) const;
  /// It returns the same value, whose warnings then go to the list, with their places.
  [[nodiscard]] Json warning_to(std::vector<std::string>& warnings) const;
  void warn(const std::string& text) const;

  [[nodiscard]] bool is_object() const;
  [[nodiscard]] bool is_list() const;
  [[nodiscard]] bool is_number() const;
  [[nodiscard]] bool is_text() const;
  [[nodiscard]] bool is_boolean() const;
  [[nodiscard]] bool is_null() const;
  /// It is null unless the value is an array in memory, which also reads as nested lists.
  [[nodiscard]] const Array* array() const;

  /// Rejects any other key, and suggests the nearest.
  void allow_keys(const std::vector<std::string_view>& keys) const;
  [[nodiscard]] std::vector<std::string> keys() const;
  [[nodiscard]] Json at(const std::string& key) const;
  [[nodiscard]] bool has(const std::string& key) const;
  /// As `at`, but it may be null.
  [[nodiscard]] Json member(const std::string& key) const;
  /// It returns nothing if the key is absent or null.
  [[nodiscard]] std::optional<Json> find(const std::string& key) const;

  [[nodiscard]] double number_or(const std::string& key, double otherwise) const;

  [[nodiscard]] Index size() const;
  [[nodiscard]] Json item(Index i) const;
  /// It appends a list of numbers.
  void append_numbers(std::vector<double>& numbers) const;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] bool boolean() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] Index whole_number() const;
  [[nodiscard]] std::uint64_t unsigned_number() const;

 private:
  friend class JsonBuilder;

  Json(std::shared_ptr<const JsonDocument> document, const nlohmann::json& value,
       std::string place);
  [[nodiscard]] Json part(const nlohmann::json& value, std::string place) const;
  void require(bool holds, const char* kind) const;
  [[nodiscard]] std::string place_of(const std::string& key) const;

  std::shared_ptr<const JsonDocument> document_;
  const nlohmann::json* value_;
  std::string place_;
  std::vector<std::string>* warnings_ = nullptr;
};

/// It reads each item of a list. An absent list is empty.
template <class Read>
auto read_list(const std::optional<Json>& list, const Read& read) {
  std::vector<decltype(read(*list))> items;
  for (Index i = 0; list && i < list->size(); ++i) items.push_back(read(list->item(i)));
  return items;
}

/// It returns nothing for an absent key or an empty list.
template <class Read>
auto read_optional(const Json& root, const char* key, const Read& read) {
  const std::optional<Json> value = root.find(key);
  const bool is_empty = !value || (value->is_list() && value->size() == 0);
  return is_empty ? decltype(read(*value))() : read(*value);
}

Sense read_sense(const Json& root, Sense otherwise);

/// Rejects a file whose "version" is newer than this release reads.
void check_version(const Json& root, Index newest);

/// It returns a JSON string. Bytes that are not UTF-8 are replaced.
std::string json_string(std::string_view text);

}  // namespace quadbound::formats
