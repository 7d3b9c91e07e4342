#pragma once

// This folder serves the command line, C and Python, which all handle problems of any kind.

#include "kinds/kind.hpp"

namespace quadbound::front {

using kinds::Answer, kinds::Problem, kinds::Request;

/// Its keys are the command line's options, with underscores. Throws an InputError for a bad one.
Request request_from(const formats::Json& options);

/// Throws an InputError if one of them belongs to another kind, or to another command.
void require_own(const kinds::OwnValues& options, const kinds::Kind& kind, Command command);

}  // namespace quadbound::front
