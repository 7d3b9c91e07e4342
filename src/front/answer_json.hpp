#pragma once

#include <string>

#include "formats/json/json_builder.hpp"
#include "front/answer.hpp"

namespace quadbound::front {

/// The text of a result file. `threads` is as in Options.
std::string result_json(const Problem& problem, const Answer& answer, int threads);

/// The same without the later stages of a scenario tree, which may be large,
std::string outline_json(const Problem& problem, Answer answer);
/// and those.
std::vector<Array> later_stages(Answer answer);

/// Both together, as a value that reads like the file.
formats::JsonBuilder result_document(const Problem& problem, const Answer& answer);

}  // namespace quadbound::front
