// The part of solution_json.hpp for the robust family.

#include <fmt/format.h>

#include "io/array_reader.hpp"
#include "io/array_writer.hpp"
#include "io/solution_json.hpp"

namespace quadbound::io {
namespace {

std::string names_member(const std::vector<std::string>& names) {
  return names.empty() ? "" : R"(, "names": [)" + joined(names, json_string) + "]";
}

std::string array_or_null(const Array& array) {
  return array.empty() ? "null" : json_array({array.shape(), array.to_dense()}, 1);
}

std::string figures_json(const robust_portfolio::Figures& figures) {
  return fmt::format(R"({{"objective": {}, "risk": {}, "return": {}}})",
                     json_number(figures.objective), json_number(figures.risk),
                     json_number(figures.mean_return));
}

}  // namespace

std::string solution_json(const robust_qp::Problem& problem, const robust_qp::Result& result) {
  return fmt::format(R"({{"y": {}{}, "worst_cases": [{}]}})", json_list(result.solution.y),
                     names_member(problem.names), joined(result.worst_cases, array_or_null));
}

std::string solution_json(const robust_least_squares::Problem& problem,
                          const robust_least_squares::Solution& solution) {
  return fmt::format(R"({{"y": {}{}}})", json_list(solution.y), names_member(problem.names));
}

std::string solution_json(const robust_portfolio::Problem& problem,
                          const robust_portfolio::Result& result) {
  const auto performance = [](const robust_portfolio::Performance& of) {
    return fmt::format(R"("{}": {{"estimated": {}, "worst": {}}})", to_string(of.model),
                       figures_json(of.estimated), figures_json(of.worst));
  };
  return fmt::format(
      R"({{"weights": {}{}, "periods_per_year": {}, "comparison": {{{}}}, "W": {}}})",
      json_list(result.solution.weights), names_member(problem.names),
      json_number(problem.periods_per_year), joined(result.comparison, performance),
      array_or_null(result.solution.W));
}

std::string solution_json(const adjustable::Problem& problem,
                          const adjustable::Solution& solution) {
  const auto name = [](const auto& symbol) { return json_string(symbol.name); };
  return fmt::format(R"({{"x": {}, "names": [{}], "parameters": [{}], "rule": {}}})",
                     json_list(solution.x), joined(problem.variables, name),
                     joined(problem.parameters, name), array_or_null(solution.rule));
}

std::string diagnosis_json(const adjustable::Diagnosis& diagnosis) {
  return fmt::format(R"({{"constraint_wise": [{}], "theorem": {}, "findings": [{}]}})",
                     joined(diagnosis.constraint_wise, json_string),
                     diagnosis.theorem.empty() ? "null" : json_string(diagnosis.theorem),
                     joined(diagnosis.findings, json_string));
}

robust_qp::Solution read_solution(const robust_qp::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("y"))};
}

robust_least_squares::Solution read_solution(const robust_least_squares::Problem& /*problem*/,
                                             const Json& value) {
  return {read_numbers(value.at("y"))};
}

robust_portfolio::Solution read_solution(const robust_portfolio::Problem& /*problem*/,
                                         const Json& value) {
  return {read_numbers(value.at("weights")), read_optional(value, "W", read_matrix)};
}

adjustable::Solution read_solution(const adjustable::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("x")), read_optional(value, "rule", read_matrix)};
}

}  // namespace quadbound::io
