#pragma once

// What every family does around one of its methods.

#include <functional>
#include <string_view>

#include "backend/backend.hpp"
#include "tree/bracket.hpp"

namespace quadbound::tree {

/// Turns a lack of memory or a GPU's fault into a status and a warning. Whatever the method has
/// found until then stays in the bracket.
void run_guarded(const std::function<void()>& method, Bracket& bracket, Summary& summary);

/// Records the device that was used, and warns if it is not the one that was asked for.
void name_device(const Backend& backend, bool ran_on_host, std::string_view reason,
                 Summary& summary);

}  // namespace quadbound::tree
