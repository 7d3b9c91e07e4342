#include "front/answer.hpp"

#include <fmt/format.h>

#include "core/shape.hpp"
#include "io/solution_json.hpp"
#include "stqp/clique.hpp"

namespace quadbound::front {
namespace {

/// Nothing if the result has no solution.
template <class Kind>
auto solution_in(const io::Json& result, const Kind& known, const Problem& problem) {
  using Solution = decltype(ResultOf<Kind>::solution);
  io::check_version(result, 1);
  if (const auto kind = result.find("problem"); kind && kind->text() != problem.kind())
    kind->fail(fmt::format("is {:?}, but the problem's kind is {}", kind->text(), problem.kind()));
  if (result.member("solution").is_null()) return std::optional<Solution>();
  return std::optional<Solution>(io::read_solution(known, result.at("solution")));
}

Index total_of(const std::vector<Index>& nodes, const Ranks& ranks) {
  return static_cast<Index>(ranks.sum_of(static_cast<double>(nodes.size())));
}

/// The solution of a share of a file may be that of the whole tree.
void keep_own_part(stqp::Solution& solution, const Problem& share, const Ranks& ranks) {
  for (std::size_t d = 0; d < share.nodes.size(); ++d) {
    const Index total = total_of(share.nodes[d], ranks);
    if (d < solution.y.size() && solution.y[d].shape()[0] == total)
      solution.y[d] = select_rows(solution.y[d], share.nodes[d]);
  }
}

template <class Kind, class Solution>
ResultOf<Kind> result_of(const Kind& known, const std::optional<Solution>& start,
                         const Request& request) {
  const Options& options = request.options;
  if (request.command == Command::bound) return bound(known, options);
  if constexpr (std::is_same_v<Kind, deleveraging::Problem>) {
    if (request.largest_shock) return largest_shock(known, options);
  }
  return start ? solve_from(known, *start, options) : solve(known, options);
}

pooling::Result result_of(const pooling::Problem& network,
                          const std::optional<pooling::Solution>& start, const Request& request) {
  const pooling::Formulation formulation = formulation_named(request.formulation);
  if (request.command == Command::bound) return bound(network, request.options, formulation);
  return start ? solve_from(network, *start, request.options, formulation)
               : solve(network, request.options, formulation);
}

stqp::Result shared_result_of(const stqp::Problem& share,
                              const std::optional<stqp::Solution>& start, const Request& request) {
  const quadbound_communicator& ranks = *request.communicator;
  if (request.command == Command::bound) return stqp::sharded::bound(share, ranks, request.options);
  return start ? stqp::sharded::solve_from(share, *start, ranks, request.options)
               : stqp::sharded::solve(share, ranks, request.options);
}

void require_applicable(const Request& request, const Problem& problem, const Ranks& ranks) {
  const auto only_for = [&](std::string_view kind, const char* field, bool is_given) {
    if (!is_given || problem.kind() == kind) return;
    throw InputError(field, fmt::format("is only for problems of the kind {}", kind));
  };
  only_for("pooling", "formulation", !request.formulation.empty());
  only_for("deleveraging", "largest_shock", request.largest_shock);
  if (request.command == Command::bound && (request.start || request.largest_shock))
    throw InputError(request.start ? "start" : "largest_shock",
                     "belongs to solve, and not to bound");
  if (request.start && request.largest_shock)
    throw InputError("start", "cannot be used in the search for the largest shock");
  if (ranks.is_shared() && problem.kind() != "stqp") refuse_to_share(problem.kind());
  if (!ranks.is_shared() && !problem.nodes.empty())
    throw InputError("communicator", "is missing, but the problem is the share of one rank");
}

template <class Kind>
Answer answer_to(const Kind& known, const Problem& problem, const Request& request,
                 const Ranks& ranks) {
  decltype(solution_in(*request.start, known, problem)) start;
  if (request.start)
    start = io::reading("start", [&] { return solution_in(*request.start, known, problem); });
  Answer found;
  if constexpr (std::is_same_v<Kind, stqp::Problem>) {
    if (start) keep_own_part(*start, problem, ranks);
    stqp::Result result = ranks.is_shared() ? shared_result_of(known, start, request)
                                            : result_of(known, start, request);
    if (problem.is_graph) found.clique = stqp::round_to_clique(known, request.options, result);
    found.result = std::move(result);
  } else {
    found.result = result_of(known, start, request);
  }
  std::vector<std::string>& warnings = found.summary().warnings;
  if (request.start && !start) warnings.insert(warnings.begin(), "the start has no solution");
  warnings.insert(warnings.begin(), problem.warnings.begin(), problem.warnings.end());
  return found;
}

}  // namespace

Summary& Answer::summary() {
  return std::visit([](Summary& known) -> Summary& { return known; }, result);
}

const Summary& Answer::summary() const {
  return std::visit([](const Summary& known) -> const Summary& { return known; }, result);
}

bool Answer::has_solution() const {
  const bool has_witnesses = std::holds_alternative<wclo::Result>(result) ||
                             std::holds_alternative<systemic_risk::Result>(result);
  return summary().objective || (has_witnesses && summary().status == Status::unbounded);
}

Answer answer(const Problem& problem, const Request& request) {
  const Ranks ranks(request.communicator);
  Answer found;
  ranks.together([&] {
    require_applicable(request, problem, ranks);
    found = std::visit([&](const auto& known) { return answer_to(known, problem, request, ranks); },
                       problem.content);
  });
  return found;
}

Evaluation evaluate(const Problem& problem, const io::Json& result,
                    const quadbound_communicator* communicator) {
  const Ranks ranks(communicator);
  const auto judge = [&]<class Kind>(const Kind& known) {
    auto solution = solution_in(result, known, problem);
    if (!solution) throw InputError("solution", "is null, so there is nothing to evaluate");
    if constexpr (std::is_same_v<Kind, stqp::Problem>) {
      keep_own_part(*solution, problem, ranks);
      if (ranks.is_shared()) return stqp::sharded::evaluate(known, *solution, *communicator);
    }
    return evaluate(known, *solution);
  };
  Evaluation found;
  ranks.together([&] {
    require_applicable({}, problem, ranks);
    found = std::visit(judge, problem.content);
  });
  return found;
}

void gather(const Problem& share, Answer& answer, const Ranks& ranks) {
  std::vector<Array>& stages = std::get<stqp::Result>(answer.result).solution.y;
  ranks.together([&] {
    for (std::size_t d = 0; d < stages.size(); ++d) {
      const std::vector<Index>& nodes = share.nodes[d];
      const Index total = total_of(nodes, ranks);
      const Index width = stages[d].shape()[1];
      Vector whole =
          ranks.gather(stages[d].values(), width, total, [&](Index k) { return nodes[k]; });
      if (ranks.is_first()) stages[d] = {{total, width}, std::move(whole)};
    }
  });
}

}  // namespace quadbound::front
