#pragma once

#include "core/output_file.hpp"
#include "engine/global/model.hpp"

namespace quadbound::formats {

/// Names are changed where other readers would not take them, and a range becomes two rows.
void write_lp(const qcqp::Model& model, OutputFile& file);

}  // namespace quadbound::formats
