#pragma once

// The command line, C and Python all handle problems of any kind through these functions.

#include <string>

#include "kinds/registry.hpp"
#include "kinds/result_file.hpp"

namespace quadbound::front {

using kinds::Answer, kinds::Problem, kinds::Request;
using kinds::later_stages, kinds::outline_json, kinds::result_document, kinds::result_json;

/// Its keys are the command line's options, with underscores. A bad one is an InputError.
Request request_from(const formats::Json& options);

/// It throws an InputError if one of them belongs to another kind, or to another command.
void require_own(const kinds::OwnValues& options, const kinds::Kind& kind, Command command);

/// It returns the request's options, with its first stage in the problem's order.
Options options_for(const Problem& problem, const Request& request);

/// It calls the kind's entry point that the request asks for.
Answer answer(const Problem& problem, const Request& request);

Evaluation evaluate(const Problem& problem, const formats::Json& result,
                    const quadbound_communicator* communicator);

}  // namespace quadbound::front
