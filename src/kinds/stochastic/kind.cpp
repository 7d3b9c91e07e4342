// This file registers the kind stochastic, with its result's keys and its summary.

#include "engine/global/problem_arrays.hpp"
#include "engine/model/cones.hpp"
#include "engine/scenarios/derived_trees.hpp"
#include "engine/scenarios/expansion.hpp"
#include "formats/json/qcqp_json.hpp"
#include "formats/lp/lp.hpp"
#include "formats/smps/smps.hpp"
#include "kinds/explanation.hpp"
#include "kinds/report.hpp"
#include "kinds/stochastic/described.hpp"
#include "kinds/stochastic/json.hpp"
#include "kinds/stochastic/plans.hpp"
#include "kinds/stochastic/validate.hpp"
#include "kinds/typed_kind.hpp"
#include "linalg/dense.hpp"

namespace quadbound::stochastic {
namespace {

using namespace formats;
using namespace kinds::wording;

std::any read_smps_file(const Path& file, const kinds::Reading& reading) {
  return Described(read_smps(file, reading.warnings));
}

std::optional<Sample> sample_in(const Json& solution) {
  const std::optional<Json> given = solution.find("sample");
  if (!given) return std::nullopt;
  const Sample sample{given->at("size").whole_number(), given->at("seed").unsigned_number()};
  if (sample.size < 1) given->at("size").fail("must be at least 1");
  return sample;
}

class ScenarioResolver final : public kinds::Resolver {
 public:
  ScenarioResolver(const kinds::Kind& kind, Problem problem)
      : kind_(kind), solver_(std::move(problem)) {}

  void update(const Json& changes) override {
    const auto read_stage = [](const Json& value) -> StageUpdate {
      value.allow_keys({"values", "probabilities"});
      const auto read_values = [](const Json& list) {
        return list.is_null() ? Vector() : read_numbers(list);
      };
      return {read_list(value.find("values"), read_values), numbers_if_any(value, "probabilities")};
    };
    const qcqp::Problem& core = solver_.problem().core;
    const Index rows = core.rows.A.empty() ? std::ssize(core.constraints) : core.rows.A.shape()[0];
    solver_.update({read_qcqp_update(changes, count_variables(core), rows, {"stages"}),
                    read_list(changes.find("stages"), read_stage)});
  }
  kinds::Answer solve(const Options& options) override { return {&kind_, solver_.solve(options)}; }
  [[nodiscard]] kinds::Problem problem() const override {
    return {&kind_, Described(solver_.problem())};
  }

 private:
  const kinds::Kind& kind_;
  Solver solver_;
};

class Registration final : public kinds::TypedKind<Described, Result> {
 public:
  Registration() : TypedKind("stochastic", method_names()) {}

  std::vector<kinds::FileFormat> file_formats() const override {
    std::vector<kinds::FileFormat> all;
    all.reserve(smps_extensions.size());
    for (const std::string_view extension : smps_extensions)
      all.push_back({extension, read_smps_file});
    return all;
  }

  void choose_sample(kinds::Problem& problem, Index size, std::uint64_t seed) const override {
    content(problem).sample_to_write = {size, seed};
  }

  bool convert(const kinds::Problem& given, const kinds::OwnValues& /*options*/,
               OutputFile& file) const override {
    const Problem& problem = content(given).problem;
    scenarios::Tree tree =
        grow_tree(validate(problem), content(given).sample_to_write, {}, no_deadline);
    if (has_semidefinite_cone(tree.core))
      throw InputError("core.cones", "an LP file cannot hold a semidefinite cone");
    if (problem.cvar.weight > 0)
      tree = with_cvar(std::move(tree), problem.cvar.weight, problem.cvar.level);
    write_lp(without_cones(expand(tree, scenarios::Naming::by_node, no_deadline)), file);
    return true;
  }

  std::vector<std::string> faults_of(const kinds::Problem& given,
                                     const Claims& claims) const override {
    if (!claims.solution || !claims.solution->find("costs")) return {};
    const Problem& problem = content(given).problem;
    const Solution solution = read_solution(content(given), *claims.solution);
    const scenarios::Tree tree = grow_tree(validate(problem), solution.sample, {}, no_deadline);
    Vector costs;
    try {
      costs = scenarios::evaluate(tree, decisions_of(tree, solution), 1).costs;
    } catch (const InputError&) {
      return {};  // The judgement of the solution has named its fault.
    }
    const double tolerance = 1e-9 * largest_size(costs);
    const auto agree = [&](double found, double stated) {
      return std::abs(found - stated) <= tolerance;
    };
    if (std::ranges::equal(costs, solution.costs, agree)) return {};
    return {"solution.costs are not the costs of the solution's scenarios"};
  }

  bool has_constraints() const override { return true; }
  quadratic::Model constraints(const kinds::Problem& given, kinds::Scope scope) const override {
    const bool is_whole = scope == kinds::Scope::whole;
    const scenarios::Tree tree =
        grow_tree(validate(content(given).problem),
                  is_whole ? content(given).sample_to_write : Sample{1}, {}, no_deadline);
    return is_whole ? expand(tree, scenarios::Naming::by_node, no_deadline)
                    : scenarios::named_first_stage(tree);
  }
  Vector probabilities(const kinds::Problem& given, const Json& solution) const override {
    return grow_tree(validate(content(given).problem), sample_in(solution), {}, no_deadline)
        .leaves()
        .probability;
  }

  bool can_resolve() const override { return true; }
  std::unique_ptr<kinds::Resolver> resolver(const kinds::Problem& problem) const override {
    return std::make_unique<ScenarioResolver>(*this, content(problem).problem);
  }

  bool can_be_shared() const override { return true; }
  bool is_read_whole_by_each_rank() const override { return true; }

  void gather(const kinds::Problem& /*whole*/, kinds::Answer& answer,
              const Ranks& ranks) const override {
    Result& result = outcome(answer);
    Solution& solution = result.solution;
    const auto gather_rows = [&](Values rows, Index width, const std::vector<Index>& nodes) {
      const auto total = static_cast<Index>(ranks.sum_of(static_cast<double>(nodes.size())));
      Vector whole = width > 0 ? ranks.gather(rows, width, total, [&](Index k) { return nodes[k]; })
                               : Vector();
      return Array({ranks.is_first() ? total : 0, width}, std::move(whole));
    };
    ranks.together([&] {
      for (std::size_t d = 0; d < solution.y.size(); ++d)
        solution.y[d] =
            gather_rows(solution.y[d].values(), solution.y[d].shape()[1], result.own_nodes[d]);
      if (!solution.y.empty())
        solution.costs = gather_rows(solution.costs, 1, result.own_nodes.back()).to_dense();
    });
    result.own_nodes.clear();
  }

  kinds::LaterStages take_later_stages(kinds::Answer& answer) const override {
    Solution& solution = outcome(answer).solution;
    return {std::exchange(solution.y, {}), std::exchange(solution.costs, {})};
  }

  void release_data(kinds::Problem& problem) const override { content(problem).problem = {}; }

 private:
  Described from_json(const Json& root, const kinds::Reading& /*reading*/) const override {
    return Described(read_stochastic(root));
  }

  Solution read_solution(const Described& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("x")),
            read_list(value.find("y"), [](const Json& stage) { return read_array(stage); }),
            numbers_if_any(value, "costs"), sample_in(value)};
  }

  std::string solution_json(const Described& problem, const Result& result,
                            int threads) const override {
    const Solution& solution = result.solution;
    std::string text =
        fmt::format(R"({{"x": {}{})", json_list(solution.x), names_member(problem.names));
    text += later_names_member(problem.later_names);
    if (solution.sample) {
      text += fmt::format(R"(, "sample": {{"size": {}, "seed": {}}})", solution.sample->size,
                          solution.sample->seed);
    }
    if (!result.own_nodes.empty()) {
      const auto list_of = [](const std::vector<Index>& nodes) {
        return fmt::format("[{}]", fmt::join(nodes, ", "));
      };
      text += fmt::format(R"(, "own_nodes": [{}])", joined(result.own_nodes, list_of));
    }
    text += R"(, "costs": )";
    append_array(text, Array::view({std::ssize(solution.costs)}, solution.costs), threads);
    text += R"(, "y": [)";
    for (const Array& y : solution.y) {
      if (&y != solution.y.data()) text += ", ";
      append_array(text, y, threads);
    }
    text += "]}";
    return text;
  }

  LabelledLines solution_lines(const Described& problem, const Result& result) const override {
    return {{"first stage", show_nonzeros(result.solution.x, named(problem.names, "x"))}};
  }

  std::string size_in_words(const Described& problem) const override { return problem.words; }

  kinds::CheckTolerance check_tolerance(const Described& given) const override {
    return {given.problem.core.sense, 1e-12 * given.largest_cost};
  }

  Result run(const kinds::Problem& problem, std::optional<Solution> start,
             const kinds::Request& request) const override {
    return stochastic::run(content(problem).problem,
                           {request.options, request.command, {}, request.communicator},
                           start ? &*start : nullptr);
  }

  Evaluation judge(const kinds::Problem& given, const Solution& solution,
                   const quadbound_communicator* communicator) const override {
    const Problem& problem = content(given).problem;
    const scenarios::Tree tree =
        grow_tree(validate(problem), solution.sample, Ranks(communicator), no_deadline);
    return stochastic::judge(tree, problem.cvar, decisions_of(tree, solution), 1);
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Conflict explain(const Problem& problem, const Options& options) {
  return kinds::explain({&kind(), Described(problem)}, options);
}

std::string report(const Problem& problem, const Result& result) {
  return kinds::report_page({&kind(), Described(problem)}, {&kind(), result});
}

Problem read(const std::filesystem::path& file, std::vector<std::string>* warnings) {
  return kinds::read_as<Described>(kind(), file, warnings).problem;
}

}  // namespace quadbound::stochastic
