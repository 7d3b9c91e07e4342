#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace quadbound {

/// It throws an InputError that suggests the nearest name unless `name` is in `known`. `kind` says
/// what is named, such as "key" or "method".
void require_known(const std::string& place, std::string_view kind, std::string_view name,
                   const std::vector<std::string_view>& known);

/// It requires none, or `count` different ones. `what` is in the plural.
void require_names(const std::vector<std::string>& names, std::int64_t count, const char* what);

/// The text is as in "a, b or c". There must be at least two.
std::string list_alternatives(const std::vector<std::string_view>& names);

}  // namespace quadbound
