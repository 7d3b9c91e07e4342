#pragma once

// These read and write the LP format.

#include <string>
#include <string_view>
#include <vector>

#include "core/output_file.hpp"
#include "engine/global/model.hpp"

namespace quadbound::formats {

/// It reads CPLEX's LP format. Errors name the line.
qcqp::Model read_lp(std::string_view text, std::vector<std::string>& warnings);

/// Names are changed where other readers would not take them, and a range becomes two rows.
void write_lp(const qcqp::Model& model, OutputFile& file);

}  // namespace quadbound::formats
