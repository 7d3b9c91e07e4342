#pragma once

#include <variant>
#include <vector>

#include "front/problem.hpp"
#include "front/request.hpp"

namespace quadbound::front {

template <class Kind>
using ResultOf = decltype(bound(std::declval<const Kind&>()));

template <class... Kinds>
std::variant<ResultOf<Kinds>...> results_of(const std::variant<Kinds...>&);

/// The result of a problem of any kind.
struct Answer {
  decltype(results_of(io::AnyProblem())) result;
  std::vector<Index> clique;  ///< for a graph

  [[nodiscard]] Summary& summary();
  [[nodiscard]] const Summary& summary() const;
  /// A witness of `unbounded` counts as one.
  [[nodiscard]] bool has_solution() const;

  /// Calls `use` with the problem and the result, as their own types.
  template <class Use>
  [[nodiscard]] auto visit(const Problem& problem, const Use& use) const {
    return std::visit(
        [&]<class Kind>(const Kind& known) { return use(known, std::get<ResultOf<Kind>>(result)); },
        problem.content);
  }
};

/// Calls the library's entry point that the request asks for.
Answer answer(const Problem& problem, const Request& request);

/// Of the solution in a result.
Evaluation evaluate(const Problem& problem, const io::Json& result,
                    const quadbound_communicator* communicator);

/// For the share of a file: gives the first rank the solution of the whole tree.
void gather(const Problem& share, Answer& answer, const Ranks& ranks);

}  // namespace quadbound::front
