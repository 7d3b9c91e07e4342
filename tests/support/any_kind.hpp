#pragma once

// Problems of every kind, as the command line sees them.

#include <string>
#include <vector>

#include "front/answer.hpp"

namespace quadbound::test {

/// A small problem of each kind, as files of the repository.
std::vector<std::string> one_of_each_kind();

front::Problem problem_in(const std::string& file);

/// Checks that the solution is feasible and has the stated value.
void check_solution(const front::Problem& problem, const front::Answer& answer);

}  // namespace quadbound::test
