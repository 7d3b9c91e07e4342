#pragma once

// This stands behind Json and JsonBuilder.

#include <map>
#include <string>

#include <nlohmann/json.hpp>
#include <quadbound/array.hpp>

#include "formats/text/input_file.hpp"

namespace quadbound::formats {

struct JsonDocument {
  nlohmann::json root;
  Path folder;
  /// A binary value in the tree holds the key of an array here, and stands for it.
  std::map<std::string, Array> arrays;

  nlohmann::json attach(const std::string& key, Array array) {
    arrays[key] = std::move(array);
    return nlohmann::json::binary({key.begin(), key.end()});
  }
};

/// Repeated keys and deep nesting are errors.
nlohmann::json parse_json(const std::string& text);

}  // namespace quadbound::formats
