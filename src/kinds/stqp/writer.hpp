#pragma once

#include <filesystem>
#include <string_view>

#include <quadbound/stqp.hpp>

namespace quadbound::stqp {

/// Writes a problem with dense arrays as JSON. Large arrays go to .npy files beside it, which are
/// named after it. No file is replaced until all are on the disk.
void write_problem(const Problem& problem, std::string_view name,
                   const std::filesystem::path& file);

}  // namespace quadbound::stqp
