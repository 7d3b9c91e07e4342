#include <map>

#include <fmt/format.h>

#include "core/names.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/array_writer.hpp"
#include "formats/text/text.hpp"
#include "kinds/mean_risk/files.hpp"
#include "kinds/mean_risk/model.hpp"
#include "linalg/fields.hpp"

namespace quadbound::mean_risk {

using namespace formats;

namespace {

/// The structure names are in the order of Structure.
std::vector<std::string_view> structure_names() {
  return {"shortest-path", "assignment", "spanning-tree", "tour"};
}

/// If the count of nodes is given and the ends are whole numbers, they are indices. Otherwise they
/// are names, of nodes in the order in which they appear.
void take_ends(const EdgeList& list, Graph& graph) {
  const auto are_indices = [](const auto& ends) {
    return parse_whole_number(ends[0]) && parse_whole_number(ends[1]);
  };
  if (graph.nodes > 0 && graph.names.empty() && std::ranges::all_of(list.ends, are_indices)) {
    for (const auto& [from, to] : list.ends)
      graph.edges.push_back({*parse_whole_number(from), *parse_whole_number(to)});
    return;
  }
  const bool are_listed = !graph.names.empty();
  std::map<std::string, Index> places;
  for (const std::string& name : graph.names) places.emplace(name, std::ssize(places));
  std::map<std::string, std::string> spellings;
  for (std::size_t e = 0; e < list.ends.size(); ++e) {
    const auto node = [&](const std::string& name) {
      const auto [place, is_new] = places.emplace(name, std::ssize(places));
      if (!is_new) return place->second;
      const std::string line = fmt::format("line {}", list.lines[e]);
      if (are_listed) throw InputError(line, excerpt(name) + " is not among graph.names");
      const auto [first, is_distinct] =
          spellings.emplace(lower_case(name.substr(0, name.find_last_not_of('.') + 1)), name);
      if (!is_distinct) {
        throw InputError(
            line, fmt::format("{} looks like {}; if they are two nodes, list all in graph.names",
                              excerpt(name), excerpt(first->second)));
      }
      graph.names.push_back(name);
      return place->second;
    };
    graph.edges.push_back({node(list.ends[e][0]), node(list.ends[e][1])});
  }
}

void read_edges(const Json& value, Problem& problem) {
  Graph& graph = *problem.graph;
  if (const std::optional<Path> file = csv_file_of(value)) {
    return reading(value.place() + ": " + file->string(), [&] {
      const EdgeList list = read_edge_list(*file, table_options_of(value));
      take_ends(list, graph);
      problem.c = list.costs;
      std::vector<Index> diagonal;
      for (Index e = 0; e < std::ssize(list.variances); ++e)
        diagonal.insert(diagonal.end(), {e, e});
      if (!diagonal.empty())
        problem.Q =
            Array::sparse({std::ssize(list.ends), std::ssize(list.ends)}, diagonal, list.variances);
    });
  }
  const Array pairs = read_array(value);
  if (pairs.shape().size() != 2 || pairs.shape()[1] != 2 || pairs.shape()[0] > 100'000'000) {
    value.fail(fmt::format("has shape {}, but must be a list of pairs of nodes",
                           describe_shape(pairs.shape())));
  }
  graph.edges.resize(pairs.shape()[0]);
  for (Index k = 0; const double node : pairs.to_dense()) {
    if (node != std::trunc(node) || std::abs(node) > 0x1p53) {
      throw InputError(fmt::format("{}[{}]", value.place(), k / 2),
                       fmt::format("has {}, which is not a node's index", node));
    }
    graph.edges[k / 2][k % 2] = static_cast<Index>(node);
    ++k;
  }
}

/// Where nodes have names, a number is first taken for a name.
Index read_node(const Json& value, const Graph& graph) {
  const std::string name = value.is_text() ? value.text() : std::to_string(value.whole_number());
  const auto found = std::ranges::find(graph.names, name);
  if (found != graph.names.end()) return found - graph.names.begin();
  const bool has_numbers_as_names = !graph.names.empty() && parse_whole_number(graph.names[0]);
  if (value.is_text() || has_numbers_as_names) value.fail("no node is named " + excerpt(name));
  return value.whole_number();
}

void read_graph(const Json& value, Problem& problem) {
  value.allow_keys({"type", "nodes", "edges", "source", "target", "names"});
  const std::vector<std::string_view> types = structure_names();
  const std::string type = value.at("type").text();
  require_known("graph.type", "type", type, types);
  Graph& graph = problem.graph.emplace();
  graph.type = static_cast<Structure>(std::ranges::find(types, type) - types.begin());
  graph.names = read_list(value.find("names"), [](const Json& name) { return name.text(); });
  if (value.find("nodes")) graph.nodes = value.at("nodes").whole_number();
  read_edges(value.at("edges"), problem);
  if (!value.find("nodes"))
    graph.nodes = graph.names.empty() ? value.at("nodes").whole_number() : std::ssize(graph.names);
  if (graph.type == Structure::shortest_path) {
    graph.source = read_node(value.at("source"), graph);
    graph.target = read_node(value.at("target"), graph);
  } else if (value.find("source") || value.find("target")) {
    value.fail("has a source or a target, which only a shortest-path has");
  }
}

std::vector<double> read_bounds(const Json& root, const char* key, double none, Index n) {
  // A bound that is given as null is no bound, which is an error here, and not the default.
  if (root.has(key) && !root.find(key)) return {none};
  std::vector<double> bounds = read_limits(root.find(key), none);
  if (bounds.size() == 1 && n > 1 && !root.at(key).is_number())
    root.at(key).fail(fmt::format("has 1 entry, but there are {} variables", n));
  return bounds;
}

}  // namespace

Problem read_mean_risk(const Json& root, int threads) {
  root.allow_keys({"problem", "version", "name", "comment", "c", "Q", "beta", "epsilon", "lower",
                   "upper", "integer", "A", "b", "Aeq", "beq", "graph", "loadings",
                   "factor_covariance", "specific_variances"});
  Problem problem;
  if (const auto graph = root.find("graph")) read_graph(*graph, problem);
  if (problem.c.empty() || root.find("c")) problem.c = read_numbers(root.at("c"));
  if (const auto Q = root.find("Q")) problem.Q = read_array(*Q);
  problem.loadings = read_optional(root, "loadings", read_matrix);
  problem.factor_covariance = read_optional(root, "factor_covariance", read_matrix);
  problem.specific_variances = read_optional(root, "specific_variances", read_numbers);
  if (root.find("beta") && root.find("epsilon"))
    root.at("epsilon").fail("stands for beta, so only one of them may be given");
  problem.beta = root.number_or("beta", beta_for(root.number_or("epsilon", 0.5)));
  problem.lower = read_bounds(root, "lower", -infinity, std::ssize(problem.c));
  problem.upper = read_bounds(root, "upper", infinity, std::ssize(problem.c));
  if (const auto integer = root.find("integer");
      integer && !(integer->is_boolean() && integer->boolean())) {
    problem.integer = integer->is_boolean() ? std::vector<Index>()
                                            : read_selection(*integer, std::ssize(problem.c));
  }
  problem.A = read_optional(root, "A", read_matrix);
  problem.b = read_optional(root, "b", read_numbers);
  problem.Aeq = read_optional(root, "Aeq", read_matrix);
  problem.beq = read_optional(root, "beq", read_numbers);
  static_cast<void>(Model(problem, threads));
  return problem;
}

void write_problem(const Problem& problem, std::string_view name, const Path& file) {
  ProblemOutput json(file);
  json.write(
      fmt::format("{{\"problem\": \"mean-risk\", \"version\": 1, \"name\": {}, \"beta\": {},\n "
                  "\"c\": {},\n \"Q\": {},\n",
                  json_string(name), json_number(problem.beta), json_list(problem.c),
                  json.place(problem.Q, "Q")));
  if (const std::optional<Graph>& graph = problem.graph) {
    const bool is_path = graph->type == Structure::shortest_path;
    json.write(fmt::format(
        R"( "graph": {{"type": "{}", "nodes": {},{} "edges": [{}]}}}})",
        structure_names()[static_cast<int>(graph->type)], graph->nodes,
        is_path ? fmt::format(R"( "source": {}, "target": {},)", graph->source, graph->target) : "",
        joined(graph->edges,
               [](const auto& edge) { return fmt::format("[{}, {}]", edge[0], edge[1]); })));
  } else {
    json.write(fmt::format(" \"integer\": {},\n \"A\": {},\n \"b\": {}}}", !problem.integer,
                           json.place(problem.A, "A"),
                           json.place(Array::view({std::ssize(problem.b)}, problem.b), "b")));
  }
  json.write("\n");
  json.commit();
}

}  // namespace quadbound::mean_risk
