// This file registers the kind stqp, with its keys in files and its summary.

#include "formats/dimacs/dimacs.hpp"
#include "kinds/explanation.hpp"
#include "kinds/report.hpp"
#include "kinds/stqp/clique.hpp"
#include "kinds/stqp/files.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/typed_kind.hpp"

namespace quadbound::stqp {
namespace {

using namespace formats;
using namespace kinds::wording;

/// A graph's result also has a clique, whose vertices count from 0 here and from 1 in a file.
struct Found : Result {
  std::vector<Index> clique;
};

constexpr std::string_view graph_format = ".clq";

std::any read_graph(const Path& file, const kinds::Reading& /*reading*/) {
  return Problem{Sense::max, read_dimacs_graph(file), {}, {}};
}

class TreeResolver final : public kinds::Resolver {
 public:
  TreeResolver(const kinds::Kind& kind, Problem problem)
      : kind_(kind), solver_(std::move(problem)) {}

  void update(const Json& changes) override { solver_.update(read_stqp_update(changes)); }
  kinds::Answer solve(const Options& options) override {
    return {&kind_, Found{solver_.solve(options)}};
  }
  [[nodiscard]] kinds::Problem problem() const override { return {&kind_, solver_.problem()}; }

 private:
  const kinds::Kind& kind_;
  Solver solver_;
};

class Registration final : public kinds::TypedKind<Problem, Found> {
 public:
  Registration() : TypedKind("stqp", method_names()) {}

  std::vector<kinds::FileFormat> file_formats() const override {
    return {{graph_format, read_graph}};
  }

  std::unique_ptr<kinds::Generator> generator() const override { return random_trees(); }

  std::vector<std::string> faults_of(const kinds::Problem& problem,
                                     const Claims& claims) const override {
    std::vector<std::string> faults;
    const Status status = claims.summary.status;
    if (status == Status::unbounded ||
        (status == Status::infeasible && !validate(content(problem), 1).has_limits()))
      faults.push_back(fmt::format("a standard quadratic program is never {}", to_string(status)));
    const std::vector<Index> clique =
        read_list(claims.solution ? claims.solution->find("clique") : std::nullopt,
                  [](const Json& vertex) { return vertex.whole_number() - 1; });
    if (!clique.empty() && !is_clique(content(problem).A, clique))
      faults.emplace_back("the vertices in solution.clique are not a clique");
    return faults;
  }

  bool convert(const kinds::Problem& problem, const kinds::OwnValues& /*options*/,
               OutputFile& file) const override {
    write_lp(content(problem), file);
    return true;
  }

  bool has_constraints() const override { return true; }
  quadratic::Model constraints(const kinds::Problem& problem, kinds::Scope scope) const override {
    const CheckedProblem checked = validate(content(problem), 1);
    return constraints_of(checked, scope == kinds::Scope::whole ? std::ssize(checked.stages) : 1);
  }
  Vector probabilities(const kinds::Problem& problem, const Json& /*solution*/) const override {
    return validate(content(problem), 1).stages.back().probability;
  }

  bool can_resolve() const override { return true; }
  std::unique_ptr<kinds::Resolver> resolver(const kinds::Problem& problem) const override {
    return std::make_unique<TreeResolver>(*this, content(problem));
  }

  bool can_be_shared() const override { return true; }

  std::optional<kinds::Problem> read_share(const Json& root,
                                           const kinds::Reading& reading) const override {
    if (!has_scenarios(root)) return std::nullopt;
    sharded::Share share = read_stqp_share(root, reading.threads, reading.warnings, reading.ranks);
    return kinds::Problem{
        .kind = this, .content = std::move(share.problem), .nodes = std::move(share.nodes)};
  }

  void gather(const kinds::Problem& share, kinds::Answer& answer,
              const Ranks& ranks) const override {
    gather_solution(outcome(answer).solution, share.nodes, ranks);
  }

  kinds::LaterStages take_later_stages(kinds::Answer& answer) const override {
    Solution& solution = outcome(answer).solution;
    return {std::exchange(solution.y, {}), std::exchange(solution.costs, {})};
  }

  void release_data(kinds::Problem& problem) const override {
    Problem& tree = content(problem);
    Problem labels{.names = std::move(tree.names)};
    for (Stage& stage : tree.stages) labels.stages.push_back({.names = std::move(stage.names)});
    tree = std::move(labels);
  }

 private:
  Problem from_json(const Json& root, const kinds::Reading& reading) const override {
    return read_stqp(root, reading.threads, reading.warnings, reading.ranks);
  }

  Solution read_solution(const Problem& /*problem*/, const Json& value) const override {
    return {read_numbers(value.at("x")),
            read_list(value.find("y"), [](const Json& stage) { return read_array(stage); })};
  }

  std::string solution_json(const Problem& problem, const Found& result,
                            int threads) const override {
    std::string text = fmt::format(R"({{"x": {}{}, "y": [)", json_list(result.solution.x),
                                   names_member(problem.names));
    for (const Array& y : result.solution.y) {
      if (&y != result.solution.y.data()) text += ", ";
      append_array(text, y, threads);
    }
    text += ']';
    std::vector<std::vector<std::string>> later_names;
    for (const Stage& stage : problem.stages) later_names.push_back(stage.names);
    text += later_names_member(later_names);
    if (!problem.stages.empty()) {
      text += R"(, "costs": )";
      append_array(text, Array::view({std::ssize(result.solution.costs)}, result.solution.costs),
                   threads);
    }
    if (!result.clique.empty()) {
      text += fmt::format(R"(, "clique": [{}])", formats::joined(result.clique, [](Index vertex) {
                            return std::to_string(vertex + 1);
                          }));
    }
    text += '}';
    return text;
  }

  LabelledLines solution_lines(const Problem& problem, const Found& result) const override {
    if (result.clique.empty())
      return {{"first stage", show_nonzeros(result.solution.x, named(problem.names, "x"))}};
    std::string text = fmt::format("{} vertices:", result.clique.size());
    for (const Index vertex : result.clique) text += fmt::format(" {}", vertex + 1);
    return {{"clique", text}};
  }

  std::string size_in_words(const Problem& problem) const override {
    const char* const verb = verb_for(problem.sense);
    std::string sizes = std::to_string(problem.A.shape()[0]);
    if (problem.stages.empty()) return fmt::format("{} over {} decisions", verb, sizes);
    for (const Stage& stage : problem.stages) sizes += fmt::format(" + {}", stage.C.shape()[1]);
    return fmt::format("{} over {} stages and {} scenarios, with {} decisions on a path", verb,
                       problem.stages.size() + 1, problem.stages.back().C.shape()[0], sizes);
  }

  kinds::CheckTolerance check_tolerance(const Problem& problem) const override {
    return {problem.sense, 1e-12 * validate(problem, 1).largest_coefficient};
  }

  Found run(const kinds::Problem& problem, std::optional<Solution> start,
            const kinds::Request& request) const override {
    const Ranks ranks(request.communicator);
    if (start) keep_own_part(*start, problem.nodes, ranks);
    const Problem& tree = content(problem);
    const Options& options = request.options;
    if (ranks.is_shared()) {
      const quadbound_communicator& all = *request.communicator;
      if (request.command == Command::bound) return {sharded::bound(tree, all, options)};
      return {start ? sharded::solve_from(tree, *start, all, options)
                    : sharded::solve(tree, all, options)};
    }
    Found found = TypedKind::run(problem, std::move(start), request);
    if (problem.format == graph_format) found.clique = round_to_clique(tree, options, found);
    return found;
  }

  Evaluation judge(const kinds::Problem& problem, const Solution& given,
                   const quadbound_communicator* communicator) const override {
    const Ranks ranks(communicator);
    if (!ranks.is_shared()) return evaluate(content(problem), given);
    Solution own = given;
    keep_own_part(own, problem.nodes, ranks);
    return sharded::evaluate(content(problem), own, *communicator);
  }
};

}  // namespace

const kinds::Kind& kind() {
  return kinds::instance<Registration>();
}

Problem read(const std::filesystem::path& file) {
  return kinds::read_as<Problem>(kind(), file);
}

Conflict explain(const Problem& problem, const Options& options) {
  return kinds::explain({&kind(), problem}, options);
}

std::string report(const Problem& problem, const Result& result) {
  return kinds::report_page({&kind(), problem}, {&kind(), Found{result}});
}

sharded::Share sharded::read(const std::filesystem::path& file, const Communicator& ranks) {
  std::optional<kinds::Problem> share = kinds::read_share(file, 0, Ranks(&ranks));
  if (!share) throw InputError(file.string(), "holds no scenario tree for the ranks to share");
  return {std::any_cast<Problem>(std::move(share->content)), std::move(share->nodes)};
}

}  // namespace quadbound::stqp
