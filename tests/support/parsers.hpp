#pragma once

// Every parser behind one signature, for the fuzzers and for the inputs that they have found.

#include <string>
#include <string_view>

namespace quadbound::test {

/// Returns if the parser reads the bytes, or refuses them in a documented way.
void read_or_refuse(const std::string& parser, std::string_view bytes);

}  // namespace quadbound::test
