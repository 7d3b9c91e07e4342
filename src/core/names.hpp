#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace quadbound {

/// Throws an InputError that suggests the nearest name unless `name` is in `known`.
/// `kind` says what is named, such as "key" or "method".
void require_known(const std::string& place, std::string_view kind, std::string_view name,
                   const std::vector<std::string_view>& known);

}  // namespace quadbound
