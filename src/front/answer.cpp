#include "front/answer.hpp"

#include <fmt/format.h>

#include "formats/json/array_reader.hpp"
#include "formats/json/common_keys.hpp"

namespace quadbound::front {
namespace {

/// It returns nothing if the result has no solution.
std::optional<formats::Json> solution_in(const formats::Json& result, const Problem& problem) {
  formats::check_version(result, 1);
  const std::string_view name = problem.kind->name();
  if (const auto kind = result.find("problem"); kind && kind->text() != name)
    kind->fail(fmt::format("is {:?}, but the problem's kind is {}", kind->text(), name));
  if (result.member("solution").is_null()) return std::nullopt;
  return result.at("solution");
}

/// It is a result, or just the numbers. Where both have names, they match the two up.
Vector first_stage_in(const formats::Json& given, const Problem& problem) {
  if (!given.is_object() || given.array() != nullptr) return formats::read_numbers(given);
  const std::optional<formats::Json> solution = solution_in(given, problem);
  if (!solution) throw InputError("solution", "is null, so there is no plan to value");
  Vector x = formats::read_numbers(solution->at("x"));
  const std::vector<std::string> theirs = formats::texts_of(solution->find("names"));
  const std::vector<std::string> ours = problem.kind->variable_names(problem);
  if (theirs == ours || theirs.size() != x.size() || ours.size() != x.size()) return x;
  Vector ordered;
  for (const std::string& name : ours) {
    const auto found = std::ranges::find(theirs, name);
    if (found == theirs.end()) solution->at("names").fail(fmt::format("lacks {:?}", name));
    ordered.push_back(x[found - theirs.begin()]);
  }
  return ordered;
}

void require_fitting_ranks(const Problem& problem, const Ranks& ranks) {
  require_shareable(*problem.kind, ranks);
  if (!ranks.is_shared() && !problem.nodes.empty())
    throw InputError("communicator", "is missing, but the problem is the share of one rank");
}

}  // namespace

Options options_for(const Problem& problem, const Request& request) {
  Options options = request.options;
  if (request.first_stage) {
    options.planning.first_stage = formats::reading(
        "first_stage", [&] { return first_stage_in(*request.first_stage, problem); });
  }
  return options;
}

Answer answer(const Problem& problem, const Request& request) {
  const Ranks ranks(request.communicator);
  Answer found;
  ranks.together([&] {
    require_own(request.own, *problem.kind, request.command);
    if (request.command == Command::bound && request.start)
      throw InputError("start", "belongs to solve, and not to bound");
    require_fitting_ranks(problem, ranks);
    std::optional<formats::Json> start;
    if (request.start)
      start = formats::reading("start", [&] { return solution_in(*request.start, problem); });
    Request resolved = request;
    resolved.options = options_for(problem, request);
    found = problem.kind->answer(problem, start, resolved);
    std::vector<std::string>& warnings = found.summary().warnings;
    if (request.start && !start) warnings.insert(warnings.begin(), "the start has no solution");
    warnings.insert(warnings.begin(), problem.warnings.begin(), problem.warnings.end());
  });
  return found;
}

Evaluation evaluate(const Problem& problem, const formats::Json& result,
                    const quadbound_communicator* communicator) {
  const Ranks ranks(communicator);
  Evaluation found;
  ranks.together([&] {
    require_fitting_ranks(problem, ranks);
    const std::optional<formats::Json> solution = solution_in(result, problem);
    if (!solution) throw InputError("solution", "is null, so there is nothing to evaluate");
    found = problem.kind->evaluator(problem, *solution, communicator)();
  });
  return found;
}

}  // namespace quadbound::front
