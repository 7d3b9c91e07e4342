#pragma once

// Every parser behind one signature, for the fuzzers and for the inputs that they have found.

#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace quadbound::test {

/// Each either reads the bytes or throws an InputError.
const std::map<std::string, std::function<void(std::string_view)>>& parsers();

}  // namespace quadbound::test
