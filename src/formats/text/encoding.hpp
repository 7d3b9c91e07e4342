#pragma once

#include <string>

namespace quadbound::formats {

/// The text as UTF-8, without a byte-order mark, and with "\n" as the only line end. A byte that is
/// not part of a UTF-8 character is read as Windows-1252. Throws an InputError for anything else.
std::string decode_text(std::string bytes);

}  // namespace quadbound::formats
