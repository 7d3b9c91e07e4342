#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <variant>
#include <vector>

#include <quadbound/error.hpp>

#include "core/numbers.hpp"
#include "formats/text/input_file.hpp"

namespace quadbound::kinds {

struct Flag {
  enum Presence { optional, required };

  const char* name;
  /// The unsigned number is a seed. With no target, the flag is taken and ignored.
  std::variant<std::monostate, Index*, double*, std::uint64_t*, std::string*,
               std::vector<std::string>*>
      target;
  const char* help;
  Presence presence = optional;
  // These name an earlier flag.
  const char* needs = nullptr;
  const char* excludes = nullptr;
};

inline Flag seed_flag(std::uint64_t& seed) {
  return {"--seed", &seed, "Seed of all random choices (default 0)"};
}

/// This is a subcommand of `generate`. Its flags fill in its recipe.
class Generator {
 public:
  using Warn = std::function<void(const std::string&)>;

  Generator(const char* its_name, const char* its_help) : name(its_name), help(its_help) {}
  Generator(const Generator&) = delete;
  Generator& operator=(const Generator&) = delete;
  virtual ~Generator() = default;

  virtual std::vector<Flag> flags() = 0;
  virtual void write(const formats::Path& file, const Warn& warn) = 0;

  const char* const name;
  const char* const help;
};

/// The flag for the field "time_limit" is "--time-limit".
inline std::string flag_for(std::string_view field) {
  std::string flag = "--" + std::string(field);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

/// It runs `call`, and has an error in a field name that field's flag.
template <class Call>
auto naming_flags(const Call& call) {
  try {
    return call();
  } catch (const InputError& error) {
    const std::string message = error.what();
    const std::size_t end = message.find(':');
    throw InputError(flag_for(message.substr(0, end)), message.substr(end + 2));
  }
}

}  // namespace quadbound::kinds
