#include "kinds/tables.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/csv/csv_writer.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"
#include "formats/json/result_json.hpp"

namespace quadbound::kinds {
namespace {

using formats::CsvWriter, formats::Json;

bool is_vector(const Json& value) {
  return value.is_list() && value.size() > 0 && value.item(0).is_number();
}

/// A flow is named after the ends of its arc.
std::vector<std::string> labels_in(const Json& solution) {
  if (!solution.find("arcs")) return formats::texts_of(solution.find("names"));
  return read_list(solution.find("arcs"), [](const Json& ends) {
    return fmt::format("{}", fmt::join(formats::texts_of(ends), " -> "));
  });
}

std::string solution_csv(const Json& solution) {
  CsvWriter table;
  table.add_header({"name", "value"});
  for (const auto& [name, value] : named_values(solution)) {
    table.add(name);
    table.add(value);
    table.end_row();
  }
  return table.text();
}

std::string duals_csv(const Duals& duals, const std::vector<std::string>& variables) {
  CsvWriter table;
  table.add_header({"kind", "name", "price"});
  const auto add_all = [&](std::string_view kind, const Vector& prices,
                           const std::vector<std::string>& names, const std::string& array) {
    for (std::size_t k = 0; k < prices.size(); ++k) {
      table.add(kind);
      table.add(k < names.size() && !names[k].empty() ? names[k] : fmt::format("{}[{}]", array, k));
      table.add(prices[k]);
      table.end_row();
    }
  };
  add_all("row", duals.rows, duals.row_names, "row");
  add_all("bound", duals.bounds, variables, "x");
  for (Index k = 0; const Vector& cone : duals.cones)
    add_all("cone", cone, {}, fmt::format("cones[{}]", k++));
  return table.text();
}

/// Each scenario has its last stage's decisions too.
std::string costs_csv(const Problem& problem, const Json& solution) {
  const Vector costs = read_numbers(solution.at("costs"));
  // One rank's share does not know the others' probabilities.
  const Vector probabilities =
      problem.nodes.empty() ? scenario_probabilities(problem, solution) : Vector();
  const Index last = solution.at("y").size() - 1;
  const Vector decisions = read_array(solution.at("y").item(last)).to_dense();
  const std::size_t width = decisions.size() / costs.size();
  const std::optional<Json> stages = solution.find("y_names");
  const std::vector<std::string> names =
      stages ? formats::texts_of(stages->item(last)) : std::vector<std::string>();
  CsvWriter table;
  for (const char* heading : {"scenario", "probability", "cost"}) table.add(heading);
  for (std::size_t i = 0; i < width; ++i)
    table.add(i < names.size() ? names[i] : fmt::format("y[{}]", i));
  table.end_row();
  for (std::size_t k = 0; k < costs.size(); ++k) {
    table.add(std::to_string(k));
    table.add(probabilities.empty() ? NAN : probabilities[k]);
    table.add(costs[k]);
    for (const double value : Values(decisions).subspan(k * width, width)) table.add(value);
    table.end_row();
  }
  return table.text();
}

}  // namespace

std::vector<NamedValue> named_values(const Json& solution) {
  const std::vector<std::string> labels = labels_in(solution);
  const auto is_labelled = [&](const std::string& key) {
    // These are a shock and lists of indices.
    constexpr std::array<std::string_view, 4> others{"u", "clique", "defaults", "route"};
    return is_vector(solution.member(key)) && solution.at(key).size() == std::ssize(labels) &&
           std::ranges::count(others, key) == 0;
  };
  std::vector<std::string> keys = solution.keys();
  std::erase(keys, "costs");
  std::stable_partition(keys.begin(), keys.end(),
                        [&](const auto& key) { return is_vector(solution.member(key)); });
  const bool is_alone = std::ranges::count_if(keys, is_labelled) == 1;
  std::vector<NamedValue> all;
  for (const std::string& key : keys) {
    const Json member = solution.member(key);
    if (member.is_number()) all.push_back({key, member.number()});
    if (!is_vector(member)) continue;
    const bool has_labels = is_labelled(key);
    for (std::size_t k = 0; const double value : read_limits(member, NAN)) {
      const std::string label = has_labels ? labels[k] : std::to_string(k);
      all.push_back({has_labels && is_alone ? label : fmt::format("{}[{}]", key, label), value});
      ++k;
    }
  }
  return all;
}

Vector scenario_probabilities(const Problem& problem, const Json& solution) {
  Vector probabilities = problem.kind->probabilities(problem, solution);
  const Json costs = solution.at("costs");
  if (costs.size() != std::ssize(probabilities))
    costs.fail(fmt::format("has {} entries, but there are {} scenarios", costs.size(),
                           probabilities.size()));
  return probabilities;
}

std::vector<std::string_view> table_names() {
  return {"solution", "duals", "costs"};
}

std::optional<std::string> csv_of(std::string_view table, const Problem& problem,
                                  const Json& result) {
  require_known("table", "table", table, table_names());
  const std::optional<Json> solution = result.find("solution");
  if (!solution) return std::nullopt;
  if (table == "solution") return solution_csv(*solution);
  if (table == "duals" && result.find("duals"))
    return duals_csv(formats::duals_of(result.at("duals")), texts_of(solution->find("names")));
  if (table == "costs" && solution->find("costs") && is_vector(solution->at("costs")))
    return costs_csv(problem, *solution);
  return std::nullopt;
}

}  // namespace quadbound::kinds
