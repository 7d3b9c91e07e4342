#pragma once

// This stands behind Json and JsonBuilder.

#include <deque>
#include <map>
#include <string>

#include <nlohmann/json.hpp>
#include <quadbound/array.hpp>

#include "formats/text/input_file.hpp"

namespace quadbound::formats {

struct JsonDocument {
  nlohmann::json root;
  Path folder;
  /// A binary value in the tree stands for the array here whose place is its subtype.
  std::deque<Array> arrays;
  std::map<std::string, std::size_t> places;  ///< An array that is set again takes its old place.

  nlohmann::json attach(const std::string& key, Array array) {
    const std::size_t place = places.emplace(key, arrays.size()).first->second;
    arrays.resize(places.size());
    arrays[place] = std::move(array);
    return nlohmann::json::binary({}, place);
  }
};

/// Repeated keys and deep nesting are errors.
nlohmann::json parse_json(const std::string& text);

}  // namespace quadbound::formats
