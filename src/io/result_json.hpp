#pragma once

#include <string>
#include <vector>

#include <quadbound/stqp.hpp>

#include "io/input_file.hpp"

namespace quadbound::io {

/// What a result file holds.
struct StqpReport {
  stqp::Result result;
  std::vector<Index> clique;  ///< for a graph; numbered from 0 here and from 1 in the file
};

std::string result_json(const StqpReport& report, int threads);

/// Reads the claims that can be checked: the status, sense, figures and solution. Other keys are
/// ignored, so that later releases can add some. Errors name the file.
StqpReport read_result(const Path& file);

}  // namespace quadbound::io
