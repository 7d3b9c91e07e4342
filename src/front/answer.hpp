#pragma once

// The command line, C and Python all handle problems of any kind through these functions.

#include <string>

#include "formats/json/json_builder.hpp"
#include "kinds/kind.hpp"
#include "kinds/registry.hpp"

namespace quadbound::front {

using kinds::Answer, kinds::Problem, kinds::Request;

/// Its keys are the command line's options, with underscores. A bad one is an InputError.
Request request_from(const formats::Json& options);

/// It throws an InputError if one of them belongs to another kind, or to another command.
void require_own(const kinds::OwnValues& options, const kinds::Kind& kind, Command command);

/// It calls the kind's entry point that the request asks for.
Answer answer(const Problem& problem, const Request& request);

Evaluation evaluate(const Problem& problem, const formats::Json& result,
                    const quadbound_communicator* communicator);

/// It returns the text of a result file. `threads` is as in Options.
std::string result_json(const Problem& problem, const Answer& answer, int threads);

/// This leaves out the later stages of a scenario tree, which may be large.
std::string outline_json(const Problem& problem, Answer answer);
/// It returns those later stages.
kinds::LaterStages later_stages(Answer answer);

/// It joins both into a value that reads like the file.
formats::JsonBuilder result_document(const Problem& problem, const Answer& answer);

}  // namespace quadbound::front
