#include "formats/json/common_keys.hpp"

#include "formats/json/array_reader.hpp"
#include "formats/json/array_writer.hpp"
#include "formats/text/text.hpp"

namespace quadbound::formats {

double read_norm(const Json& root) {
  const Json norm = root.at("norm");
  if (norm.is_number()) return norm.number();
  if (!norm.is_text() || parse_number(norm.text()) != infinity)
    norm.fail("must be a number of at least 1, or \"inf\"");
  return infinity;
}

std::string json_norm(double norm) {
  return norm == infinity ? "\"inf\"" : json_number(norm);
}

bool flag_of(const Json& value, const char* key, bool otherwise) {
  return value.find(key) ? value.at(key).boolean() : otherwise;
}

std::vector<std::string> texts_of(const std::optional<Json>& list) {
  return read_list(list, [](const Json& item) { return item.text(); });
}

std::vector<double> numbers_if_any(const Json& value, const char* key) {
  return value.find(key) ? read_numbers(value.at(key)) : std::vector<double>();
}

std::string list_or_null(const std::vector<double>& values) {
  return values.empty() ? "null" : json_list(values);
}

std::string array_or_null(const Array& array) {
  return array.empty() ? "null" : json_array({array.shape(), array.to_dense()}, 1);
}

std::string names_member(const std::vector<std::string>& names) {
  return names.empty() ? "" : R"(, "names": [)" + joined(names, json_string) + "]";
}

std::string later_names_member(const std::vector<std::vector<std::string>>& names) {
  if (std::ranges::all_of(names, &std::vector<std::string>::empty)) return "";
  const auto list_of = [](const auto& own) {
    return fmt::format("[{}]", joined(own, json_string));
  };
  return fmt::format(R"(, "y_names": [{}])", joined(names, list_of));
}

}  // namespace quadbound::formats
