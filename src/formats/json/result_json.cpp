#include "formats/json/result_json.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/array_writer.hpp"
#include "formats/json/common_keys.hpp"

namespace quadbound::formats {
namespace {

/// This is one of the enumerators up to `last`, by its name.
template <class Enum>
Enum read_name(const Json& value, Enum last) {
  std::vector<std::string_view> names;
  for (int k = 0; k <= static_cast<int>(last); ++k)
    names.push_back(to_string(static_cast<Enum>(k)));
  require_known(value.place(), value.place(), value.text(), names);
  return static_cast<Enum>(std::ranges::find(names, value.text()) - names.begin());
}

std::string duals_member(const std::optional<Duals>& duals) {
  if (!duals) return "";
  const auto list_of = [](const std::vector<double>& values) { return json_list(values); };
  const auto member = [](const char* key, const auto& items, const auto& write) {
    return items.empty() ? "" : fmt::format(R"(, "{}": [{}])", key, joined(items, write));
  };
  return fmt::format("\n \"duals\": {{\"rows\": {}, \"bounds\": {}{}{}}},", list_of(duals->rows),
                     list_of(duals->bounds), member("row_names", duals->row_names, json_string),
                     member("cones", duals->cones, list_of));
}

}  // namespace

std::string result_json(std::string_view kind, const Summary& result, std::string solution,
                        std::string_view diagnosis) {
  const auto figure = [](std::optional<double> value) { return json_number(value.value_or(NAN)); };
  const auto detail = [](const auto& entry) {
    return json_string(entry.first) + ": " + json_list(entry.second);
  };
  const auto moment = [&](const Progress& now) {
    return fmt::format("[{}, {}, {}]", figure(now.seconds), figure(now.objective),
                       figure(now.bound));
  };
  const auto if_read = [&](std::string_view name) {
    return kind.empty() ? "null" : json_string(name);
  };
  const double in_kernels = std::min(result.kernel_seconds, result.seconds);
  const std::string head = fmt::format(
      R"({{"version": 1, "problem": {}, "status": "{}", "sense": {},
 "objective": {}, "bound": {}, "gap": {},
 "method": {}, "device": {}, "ranks": {}, "certified": {}, "nodes": {}, "seconds": {},
 "timings": {{"kernels": {}, "host": {}}},
 "warnings": [{}],
 "details": {{{}}},
 "trace": [{}],{}{}{}
 "solution": )",
      if_read(kind), to_string(result.status), if_read(to_string(result.sense)),
      figure(result.objective), figure(result.bound), figure(result.gap),
      json_string(result.method), json_string(result.device), result.ranks, result.certified,
      result.nodes, figure(result.seconds), figure(in_kernels), figure(result.seconds - in_kernels),
      joined(result.warnings, json_string), joined(result.details, detail),
      joined(result.trace, moment), duals_member(result.duals),
      result.ray.empty() ? "" : fmt::format("\n \"ray\": {},", json_list(result.ray)),
      diagnosis.empty() ? "" : fmt::format("\n \"diagnosis\": {},", diagnosis));
  // In place, because a tree's solution can take a hundred megabytes.
  solution.insert(0, head).append("}\n");
  return solution;
}

Claims claims_of(const Json& root) {
  check_version(root, 1);
  const auto figure = [&](const char* key) {
    return root.find(key) ? std::optional(root.at(key).number()) : std::nullopt;
  };
  Claims claims{root.at("problem").text()};
  Summary& result = claims.summary;
  result.status = read_name(root.at("status"), Status::numerical_failure);
  result.sense = read_name(root.at("sense"), Sense::max);
  result.objective = figure("objective");
  result.bound = figure("bound");
  result.gap = figure("gap");
  claims.solution = result.objective ? root.at("solution") : root.find("solution");
  return claims;
}

Claims read_result(const Path& file) {
  return reading(file.string(), [&] { return claims_of(Json::read(file)); });
}

Duals duals_of(const Json& duals) {
  // A problem may have no rows.
  const auto prices = [](const Json& list) {
    return list.is_list() && list.size() == 0 ? Vector() : read_numbers(list);
  };
  return {prices(duals.at("rows")), prices(duals.at("bounds")), texts_of(duals.find("row_names")),
          read_list(duals.find("cones"), prices)};
}

Summary whole_summary_of(const Json& root) {
  Summary result = claims_of(root).summary;
  result.certified = flag_of(root, "certified", true);
  if (const auto method = root.find("method")) result.method = method->text();
  if (const auto device = root.find("device")) result.device = device->text();
  if (const auto nodes = root.find("nodes")) result.nodes = nodes->whole_number();
  result.seconds = root.number_or("seconds", 0);
  result.warnings = texts_of(root.find("warnings"));
  result.ray = numbers_if_any(root, "ray");
  if (const auto details = root.find("details")) {
    for (const std::string& key : details->keys())
      result.details[key] = read_limits(details->at(key), NAN);
  }
  if (const auto duals = root.find("duals")) result.duals = duals_of(*duals);
  result.trace = read_list(root.find("trace"), [](const Json& entry) {
    if (entry.size() != 3) entry.fail("must be [seconds, objective, bound]");
    const auto figure = [&](Index k) {
      return entry.item(k).is_null() ? std::nullopt : std::optional(entry.item(k).number());
    };
    return Progress{.objective = figure(1), .bound = figure(2), .seconds = entry.item(0).number()};
  });
  return result;
}

}  // namespace quadbound::formats
