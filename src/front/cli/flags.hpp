#pragma once

// The flags of each command, and where their values go.

#include <CLI/CLI.hpp>

#include "cli/commands.hpp"

namespace quadbound::cli {

template <class Value>
CLI::Option* add_optional(CLI::App& command, const char* name, std::optional<Value>& target,
                          const char* help) {
  return command.add_option_function<Value>(
      name, [&](const Value& value) { target = value; }, help);
}

void add_seed(CLI::App& command, std::uint64_t& seed);
void add_formulation(CLI::App& command, std::string& formulation);
void add_solve_options(CLI::App& command, SolveRequest& request);
/// A subcommand for each kind, which also runs its generator.
void add_generators(CLI::App& command, GenerateRequest& request);

}  // namespace quadbound::cli
