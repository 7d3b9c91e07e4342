#pragma once

#include <algorithm>
#include <string>

#include <quadbound/error.hpp>
#include <quadbound/options.hpp>
#include <quadbound/pooling.hpp>

#include "cli/world.hpp"
#include "front/request.hpp"
#include "io/returns.hpp"
#include "mean_risk/generate.hpp"
#include "qcqp/deleveraging/generate.hpp"
#include "stqp/generate.hpp"
#include "worst_case/systemic/generate.hpp"
#include "worst_case/two_stage/generate.hpp"

namespace quadbound::cli {

struct SolveRequest : front::Request {
  std::string problem;
  std::string start_file;
  bool uses_mpi = true;
  std::string output;
  bool json = false;
  bool quiet = false;
};

struct GenerateRequest {
  stqp::Recipe tree;
  std::string returns;
  io::ReturnsQuery history{.missing = "keep"};
  deleveraging::Recipe trades;
  systemic_risk::Recipe banks;
  std::string liabilities;
  location_transport::Recipe sites;
  mean_risk::Recipe risks;
  Index steps = 0;
  std::string output;
};

struct ConvertRequest {
  std::string problem;
  std::string output;
  std::string formulation;
};

void solve(SolveRequest request, World& world);
/// False if the result disagrees with the problem.
bool check(const std::string& problem_file, const std::string& result_file);
void generate_stqp(const GenerateRequest& request);
void generate_deleveraging(const GenerateRequest& request);
void generate_systemic_risk(const GenerateRequest& request);
void generate_location_transport(const GenerateRequest& request);
void generate_mean_risk(const GenerateRequest& request);
void generate_optimal_control(const GenerateRequest& request);
void convert(const ConvertRequest& request);
void devices();

/// Keeps an output from replacing the problem that it was made from.
inline void require_other_file(const std::string& problem, const std::string& output,
                               const std::string& place) {
  if (std::error_code ignored; std::filesystem::equivalent(problem, output, ignored)) {
    throw InputError(place, "is the problem's own file");
  }
}

/// Runs `call`, and respells an error in the field "time_limit" as one in "--time-limit". Faults
/// that only solving shows, in the fields "c" and "xi", are blamed on `file`.
template <class Call>
auto blaming_flags(const Call& call, const std::string& file = "") {
  try {
    return call();
  } catch (const InputError& error) {
    const std::string message = error.what();
    std::string field = message.substr(0, message.find(':'));
    if (field == "c" || field == "xi") throw InputError(file, message);
    if (field.starts_with("solution") || field.starts_with("start.") || field.starts_with("start["))
      throw InputError("--start", message);
    std::replace(field.begin(), field.end(), '_', '-');
    throw InputError("--" + field, message.substr(field.size() + 2));
  }
}

}  // namespace quadbound::cli
