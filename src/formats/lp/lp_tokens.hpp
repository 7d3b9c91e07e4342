#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/numbers.hpp"

namespace quadbound::formats {

enum class LpSection {
  minimise,
  maximise,
  constraints,
  lazy,
  user_cuts,
  bounds,
  general,
  binary,
  semicontinuous,
  sos,
  general_constraints,
  end,
  unsupported,
};

struct LpToken {
  enum class Kind {
    name,
    number,
    symbol,    ///< This is one of + - * ^ / [ ] : ( ) , or > for an arrow.
    relation,  ///< Its text is <, > or =.
    section,
    end_of_file,
  };

  Kind kind;
  std::string_view text;
  Index line;
  double number = 0;
  LpSection section = LpSection::unsupported;

  [[nodiscard]] bool is(char symbol) const { return kind == Kind::symbol && text[0] == symbol; }
  [[noreturn]] void fail(const std::string& cause) const;
};

/// The last two are ends of the file, so that a parser can always look one ahead.
std::vector<LpToken> lp_tokens(std::string_view text, std::vector<std::string>& warnings);

/// It says whether some reader would take the name for a keyword or for a number.
bool is_lp_keyword(std::string_view name);

}  // namespace quadbound::formats
