#pragma once

#include "formats/json/json_builder.hpp"
#include "kinds/kind.hpp"

namespace quadbound::kinds {

/// It returns the text of a result file. `threads` is as in Options.
std::string result_json(const Problem& problem, const Answer& answer, int threads);

/// This leaves out the later stages of a scenario tree, which may be large.
std::string outline_json(const Problem& problem, Answer answer);
/// It returns those later stages.
LaterStages later_stages(Answer answer);

/// It joins both into a value that reads like the file.
formats::JsonBuilder result_document(const Problem& problem, const Answer& answer);

}  // namespace quadbound::kinds
