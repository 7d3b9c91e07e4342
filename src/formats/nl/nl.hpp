#pragma once

// These are AMPL's formats, as Gay describes them in "Writing .nl Files" and "Hooking Your Solver
// to AMPL". docs/modelling-tools.md says why his library does not read them for us.

#include "engine/model/model.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::formats {

struct NlProblem {
  quadratic::Model model;
  quadratic::Point guess;  ///< It is empty unless the file has a starting value.
};

/// It takes the names from the .col and .row files beside it, if they are there.
NlProblem read_nl(const Path& file, std::vector<std::string>& warnings);

/// This is what an answer must repeat of its problem's file.
struct NlOutline {
  std::vector<Index> options;
  Index variables = 0;
  Index rows = 0;
  Index objectives = 0;
};

NlOutline read_nl_outline(const Path& file);

/// It returns the text of a .sol file. `x` is empty if there is no point.
std::string sol_text(const NlOutline& outline, const std::string& message, const Summary& result,
                     Values x);

}  // namespace quadbound::formats
