#pragma once

#include <memory>
#include <string>

#include "formats/json/json.hpp"

namespace quadbound::formats {

/// This is an object that a program fills, by keys such as "stages[0].B", and that is then read as
/// a file's would be. Arrays are not copied. A key that cannot be followed is an InputError.
class JsonBuilder {
 public:
  JsonBuilder();
  explicit JsonBuilder(const std::string& json);

  void set_number(const std::string& key, double number);
  void set_text(const std::string& key, const std::string& text);
  void set_json(const std::string& key, const std::string& json);
  void set_array(const std::string& key, Array array);

  /// It must not be in use while a value is set.
  [[nodiscard]] Json view() const;

 private:
  nlohmann::json& slot(const std::string& key);

  std::shared_ptr<JsonDocument> document_;
};

/// It returns the value at such a key, which may be null.
Json follow_key(Json value, const std::string& key);

}  // namespace quadbound::formats
