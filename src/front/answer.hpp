#pragma once

#include "front/request.hpp"
#include "kinds/problem_file.hpp"

namespace quadbound::front {

/// Calls the kind's entry point that the request asks for.
Answer answer(const Problem& problem, const Request& request);

/// Of the solution in a result.
Evaluation evaluate(const Problem& problem, const formats::Json& result,
                    const quadbound_communicator* communicator);

}  // namespace quadbound::front
