#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <quadbound/result.hpp>

#include "formats/json/json.hpp"

namespace quadbound::formats {

/// `solution` and any `diagnosis` are JSON already. `kind` is empty if the problem was not read.
std::string result_json(std::string_view kind, const Summary& result, std::string solution,
                        std::string_view diagnosis = {});

struct Claims {
  std::string kind;
  Summary summary;  ///< This is the status, the sense and the figures.
  std::optional<Json> solution;
};

/// Other keys are ignored, so that later releases can add some.
Claims claims_of(const Json& root);
/// Errors name the file.
Claims read_result(const Path& file);
/// It also has the warnings, the trace, the prices of rows and bounds, and what else describes a
/// solve. A result of an earlier release may lack some.
Summary whole_summary_of(const Json& root);
Duals duals_of(const Json& duals);

}  // namespace quadbound::formats
