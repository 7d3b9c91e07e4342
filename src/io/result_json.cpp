#include "io/result_json.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/names.hpp"
#include "io/array_reader.hpp"
#include "io/array_writer.hpp"

namespace quadbound::io {
namespace {

template <class Items, class Write>
std::string joined(const Items& items, const Write& write) {
  std::string text;
  for (const auto& item : items) {
    if (!text.empty()) text += ", ";
    text += write(item);
  }
  return text;
}

std::string solution_json(const StqpReport& report, int threads) {
  if (!report.result.objective) return "null";
  const stqp::Solution& solution = report.result.solution;
  std::string text =
      fmt::format(R"({{"x": {}, "y": [{}])", json_list(solution.x),
                  joined(solution.y, [&](const Array& y) { return json_array(y, threads); }));
  if (!report.clique.empty()) {
    text +=
        fmt::format(R"(, "clique": [{}])",
                    joined(report.clique, [](Index vertex) { return std::to_string(vertex + 1); }));
  }
  text += '}';
  return text;
}

/// One of the enumerators up to `last`, by its name.
template <class Enum>
Enum read_name(const Json& value, Enum last) {
  std::vector<std::string_view> names;
  for (int k = 0; k <= static_cast<int>(last); ++k)
    names.push_back(to_string(static_cast<Enum>(k)));
  require_known(value.place(), value.place(), value.text(), names);
  return static_cast<Enum>(std::ranges::find(names, value.text()) - names.begin());
}

void read_solution(const Json& value, StqpReport& report) {
  report.result.solution.x = read_numbers(value.at("x"));
  if (const auto stages = value.find("y")) {
    for (Index d = 0; d < stages->size(); ++d)
      report.result.solution.y.push_back(read_array(stages->item(d)));
  }
  if (const auto clique = value.find("clique")) {
    for (const Index vertex : read_indices(*clique)) report.clique.push_back(vertex - 1);
  }
}

}  // namespace

std::string result_json(const StqpReport& report, int threads) {
  const stqp::Result& result = report.result;
  const auto figure = [](std::optional<double> value) { return json_number(value.value_or(NAN)); };
  const auto detail = [](const auto& entry) {
    return json_string(entry.first) + ": " + json_list(entry.second);
  };
  return fmt::format(
      R"({{"version": 1, "problem": "stqp", "status": "{}", "sense": "{}",
 "objective": {}, "bound": {}, "gap": {},
 "method": {}, "device": {}, "certified": {}, "nodes": {}, "seconds": {},
 "warnings": [{}],
 "details": {{{}}},
 "solution": {}}}
)",
      to_string(result.status), to_string(result.sense), figure(result.objective),
      figure(result.bound), figure(result.gap), json_string(result.method),
      json_string(result.device), result.certified, result.nodes, figure(result.seconds),
      joined(result.warnings, json_string), joined(result.details, detail),
      solution_json(report, threads));
}

StqpReport read_result(const Path& file) {
  return reading(file.string(), [&] {
    const Json root = Json::read(file);
    check_version(root, 1);
    require_known("problem", "kind", root.at("problem").text(), {"stqp"});
    const auto figure = [&](const char* key) {
      return root.find(key) ? std::optional(root.at(key).number()) : std::nullopt;
    };
    StqpReport report;
    stqp::Result& result = report.result;
    result.status = read_name(root.at("status"), Status::numerical_failure);
    result.sense = read_name(root.at("sense"), Sense::max);
    result.objective = figure("objective");
    result.bound = figure("bound");
    result.gap = figure("gap");
    if (result.objective || root.find("solution")) read_solution(root.at("solution"), report);
    return report;
  });
}

}  // namespace quadbound::io
