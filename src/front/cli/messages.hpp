#pragma once

#include <cstdio>
#include <string>

namespace quadbound::cli {

enum ExitStatus { success = 0, failure = 1, bad_input = 2, missing_resource = 3 };

/// Writes to stderr. What cannot be shown there is no reason to stop.
inline void tell(const std::string& text) {
  static_cast<void>(std::fputs(text.c_str(), stderr));
}

}  // namespace quadbound::cli
