// This file registers the kind pooling, with its keys in files and its summary.

#include <quadbound/pooling.hpp>

#include "engine/global/solve.hpp"
#include "formats/lp/lp.hpp"
#include "kinds/pooling/network.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::pooling {
namespace {

using namespace formats;
using namespace kinds::wording;

Input read_input(const Json& value) {
  value.allow_keys({"name", "quality", "minimum", "capacity"});
  std::vector<double> quality;
  value.at("quality").append_numbers(quality);
  return {value.at("name").text(), std::move(quality), value.number_or("minimum", 0),
          value.number_or("capacity", infinity)};
}

Pool read_pool(const Json& value) {
  value.allow_keys({"name", "capacity"});
  return {value.at("name").text(), value.number_or("capacity", infinity)};
}

Output read_output(const Json& value) {
  value.allow_keys({"name", "minimum", "capacity", "quality_min", "quality_max"});
  return {value.at("name").text(), value.number_or("minimum", 0),
          value.number_or("capacity", infinity), read_limits(value.find("quality_min"), -infinity),
          read_limits(value.find("quality_max"), infinity)};
}

Arc read_arc(const Json& value) {
  value.allow_keys({"from", "to", "cost", "capacity"});
  return {value.at("from").text(), value.at("to").text(), value.at("cost").number(),
          value.number_or("capacity", infinity)};
}

Formulation formulation_in(const kinds::OwnValues& options) {
  const auto given = options.find("formulation");
  if (given == options.end() || given->second == "pq") return Formulation::pq;
  return given->second == "p" ? Formulation::p : Formulation::q;
}

class Registration final : public kinds::TypedKind<Problem, Result> {
 public:
  Registration() : TypedKind("pooling", names_of_methods(qcqp::general_methods(Command::solve))) {}

  std::vector<kinds::OwnOption> own_options() const override {
    return {{"formulation", "p, q or pq (default)", {"p", "q", "pq"}}};
  }

  bool has_constraints() const override { return true; }
  quadratic::Model constraints(const kinds::Problem& problem, kinds::Scope scope) const override {
    if (scope != kinds::Scope::whole) return {};
    return formulate(Network(content(problem)), formulation_in({{"formulation", "p"}}));
  }

  bool convert(const kinds::Problem& problem, const kinds::OwnValues& options,
               OutputFile& file) const override {
    write_lp(formulate(Network(content(problem)), formulation_in(options)), file);
    return true;
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    root.allow_keys(
        {"problem", "version", "name", "comment", "inputs", "pools", "outputs", "arcs"});
    Problem problem{
        read_list(root.at("inputs"), read_input), read_list(root.find("pools"), read_pool),
        read_list(root.at("outputs"), read_output), read_list(root.at("arcs"), read_arc)};
    for (Index j = 0; j < std::ssize(problem.outputs); ++j) {
      Output& output = problem.outputs[j];
      for (const auto& [key, limits] : {std::pair("quality_min", &output.quality_min),
                                        std::pair("quality_max", &output.quality_max)}) {
        const std::optional<Json> given = root.at("outputs").item(j).find(key);
        if (!given || !given->is_number() || problem.inputs.empty()) continue;
        limits->assign(problem.inputs[0].quality.size(), given->number());
      }
    }
    const Network checked(problem);
    return problem;
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("flows"))};
  }

  std::string solution_json(const Problem& problem, const Result& result,
                            int /*threads*/) const override {
    const auto ends = [](const Arc& arc) {
      return fmt::format("[{}, {}]", json_string(arc.from), json_string(arc.to));
    };
    return fmt::format(R"({{"flows": {}, "arcs": [{}]}})", json_list(result.solution.flows),
                       joined(problem.arcs, ends));
  }

  LabelledLines solution_lines(const Problem& problem, const Result& result) const override {
    const auto name = [&](Index a) { return problem.arcs[a].from + " -> " + problem.arcs[a].to; };
    return {{"flows", show_nonzeros(result.solution.flows, name)}};
  }

  std::string size_in_words(const Problem& problem) const override {
    return fmt::format("{} inputs, {} pools, {} outputs and {} arcs", problem.inputs.size(),
                       problem.pools.size(), problem.outputs.size(), problem.arcs.size());
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    const auto size = [](const Arc& arc) { return std::abs(arc.cost); };
    return {Sense::min, 1e-12 * size(std::ranges::max(problem.arcs, {}, size))};
  }

  Result run(const kinds::Problem& problem, std::optional<Solution> start,
             const kinds::Request& request) const override {
    const Problem& network = content(problem);
    const Formulation formulation = formulation_in(request.own);
    if (request.command == Command::bound) return bound(network, request.options, formulation);
    return start ? solve_from(network, *start, request.options, formulation)
                 : solve(network, request.options, formulation);
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

}  // namespace quadbound::pooling
