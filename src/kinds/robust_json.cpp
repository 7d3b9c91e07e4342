#include "io/robust_json.hpp"

#include <fmt/format.h>

#include "core/names.hpp"
#include "io/array_reader.hpp"
#include "io/returns.hpp"
#include "io/set_json.hpp"
#include "robust/adjustable/stages.hpp"
#include "robust/least_squares.hpp"
#include "robust/portfolio/history.hpp"
#include "robust/qp.hpp"

namespace quadbound::io {
namespace {

bool flag_of(const Json& value, const char* key, bool otherwise = false) {
  return value.find(key) ? value.at(key).boolean() : otherwise;
}

std::vector<std::string> texts_of(const std::optional<Json>& list) {
  return read_list(list, [](const Json& item) { return item.text(); });
}

/// All but its set, whose shape may depend on the number of variables.
robust_qp::Function read_certain_part(const Json& value) {
  value.allow_keys({"Q", "A", "r", "root", "b", "c", "uncertainty", "a", "D", "name"});
  return {.Q = read_optional(value, "Q", read_matrix),
          .A = read_optional(value, "A", read_matrix),
          .r = read_optional(value, "r", read_numbers),
          .root = flag_of(value, "root"),
          .b = read_optional(value, "b", read_numbers),
          .c = value.number_or("c", 0),
          .a = read_optional(value, "a", read_numbers),
          .D = read_optional(value, "D", read_matrix)};
}

robust_qp::Function with_set(robust_qp::Function function, const Json& value, Index n) {
  if (const auto set = value.find("uncertainty")) {
    function.uncertainty = read_set(*set, function.A.empty() ? n : function.A.shape()[0],
                                    function.A.empty() && function.Q.empty() ? 1 : n);
  }
  return function;
}

/// Gives A, b and the names. The intercept is the last column.
void read_regression(const Json& root, robust_least_squares::Problem& problem) {
  const Json data = root.at("data");
  const std::optional<Path> file = csv_file_of(data);
  if (!file) data.fail(R"(must be {"file": "NAME.csv"})");
  const std::string response_name = root.at("response").text();
  std::vector<std::string> wanted = texts_of(root.find("predictors"));
  if (root.find("predictors")) wanted.push_back(response_name);
  const Table table = reading("data: " + file->string(), [&] {
    return parse_table(read_text(*file), Gaps::forbidden, wanted, table_options_of(data));
  });
  const Index response = find_columns("response", {response_name}, table.column_names)[0];
  problem.names = root.find("predictors") ? texts_of(root.at("predictors")) : table.column_names;
  if (!root.find("predictors")) problem.names.erase(problem.names.begin() + response);
  const std::vector<Index> predictors =
      find_columns("predictors", problem.names, table.column_names);
  if (std::ranges::count(predictors, response) > 0)
    throw InputError("predictors", "must not include the response");
  const bool has_intercept = flag_of(root, "intercept", true);
  const Matrix cells(table.values.shape()[0], table.values.shape()[1], table.values.to_dense());
  Vector entries;
  for (Index i = 0; i < cells.rows(); ++i) {
    problem.b.push_back(cells[i][response]);
    for (const Index j : predictors) entries.push_back(cells[i][j]);
    if (has_intercept) entries.push_back(1);
  }
  if (problem.radius.size() == 1) problem.radius = Vector(predictors.size(), problem.radius[0]);
  if (problem.radius.size() != predictors.size()) {
    throw InputError("uncertainty.radius", fmt::format("must be one number, or one for each of {}",
                                                       fmt::join(problem.names, ", ")));
  }
  if (has_intercept) {
    problem.names.emplace_back("intercept");
    problem.radius.push_back(0);
  }
  problem.A = {{cells.rows(), std::ssize(problem.names)}, std::move(entries)};
}

}  // namespace

robust_qp::Problem read_robust_qp(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "objective", "constraints", "A", "b",
                   "Aeq", "beq", "lower", "upper", "names"});
  robust_qp::Problem problem{.objective = read_certain_part(root.at("objective")),
                             .A = read_optional(root, "A", read_matrix),
                             .b = read_optional(root, "b", read_numbers),
                             .Aeq = read_optional(root, "Aeq", read_matrix),
                             .beq = read_optional(root, "beq", read_numbers),
                             .lower = read_limits(root.find("lower"), -infinity),
                             .upper = read_limits(root.find("upper"), infinity),
                             .names = texts_of(root.find("names"))};
  const Index n = count_variables(problem);
  problem.objective = with_set(problem.objective, root.at("objective"), n);
  problem.constraints = read_list(root.find("constraints"), [&](const Json& value) {
    return with_set(read_certain_part(value), value, n);
  });
  model_of(problem);
  return problem;
}

robust_least_squares::Problem read_robust_least_squares(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "A", "b", "names", "data", "response",
                   "predictors", "intercept", "uncertainty"});
  const Json set = root.at("uncertainty");
  set.allow_keys({"norm", "radius", "b_radius"});
  const Json radius = set.at("radius");
  robust_least_squares::Problem problem{
      .norm = read_matrix_norm(set.at("norm")),
      .radius = radius.is_number() ? Vector{radius.number()} : read_numbers(radius),
      .b_radius = set.number_or("b_radius", 0)};
  const bool has_data = root.find("data").has_value();
  for (const char* key : has_data ? std::array{"A", "b", "names"}
                                  : std::array{"response", "predictors", "intercept"}) {
    if (root.find(key)) throw InputError(key, has_data ? "cannot stand beside data" : "needs data");
  }
  if (has_data) {
    read_regression(root, problem);
  } else {
    problem.A = read_array(root.at("A"));
    problem.b = read_numbers(root.at("b"));
    problem.names = texts_of(root.find("names"));
  }
  validate(problem);
  return problem;
}

robust_portfolio::Problem read_robust_portfolio(const Json& root,
                                                std::vector<std::string>& warnings) {
  root.allow_keys({"problem", "version", "name", "comment", "returns", "risk_aversion",
                   "confidence", "model", "names", "periods_per_year"});
  Returns returns = read_returns(root.at("returns"), Gaps::forbidden, warnings);
  robust_portfolio::Problem problem{std::move(returns.values), root.at("risk_aversion").number()};
  problem.confidence = root.number_or("confidence", problem.confidence);
  problem.names = root.find("names") ? texts_of(root.at("names")) : returns.names;
  problem.periods_per_year = root.number_or("periods_per_year", returns.periods_per_year);
  if (const auto model = root.find("model")) {
    const std::vector<std::string_view> names{"nominal", "robust", "chance"};
    require_known("model", "model", model->text(), names);
    problem.model = static_cast<robust_portfolio::Model>(std::ranges::find(names, model->text()) -
                                                         names.begin());
  }
  validate(problem);
  return problem;
}

adjustable::Problem read_adjustable(const Json& root) {
  root.allow_keys({"problem", "version", "name", "comment", "sense", "variables", "parameters",
                   "couplings", "objective", "constraints"});
  const auto read_variable = [](const Json& value) {
    value.allow_keys({"name", "lower", "upper", "adjustable", "integer", "observes"});
    adjustable::Variable variable{value.at("name").text(), value.number_or("lower", -infinity),
                                  value.number_or("upper", infinity), flag_of(value, "adjustable"),
                                  flag_of(value, "integer")};
    if (value.find("observes")) variable.observes = texts_of(value.at("observes"));
    return variable;
  };
  const auto read_parameter = [](const Json& value) -> adjustable::Parameter {
    value.allow_keys({"name", "lower", "upper"});
    return {value.at("name").text(), value.number_or("lower", -infinity),
            value.number_or("upper", infinity)};
  };
  const auto read_coupling = [](const Json& value) -> adjustable::Coupling {
    value.allow_keys({"parameters", "uncertainty"});
    const std::vector<std::string> names = texts_of(value.at("parameters"));
    return {names, read_set(value.at("uncertainty"), std::ssize(names), 1)};
  };
  adjustable::Problem problem{read_sense(root, Sense::min),
                              read_list(root.at("variables"), read_variable),
                              read_list(root.find("parameters"), read_parameter),
                              root.at("objective").text(),
                              texts_of(root.find("constraints")),
                              read_list(root.find("couplings"), read_coupling)};
  const adjustable::Stages checked(problem);
  return problem;
}

}  // namespace quadbound::io
