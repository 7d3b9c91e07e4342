// This file registers the kind mean-risk, with its keys in files and its summary.

#include "formats/text/text.hpp"
#include "kinds/mean_risk/files.hpp"
#include "kinds/mean_risk/search.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::mean_risk {
namespace {

using namespace formats;
using namespace kinds::wording;
using kinds::Flag;

std::any read_tour(const Path& file, const kinds::Reading& /*reading*/) {
  return read_tsplib(read_text(file));
}

std::string show_edges(const Graph& graph, const Result& result) {
  constexpr std::size_t most_shown = 40;
  const auto name = [&](Index node) {
    return graph.names.empty() ? std::to_string(node) : graph.names[node];
  };
  std::vector<std::string> parts(result.route.size());
  std::ranges::transform(result.route, parts.begin(), name);
  for (std::size_t e = 0; result.route.empty() && e < result.solution.x.size(); ++e) {
    if (result.solution.x[e] > 0.5)
      parts.push_back(name(graph.edges[e][0]) + " - " + name(graph.edges[e][1]));
  }
  if (const std::size_t count = parts.size(); count > most_shown) {
    parts.resize(most_shown);
    parts.push_back(fmt::format("and {} more", count - most_shown));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

class RandomProblems final : public kinds::Generator {
 public:
  RandomProblems() : Generator("mean-risk", "Rows or a graph, with uncertain costs") {}

  std::vector<Flag> flags() override {
    return {{"--family", &recipe_.family,
             "continuous, binary, path, assignment, tree, grid-tree or tour", Flag::required},
            {"--size", &recipe_.size, "Variables, nodes, or the side of a grid", Flag::required},
            {"--rows", &recipe_.rows, "continuous and binary: rows"},
            {"--tightness", &recipe_.tightness, "A row's side over its sum (default 0.5)"},
            {"--epsilon", &recipe_.epsilon, "The risk level (default 0.5, for beta = 1)"},
            kinds::seed_flag(recipe_.seed)};
  }

  void write(const Path& file, const Warn& /*warn*/) override {
    const Problem problem = kinds::naming_flags([&] { return generate(recipe_); });
    write_problem(problem,
                  fmt::format("{} {}, seed {}", recipe_.family, recipe_.size, recipe_.seed), file);
  }

 private:
  Recipe recipe_;
};

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("mean-risk", method_names) {}

  std::vector<kinds::FileFormat> file_formats() const override { return {{".tsp", read_tour}}; }

  std::unique_ptr<kinds::Generator> generator() const override {
    return std::make_unique<RandomProblems>();
  }

  bool convert(const kinds::Problem& problem, const kinds::OwnValues& /*options*/,
               OutputFile& file) const override {
    write_lp(content(problem), file);
    return true;
  }

  bool takes_callbacks() const override { return true; }

  void attach(const kinds::Callbacks& callbacks, kinds::Problem& problem) const override {
    content(problem).oracle = callbacks.oracle;
    content(problem).heuristic = callbacks.heuristic;
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& reading) const override {
    return read_mean_risk(root, reading.threads);
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("x"))};
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    const std::vector<double>& x = result.solution.x;
    const std::string figures =
        fmt::format(R"("x": {}, "mean": {}, "standard_deviation": {})", json_list(x),
                    json_number(result.mean), json_number(result.standard_deviation));
    if (!problem.graph) return "{" + figures + "}";
    const Graph& graph = *problem.graph;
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
        joined(chosen,
               [&](const auto& edge) {
                 return fmt::format("[{}, {}]", node(edge[0]), node(edge[1]));
               }),
        result.route.empty() ? "" : R"(, "route": [)" + joined(result.route, node) + "]");
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    const char* const label = !problem.graph         ? "solution"
                              : result.route.empty() ? "edges"
                                                     : "route";
    return {{"mean", show_value(result.mean)},
            {"deviation", show_value(result.standard_deviation)},
            {label, problem.graph ? show_edges(*problem.graph, result)
                                  : show_nonzeros(result.solution.x, indexed("x"))}};
  }

  std::string size_in_words(const Problem& problem) const override {
    if (problem.graph)
      return fmt::format("{} nodes and {} edges", problem.graph->nodes, problem.c.size());
    return fmt::format("{} variables ({} integer), with {} rows", problem.c.size(),
                       problem.integer ? problem.integer->size() : problem.c.size(),
                       problem.b.size() + problem.beq.size());
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {Sense::min, 1e-12 * largest_size(problem.c)};
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::mean_risk
