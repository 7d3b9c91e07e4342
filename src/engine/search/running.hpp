#pragma once

// What every family does around one of its methods.

#include <functional>
#include <string_view>

#include "backend/backend.hpp"
#include "core/watch.hpp"
#include "engine/proof/bracket.hpp"
#include "engine/search/checkpoint.hpp"

namespace quadbound::search {

/// Turns a lack of memory or a GPU's fault into a status and a warning, and ends a method that is
/// overdue. Whatever the method has found until then stays in the bracket.
void run_guarded(const std::function<void()>& method, proof::Bracket& bracket, Summary& summary,
                 const Ranks& ranks = {});

/// The same for a whole solve, with the checkpoints that its options ask for. The watch holds it to
/// the memory limit, and then stands down.
void run_resumably(const std::function<void()>& method, const Options& options,
                   const Subject& subject, proof::Bracket& bracket, Summary& summary);

/// The result of a solve that was overdue before its method began.
Summary unbegun(const Overdue& overdue, Sense sense, const Options& options);

/// Whether a start is feasible. If not, the solve gets a warning.
bool accepts_start(double violation, Summary& summary);
/// The same, with an InputError.
void require_feasible_start(double violation);

/// Records the device that was used, and warns if it is not the one that was asked for.
void name_device(const Backend& backend, bool ran_on_host, std::string_view reason,
                 Summary& summary);

}  // namespace quadbound::search
