#pragma once

#include <CLI/CLI.hpp>

#include "front/cli/commands.hpp"

namespace quadbound::cli {

template <class Value>
CLI::Option* add_optional(CLI::App& command, const char* name, std::optional<Value>& target,
                          const char* help) {
  return command.add_option_function<Value>(
      name, [&](const Value& value) { target = value; }, help);
}

CLI::Option* add_seed(CLI::App& command, std::uint64_t& seed);
/// These are the options of single kinds. Their switches belong to `solve` alone.
void add_own_options(CLI::App& command, kinds::OwnValues& values, bool has_switches);
void add_solve_options(CLI::App& command, SolveRequest& request);
/// This is a subcommand for each kind, which also runs its generator.
void add_generators(CLI::App& command, std::string& output);

}  // namespace quadbound::cli
