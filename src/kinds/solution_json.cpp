#include "io/solution_json.hpp"

#include <fmt/format.h>

#include "io/array_reader.hpp"
#include "io/array_writer.hpp"
#include "io/text.hpp"
#include "worst_case/systemic/network.hpp"

namespace quadbound::io {
namespace {

/// A witness of `unbounded` has nothing beside its u.
std::string list_or_null(const std::vector<double>& values) {
  return values.empty() ? "null" : json_list(values);
}

std::vector<double> numbers_if_any(const Json& value, const char* key) {
  return value.find(key) ? read_numbers(value.at(key)) : std::vector<double>();
}

}  // namespace

std::string solution_json(const stqp::Solution& solution, const std::vector<Index>& clique,
                          int threads) {
  std::string text = fmt::format(R"({{"x": {}, "y": [)", json_list(solution.x));
  for (const Array& y : solution.y) {
    if (&y != solution.y.data()) text += ", ";
    append_array(text, y, threads);
  }
  text += ']';
  if (!clique.empty()) {
    text += fmt::format(R"(, "clique": [{}])",
                        joined(clique, [](Index vertex) { return std::to_string(vertex + 1); }));
  }
  text += '}';
  return text;
}

std::string solution_json(const qcqp::Problem& problem, const qcqp::Solution& solution) {
  if (problem.names.empty()) return fmt::format(R"({{"x": {}}})", json_list(solution.x));
  return fmt::format(R"({{"x": {}, "names": [{}]}})", json_list(solution.x),
                     joined(problem.names, json_string));
}

std::string solution_json(const deleveraging::Solution& solution) {
  return fmt::format(R"({{"y1": {}, "y2": {}{}}})", json_list(solution.y1), json_list(solution.y2),
                     solution.shock ? R"(, "shock": )" + json_number(*solution.shock) : "");
}

std::string solution_json(const pooling::Problem& problem, const pooling::Solution& solution) {
  const auto ends = [](const pooling::Arc& arc) {
    return fmt::format("[{}, {}]", json_string(arc.from), json_string(arc.to));
  };
  return fmt::format(R"({{"flows": {}, "arcs": [{}]}})", json_list(solution.flows),
                     joined(problem.arcs, ends));
}

std::string solution_json(const polynomial::Problem& problem,
                          const polynomial::Solution& solution) {
  const auto name = [](const polynomial::Variable& variable) { return json_string(variable.name); };
  return fmt::format(R"({{"x": {}, "names": [{}]}})", json_list(solution.x),
                     joined(problem.variables, name));
}

std::string solution_json(const semidefinite::Solution& solution) {
  return fmt::format(R"({{"x": {}}})", json_list(solution.x));
}

std::string solution_json(const wclo::Solution& solution) {
  return fmt::format(R"({{"u": {}, "x": {}}})", json_list(solution.u), list_or_null(solution.x));
}

std::string solution_json(const systemic_risk::Problem& problem,
                          const systemic_risk::Solution& solution) {
  const std::vector<std::string>& names = problem.names;
  const auto name = [&](Index i) {
    return names.empty() ? std::to_string(i) : json_string(names[i]);
  };
  const std::string defaults =
      solution.payments.empty() ? "null" : "[" + joined(solution.defaults, name) + "]";
  return fmt::format(R"({{"u": {}, "payments": {}, "defaults": {}{}}})", json_list(solution.u),
                     list_or_null(solution.payments), defaults,
                     names.empty() ? "" : R"(, "names": [)" + joined(names, json_string) + "]");
}

std::string solution_json(const tsaro::Solution& solution) {
  return fmt::format(R"({{"z": {}, "u": {}}})", json_list(solution.z), json_list(solution.u));
}

std::string solution_json(const location_transport::Solution& solution) {
  return fmt::format(R"({{"open": {}, "capacity": {}, "u": {}}})", json_list(solution.open),
                     json_list(solution.capacity), json_list(solution.u));
}

std::string solution_json(const mean_risk::Problem& problem, const mean_risk::Result& result) {
  const std::vector<double>& x = result.solution.x;
  const std::string figures =
      fmt::format(R"("x": {}, "mean": {}, "standard_deviation": {})", json_list(x),
                  json_number(result.mean), json_number(result.standard_deviation));
  if (!problem.graph) return "{" + figures + "}";
  const mean_risk::Graph& graph = *problem.graph;
  const auto is_number = [](const std::string& name) {
    return std::to_string(parse_whole_number(name).value_or(0)) == name;
  };
  const bool are_numbers = std::ranges::all_of(graph.names, is_number);
  const auto node = [&](Index i) {
    return graph.names.empty() ? std::to_string(i)
           : are_numbers       ? graph.names[i]
                               : json_string(graph.names[i]);
  };
  std::vector<std::array<Index, 2>> chosen;
  for (std::size_t e = 0; e < x.size(); ++e) {
    if (x[e] > 0.5) chosen.push_back(graph.edges[e]);
  }
  return fmt::format(
      R"({{{}, "edges": [{}]{}}})", figures,
      joined(
          chosen,
          [&](const auto& edge) { return fmt::format("[{}, {}]", node(edge[0]), node(edge[1])); }),
      result.route.empty() ? "" : R"(, "route": [)" + joined(result.route, node) + "]");
}

stqp::Solution read_solution(const stqp::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("x")),
          read_list(value.find("y"), [](const Json& stage) { return read_array(stage); })};
}

qcqp::Solution read_solution(const qcqp::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("x"))};
}

deleveraging::Solution read_solution(const deleveraging::Problem& /*problem*/, const Json& value) {
  deleveraging::Solution solution{read_numbers(value.at("y1")), read_numbers(value.at("y2"))};
  if (const auto shock = value.find("shock")) solution.shock = shock->number();
  return solution;
}

pooling::Solution read_solution(const pooling::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("flows"))};
}

polynomial::Solution read_solution(const polynomial::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("x"))};
}

semidefinite::Solution read_solution(const semidefinite::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("x"))};
}

wclo::Solution read_solution(const wclo::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("u")), numbers_if_any(value, "x")};
}

systemic_risk::Solution read_solution(const systemic_risk::Problem& problem, const Json& value) {
  const auto bank = [&](const Json& item) -> Index {
    if (!item.is_text()) return item.whole_number();
    return std::ranges::find(problem.names, item.text()) - problem.names.begin();
  };
  systemic_risk::Solution solution{read_numbers(value.at("u")), numbers_if_any(value, "payments"),
                                   read_list(value.find("defaults"), bank)};
  if (!value.find("defaults")) solution.defaults = systemic_risk::defaults_of(solution.payments);
  return solution;
}

tsaro::Solution read_solution(const tsaro::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("z")), read_numbers(value.at("u"))};
}

location_transport::Solution read_solution(const location_transport::Problem& /*problem*/,
                                           const Json& value) {
  return {read_numbers(value.at("open")), read_numbers(value.at("capacity")),
          read_numbers(value.at("u"))};
}

mean_risk::Solution read_solution(const mean_risk::Problem& /*problem*/, const Json& value) {
  return {read_numbers(value.at("x"))};
}

std::vector<Index> read_clique(const Json& value) {
  return read_list(value.find("clique"),
                   [](const Json& vertex) { return vertex.whole_number() - 1; });
}

}  // namespace quadbound::io
