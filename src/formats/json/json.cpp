#include "formats/json/json.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/json/json_document.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {

Json::Json(std::shared_ptr<const JsonDocument> document, const nlohmann::json& value,
           std::string place)
    : document_(std::move(document)), value_(&value), place_(std::move(place)) {}

Json Json::read(const Path& file) {
  auto document = std::make_shared<JsonDocument>();
  document->root = parse_json(read_text(file));
  document->folder = file.parent_path();
  return {document, document->root, ""};
}

const Path& Json::folder() const {
  return document_->folder;
}

Json Json::part(const nlohmann::json& value, std::string place) const {
  Json inner(document_, value, std::move(place));
  inner.warnings_ = warnings_;
  return inner;
}

Json Json::warning_to(std::vector<std::string>& warnings) const {
  Json same = *this;
  same.warnings_ = &warnings;
  return same;
}

void Json::warn(const std::string& text) const {
  const std::string warning = place_ + ": " + text;
  // Some tables are read twice.
  if (warnings_ != nullptr && std::ranges::count(*warnings_, warning) == 0)
    warnings_->push_back(warning);
}

void Json::fail(const std::string& cause) const {
  throw InputError(place_.empty() ? "top level" : place_, cause);
}

void Json::require(bool holds, const char* kind) const {
  if (holds) return;
  std::string found = is_list() ? "a list" : "an object";
  if (!is_list() && !is_object()) found = value_->is_string() ? excerpt(text()) : value_->dump();
  if (is_number() && !std::isfinite(number())) found = fmt::format("{}", number());
  fail(fmt::format("is {}, but must be {}", found, kind));
}

bool Json::is_object() const {
  return value_->is_object();
}

bool Json::is_list() const {
  return value_->is_array() || value_->is_binary();
}

const Array* Json::array() const {
  if (!value_->is_binary()) return nullptr;
  return &document_->arrays[value_->get_binary().subtype()];
}

bool Json::is_number() const {
  return value_->is_number();
}

bool Json::is_text() const {
  return value_->is_string();
}

bool Json::is_boolean() const {
  return value_->is_boolean();
}

bool Json::boolean() const {
  require(is_boolean(), "true or false");
  return value_->get<bool>();
}

bool Json::has(const std::string& key) const {
  return value_->contains(key);
}

bool Json::is_null() const {
  return value_->is_null();
}

std::string Json::place_of(const std::string& key) const {
  return place_.empty() ? key : place_ + "." + key;
}

void Json::allow_keys(const std::vector<std::string_view>& keys) const {
  require(is_object(), "an object");
  for (auto member = value_->begin(); member != value_->end(); ++member) {
    if (std::ranges::find(keys, member.key()) == keys.end())
      require_known(place_.empty() ? "top level" : place_, "key", member.key(), keys);
  }
}

std::vector<std::string> Json::keys() const {
  require(is_object(), "an object");
  std::vector<std::string> names;
  for (const auto& entry : value_->items()) names.push_back(entry.key());
  return names;
}

Json Json::at(const std::string& key) const {
  std::optional<Json> value = find(key);
  if (!value) throw InputError(place_of(key), "is missing");
  return *std::move(value);
}

Json Json::member(const std::string& key) const {
  require(is_object(), "an object");
  if (!has(key)) throw InputError(place_of(key), "is missing");
  return part(value_->at(key), place_of(key));
}

std::optional<Json> Json::find(const std::string& key) const {
  require(is_object(), "an object");
  const auto found = value_->find(key);
  if (found == value_->end() || found->is_null()) return std::nullopt;
  return part(*found, place_of(key));
}

double Json::number_or(const std::string& key, double otherwise) const {
  const std::optional<Json> value = find(key);
  return value ? value->number() : otherwise;
}

Index Json::size() const {
  require(is_list(), "a list");
  const Array* const whole = array();
  return whole != nullptr ? whole->shape()[0] : std::ssize(*value_);
}

Json Json::item(Index i) const {
  std::string place = fmt::format("{}[{}]", place_, i);
  const Array* const whole = array();
  if (whole == nullptr) return part(value_->at(i), std::move(place));
  if (whole->is_sparse()) fail("is sparse, but must be dense");
  const Array::Shape shape(whole->shape().begin() + 1, whole->shape().end());
  const std::size_t stride = whole->values().size() / size();
  const std::span<const double> values = whole->values().subspan(i * stride, stride);
  auto part = std::make_shared<JsonDocument>();
  part->root = shape.empty() ? nlohmann::json(values[0])
                             : part->attach("", {shape, {values.begin(), values.end()}});
  return {part, part->root, std::move(place)};
}

void Json::append_numbers(std::vector<double>& numbers) const {
  for (Index i = 0; i < size(); ++i) {
    const nlohmann::json& entry = value_->is_array() ? (*value_)[i] : *value_;
    numbers.push_back(entry.is_number() ? entry.get<double>() : item(i).number());
  }
}

std::string Json::text() const {
  if (!value_->is_string()) require(false, "a text");
  return value_->get<std::string>();
}

double Json::number() const {
  require(value_->is_number(), "a number");
  return value_->get<double>();
}

Index Json::whole_number() const {
  require(number() == std::trunc(number()) && std::abs(number()) <= 0x1p53, "a whole number");
  return static_cast<Index>(number());
}

std::uint64_t Json::unsigned_number() const {
  if (value_->is_number_unsigned()) return value_->get<std::uint64_t>();
  require(whole_number() >= 0, "at least 0");
  return whole_number();
}

Sense read_sense(const Json& root, Sense otherwise) {
  const std::optional<Json> sense = root.find("sense");
  if (!sense) return otherwise;
  require_known("sense", "sense", sense->text(), {"min", "max"});
  return sense->text() == "min" ? Sense::min : Sense::max;
}

void check_version(const Json& root, Index newest) {
  const std::optional<Json> version = root.find("version");
  if (!version || (version->whole_number() >= 1 && version->whole_number() <= newest)) return;
  version->fail(fmt::format("is {}, but the newest that this release reads is {}",
                            version->whole_number(), newest));
}

std::string json_string(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace quadbound::formats
