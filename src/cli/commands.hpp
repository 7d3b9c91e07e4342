#pragma once

#include <algorithm>
#include <string>

#include <quadbound/error.hpp>
#include <quadbound/options.hpp>

#include "stqp/generate.hpp"

namespace quadbound::cli {

struct SolveRequest {
  std::string problem;
  Options options;
  std::string output;
  bool json = false;
  bool quiet = false;
};

struct GenerateRequest {
  std::string kind;
  stqp::Recipe recipe;
  std::string returns;
  std::string output;
};

void solve(const SolveRequest& request);
void bound(const SolveRequest& request);
/// False if the result disagrees with the problem.
bool check(const std::string& problem_file, const std::string& result_file);
void generate(const GenerateRequest& request);
void convert(const std::string& problem_file, const std::string& output);
void devices();

/// Runs `call`, and respells an error in the field "time_limit" as one in "--time-limit".
template <class Call>
auto blaming_flags(const Call& call) {
  try {
    return call();
  } catch (const InputError& error) {
    const std::string message = error.what();
    std::string field = message.substr(0, message.find(':'));
    std::replace(field.begin(), field.end(), '_', '-');
    throw InputError("--" + field, message.substr(field.size() + 2));
  }
}

}  // namespace quadbound::cli
