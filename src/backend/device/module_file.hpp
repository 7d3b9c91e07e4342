#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

namespace quadbound {

/// A module of this installation or build, such as "libquadbound_cuda.so".
std::optional<std::filesystem::path> find_module(std::string_view name);

}  // namespace quadbound
