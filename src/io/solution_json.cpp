#include "io/solution_json.hpp"

#include <fmt/format.h>

#include "io/array_reader.hpp"
#include "io/array_writer.hpp"

namespace quadbound::io {

std::string solution_json(const stqp::Solution& solution, const std::vector<Index>& clique,
                          int threads) {
  std::string text =
      fmt::format(R"({{"x": {}, "y": [{}])", json_list(solution.x),
                  joined(solution.y, [&](const Array& y) { return json_array(y, threads); }));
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

std::vector<Index> read_clique(const Json& value) {
  return read_list(value.find("clique"),
                   [](const Json& vertex) { return vertex.whole_number() - 1; });
}

}  // namespace quadbound::io
