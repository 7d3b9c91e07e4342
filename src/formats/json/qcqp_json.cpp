#include "formats/json/qcqp_json.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "engine/global/problem_arrays.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"

namespace quadbound::formats {
namespace {

template <class Function>
void read_terms(const Json& value, Function& function) {
  if (const auto Q = value.find("Q")) function.Q = read_array(*Q);
  if (const auto q = value.find("q")) function.q = read_vector(*q);
}

/// One number stands for all, but a list of one is more likely a mistake.
void require_whole_lists(const Json& value, Values lower, Values upper, Index count,
                         const char* items) {
  for (const auto& [key, limits] : {std::pair("lower", lower), std::pair("upper", upper)}) {
    if (limits.size() == 1 && count > 1 && !value.at(key).is_number())
      value.at(key).fail(fmt::format("has 1 entry, but there are {} {}", count, items));
  }
}

std::string name_in(const Json& value) {
  return value.find("name") ? value.at("name").text() : "";
}

qcqp::Constraint read_constraint(const Json& value) {
  value.allow_keys({"Q", "q", "lower", "upper", "name"});
  qcqp::Constraint constraint;
  read_terms(value, constraint);
  constraint.lower = value.number_or("lower", -infinity);
  constraint.upper = value.number_or("upper", infinity);
  constraint.name = name_in(value);
  return constraint;
}

qcqp::Rows read_linear_rows(const Json& value) {
  value.allow_keys({"A", "lower", "upper", "names"});
  qcqp::Rows rows{read_array(value.at("A")), read_limits(value.find("lower"), -infinity),
                  read_limits(value.find("upper"), infinity), texts_of(value.find("names"))};
  if (rows.A.shape().size() != 2) value.at("A").fail("must be a matrix");
  require_whole_lists(value, rows.lower, rows.upper, rows.A.shape()[0], "rows");
  return rows;
}

qcqp::Cone read_cone(const Json& value) {
  value.allow_keys({"type", "A", "b"});
  const std::vector<std::string_view> types{"second-order", "rotated", "semidefinite"};
  const Json type = value.at("type");
  require_known(type.place(), "type", type.text(), types);
  qcqp::Cone cone{
      static_cast<qcqp::Cone::Type>(std::ranges::find(types, type.text()) - types.begin()),
      read_array(value.at("A"))};
  if (const auto b = value.find("b")) cone.b = read_vector(*b);
  return cone;
}

qcqp::Sos read_ordered_set(const Json& value) {
  value.allow_keys({"type", "variables", "weights", "name"});
  const Index type = value.at("type").whole_number();
  if (type != 1 && type != 2) value.at("type").fail(fmt::format("is {}, but must be 1 or 2", type));
  const auto weights = value.find("weights");
  return {static_cast<int>(type), read_indices(value.at("variables")),
          weights ? read_numbers(*weights) : Vector(), name_in(value)};
}

qcqp::Indicator read_indicator(const Json& value) {
  value.allow_keys({"binary", "value", "q", "lower", "upper", "name"});
  const auto given = value.find("value");
  const Index on =
      !given ? 1 : (given->is_boolean() ? Index{given->boolean()} : given->whole_number());
  if (on != 0 && on != 1) given->fail(fmt::format("is {}, but must be 0 or 1", on));
  return {value.at("binary").whole_number(),  on == 1,
          read_vector(value.at("q")),         value.number_or("lower", -infinity),
          value.number_or("upper", infinity), name_in(value)};
}

qcqp::General read_general(const Json& value) {
  value.allow_keys({"type", "result", "variables", "constant", "name"});
  const std::vector<std::string_view> types{"abs", "min", "max", "and", "or"};
  const Json type = value.at("type");
  require_known(type.place(), "type", type.text(), types);
  const auto constant = value.find("constant");
  return {static_cast<qcqp::General::Type>(std::ranges::find(types, type.text()) - types.begin()),
          value.at("result").whole_number(), read_indices(value.at("variables")),
          constant ? std::optional(constant->number()) : std::nullopt, name_in(value)};
}

}  // namespace

qcqp::Update read_qcqp_update(const Json& root, Index variables, Index rows,
                              std::vector<std::string_view> further) {
  further.insert(further.end(), {"q", "constant", "lower", "upper", "row_lower", "row_upper", "Q",
                                 "A", "problem"});
  root.allow_keys(further);
  const auto read = [&](const char* key, double none, Index count) {
    const std::optional<Json> given = root.find(key);
    Vector values = read_limits(given, none);
    if (given && !given->is_number() && values.size() <= 1 && std::ssize(values) < count)
      given->fail(fmt::format("has {} of {} entries", values.size(), count));
    return values;
  };
  const std::optional<Json> constant = root.find("constant");
  return {read("q", NAN, variables),
          constant ? std::optional(constant->number()) : std::nullopt,
          read("lower", -infinity, variables),
          read("upper", infinity, variables),
          read("row_lower", -infinity, rows),
          read("row_upper", infinity, rows),
          read_optional(root, "Q", read_matrix),
          read_optional(root, "A", read_matrix)};
}

qcqp::Problem read_qcqp(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "sense", "objective", "constraints",
                   "lower", "upper", "integer", "names", "rows", "cones", "sos", "indicators",
                   "general", "semicontinuous"});
  qcqp::Problem problem{read_sense(root, Sense::min)};
  const Json objective = root.at("objective");
  objective.allow_keys({"Q", "q", "constant"});
  read_terms(objective, problem.objective);
  problem.objective.constant = objective.number_or("constant", 0);
  problem.constraints = read_list(root.find("constraints"), read_constraint);
  problem.lower = read_limits(root.find("lower"), -infinity);
  problem.upper = read_limits(root.find("upper"), infinity);
  problem.names = read_list(root.find("names"), [](const Json& name) { return name.text(); });
  if (const auto rows = root.find("rows")) problem.rows = read_linear_rows(*rows);
  problem.cones = read_list(root.find("cones"), read_cone);
  const Index variables = count_variables(problem);
  require_whole_lists(root, problem.lower, problem.upper, variables, "variables");
  if (const auto integer = root.find("integer"))
    problem.integer = read_selection(*integer, variables);
  problem.sos = read_list(root.find("sos"), read_ordered_set);
  problem.indicators = read_list(root.find("indicators"), read_indicator);
  problem.general = read_list(root.find("general"), read_general);
  if (const auto semicontinuous = root.find("semicontinuous"))
    problem.semicontinuous = read_selection(*semicontinuous, variables);
  return problem;
}

}  // namespace quadbound::formats
