#pragma once

#include "kinds/kind.hpp"

namespace quadbound::kinds {

/// It returns one page of static HTML. `result` is the value of a result's file. It is verified
/// first, and one that disagrees with the problem is an InputError.
std::string report_page(const Problem& problem, const formats::Json& result,
                        std::string_view title = {});

std::string report_page(const Problem& problem, const Answer& answer);

}  // namespace quadbound::kinds
