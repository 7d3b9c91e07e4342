#pragma once

// This reads the SMPS format: a core in MPS, a time file and a stoch file.

#include <array>

#include <quadbound/stochastic.hpp>

#include "formats/text/input_file.hpp"

namespace quadbound::formats {

inline constexpr std::array<std::string_view, 7> smps_extensions{".cor",  ".tim",   ".sto", ".core",
                                                                 ".time", ".stoch", ".smps"};

struct SmpsText {
  std::string text;
  std::string place;  ///< Errors name this, unless it is empty.
};

stochastic::Problem parse_smps(const SmpsText& core, const SmpsText& time, const SmpsText& stoch,
                               std::vector<std::string>& warnings);

/// It finds the other files beside this one, or reads their names from a .smps file.
stochastic::Problem read_smps(const Path& file, std::vector<std::string>& warnings);

}  // namespace quadbound::formats
