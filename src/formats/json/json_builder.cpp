#include "formats/json/json_builder.hpp"

#include <variant>

#include <fmt/format.h>

#include "formats/json/json_document.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

using KeyStep = std::variant<std::string, Index>;

std::vector<KeyStep> steps_of(const std::string& key) {
  constexpr std::size_t most_steps = 64;
  constexpr Index largest_index = 10'000'000;
  const auto require = [&](bool holds) {
    if (!holds) throw InputError("key", excerpt(key) + " must have a form such as stages[0].B");
  };
  std::vector<KeyStep> steps;
  const std::string dotted = "." + key;
  for (std::string_view rest = dotted; !rest.empty();) {
    const std::string_view word = rest.substr(1, rest.find_first_of(".[", 1) - 1);
    require(!word.empty() && steps.size() < most_steps);
    if (rest[0] == '.') {
      steps.emplace_back(std::string(word));
    } else {
      const Index index = parse_whole_number(word.substr(0, word.size() - 1)).value_or(-1);
      require(word.ends_with(']') && index >= 0 && index <= largest_index);
      steps.emplace_back(index);
    }
    rest.remove_prefix(1 + word.size());
  }
  return steps;
}

}  // namespace

JsonBuilder::JsonBuilder() : JsonBuilder("{}") {}

JsonBuilder::JsonBuilder(const std::string& json) : document_(std::make_shared<JsonDocument>()) {
  document_->root = parse_json(json);
}

nlohmann::json& JsonBuilder::slot(const std::string& key) {
  nlohmann::json* value = &document_->root;
  for (const KeyStep& step : steps_of(key)) {
    const auto* const name = std::get_if<std::string>(&step);
    if (!value->is_null() && (name != nullptr ? !value->is_object() : !value->is_array()))
      throw InputError(key, "lies inside a value that was set to something else");
    value = name != nullptr ? &(*value)[*name] : &(*value)[std::get<Index>(step)];
  }
  return *value;
}

void JsonBuilder::set_number(const std::string& key, double number) {
  slot(key) = number;
}

void JsonBuilder::set_text(const std::string& key, const std::string& text) {
  slot(key) = text;
}

void JsonBuilder::set_json(const std::string& key, const std::string& json) {
  nlohmann::json value = reading(key, [&] { return parse_json(json); });
  slot(key) = std::move(value);
}

void JsonBuilder::set_array(const std::string& key, Array array) {
  nlohmann::json& place = slot(key);
  place = document_->attach(key, std::move(array));
}

Json JsonBuilder::view() const {
  return {document_, document_->root, ""};
}

Json follow_key(Json value, const std::string& key) {
  for (const KeyStep& step : steps_of(key)) {
    if (const auto* const name = std::get_if<std::string>(&step)) {
      value = value.member(*name);
    } else if (const Index index = std::get<Index>(step); index < value.size()) {
      value = value.item(index);
    } else {
      value.fail(fmt::format("has {} entries, and so none with the index {}", value.size(), index));
    }
  }
  return value;
}

}  // namespace quadbound::formats
