#pragma once

#include <string>

#include "front/answer.hpp"
#include "front/cli/process.hpp"

namespace quadbound::cli {

struct SolveRequest : front::Request {
  std::string problem;
  std::string start_file;
  std::string first_stage_file;
  bool uses_mpi = true;
  std::string output;
  std::map<std::string, std::string> tables;  ///< It has the CSV file of each table that is wanted.
  bool json = false;
  bool quiet = false;
};

struct ExplainRequest : front::Request {
  std::string problem;
  bool json = false;
};

struct ReportRequest {
  std::string problem;
  std::string result;
  std::string output;
  std::string title;
};

struct ConvertRequest {
  std::string problem;
  std::string output;
  kinds::OwnValues own;
  std::optional<Index> sample;
  std::uint64_t seed = 0;
};

void solve(SolveRequest request, World& world);
/// The arguments are the stub, "-AMPL", and then the options.
void solve_for_ampl(std::span<char* const> arguments);
void explain(ExplainRequest request);
void report(const ReportRequest& request);
/// It returns false if the result disagrees with the problem.
bool check(const std::string& problem_file, const std::string& result_file);
void convert(const ConvertRequest& request);
void devices();

/// An error names the flag at fault.
front::Answer answer_with_progress(const front::Problem& problem, SolveRequest request,
                                   const Ranks& ranks);

inline std::string table_flag(std::string_view table) {
  return table == "solution" ? "--csv" : "--" + std::string(table) + "-csv";
}

/// It keeps an output from replacing the problem that it was made from.
inline void require_other_file(const std::string& problem, const std::string& output,
                               const std::string& place) {
  if (std::error_code ignored; std::filesystem::equivalent(problem, output, ignored))
    throw InputError(place, "is the problem's own file");
}

}  // namespace quadbound::cli
