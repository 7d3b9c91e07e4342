#pragma once

#include "kinds/kind.hpp"

namespace quadbound::kinds {

struct Verification {
  std::optional<Evaluation> point;  ///< This is the solution, judged from the problem alone.
  std::vector<std::string> faults;  ///< They say where the result disagrees with the problem.
};

/// It checks all but the bound, which only a solve can prove.
Verification verify(const Problem& problem, const formats::Claims& claims);

}  // namespace quadbound::kinds
