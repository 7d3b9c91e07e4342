#include "support/parsers.hpp"

#include <functional>
#include <map>

#include <quadbound/polynomial.hpp>
#include <quadbound/stochastic.hpp>

#include "core/archive.hpp"
#include "core/fingerprint.hpp"
#include "engine/search/checkpoint_file.hpp"
#include "formats/csv/returns.hpp"
#include "formats/json/array_reader.hpp"
#include "formats/json/result_json.hpp"
#include "front/answer.hpp"
#include "kinds/mean_risk/files.hpp"
#include "kinds/report.hpp"
#include "kinds/tables.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

Path as_file(const Path& name, std::string_view bytes) {
  static const Scratch scratch;
  return scratch.write(name, bytes);
}

auto problem_parser(const char* name) {
  return [name](std::string_view bytes) { kinds::read_problem(as_file(name, bytes), 1); };
}

auto array_parser(const char* name) {
  return [name](std::string_view bytes) {
    formats::read_array_file(as_file(name, bytes), formats::Gaps::forbidden);
  };
}

/// Each reader of tables gets its turn, whatever the others make of the file.
void parse_tables(std::string_view bytes) {
  const Path file = as_file("table.csv", bytes);
  static const Path banks = as_file("banks.json", R"({"problem": "systemic-risk", "norm": 2,
      "liabilities": {"file": "table.csv"}, "assets": [1, 1], "shocks": [[1], [1]]})");
  std::vector<std::string> notes;
  input_error_of([&] { mean_risk::read_edge_list(file); });
  input_error_of([&] { formats::read_returns(file, {}, notes); });
  input_error_of([&] { formats::read_returns(file, {.columns = {"a"}, .from = "2020"}, notes); });
  input_error_of([&] { kinds::read_problem(banks, 1); });
  formats::read_array_file(file, formats::Gaps::forbidden);
}

/// The core, the time file and the stoch file stand one after the other, with form feeds between.
void parse_smps(std::string_view bytes) {
  for (const char* name : {"model.cor", "model.tim"}) {
    const std::size_t end = std::min(bytes.find('\f'), bytes.size());
    as_file(name, bytes.substr(0, end));
    bytes.remove_prefix(std::min(end + 1, bytes.size()));
  }
  const stochastic::Problem problem = stochastic::read(as_file("model.sto", bytes));
  evaluate(problem, {.sample = stochastic::Sample{3}});
}

void parse_polynomial(std::string_view bytes) {
  const std::size_t end = std::min(bytes.find('\n'), bytes.size());
  polynomial::Problem problem{Sense::min, {{"x", -1, 1}, {"y", 0, 2}, {"z[1]", 1, 3}}};
  problem.objective = bytes.substr(0, end);
  if (end < bytes.size()) problem.constraints.emplace_back(bytes.substr(end));
  evaluate(problem, {{0, 1, 2}});
}

void read_as_result(const front::Problem& problem, const formats::Json& result) {
  input_error_of([&] { kinds::report_page(problem, result); });
  for (const std::string_view table : kinds::table_names())
    input_error_of([&] { kinds::csv_of(table, problem, result); });
  front::evaluate(problem, result, nullptr);
}

/// As the result of the sample of its own kind.
void parse_result(std::string_view bytes) {
  static const std::vector<front::Problem> problems = [] {
    std::vector<front::Problem> all;
    for (const char* name :
         {"inline", "mixed", "trades", "blending", "budget", "banks", "hiring", "sites", "grid",
          "can", "cone", "sets", "heating", "investor", "coupled", "outages"}) {
      all.push_back(kinds::read_problem(source_file("tests/samples/v1") / name += ".json", 1));
    }
    return all;
  }();
  const Path file = as_file("result.json", bytes);
  input_error_of([&] { formats::read_result(file); });
  const formats::Json result = formats::Json::read(file);
  for (const front::Problem& problem : problems) {
    if (problem.kind->name() == result.at("problem").text()) read_as_result(problem, result);
  }
}

/// The size and the checksum are set right, since no mutation would get past them.
void parse_checkpoint(std::string_view bytes) {
  constexpr std::size_t size_at = 32;
  constexpr std::size_t body_at = 48;
  std::string file(bytes);
  if (file.size() >= body_at) {
    std::size_t size = file.size() - body_at;
    std::uint64_t checksum = hash_of(bytes.substr(body_at));
    Archive header;
    header(size, checksum);
    file.replace(size_at, body_at - size_at, std::move(header).finish_writing());
  }
  std::string contents;
  search::read_snapshot(as_file("state", file), contents);
}

const std::map<std::string, std::function<void(std::string_view)>>& parsers() {
  static const std::map<std::string, std::function<void(std::string_view)>> all{
      {"cbf", problem_parser("problem.cbf")},
      {"checkpoint", parse_checkpoint},
      {"clq", problem_parser("problem.clq")},
      {"csv", parse_tables},
      {"dat-s", problem_parser("problem.dat-s")},
      {"expression", parse_polynomial},
      {"json", problem_parser("problem.json")},
      {"lp", problem_parser("problem.lp")},
      {"mps", problem_parser("problem.mps")},
      {"mtx", array_parser("array.mtx")},
      {"nl", problem_parser("problem.nl")},
      {"npy", array_parser("array.npy")},
      {"qplib", problem_parser("problem.qplib")},
      {"result", parse_result},
      {"smps", parse_smps},
      {"tsp", problem_parser("problem.tsp")}};
  return all;
}

}  // namespace

void read_or_refuse(const std::string& parser, std::string_view bytes) {
  try {
    input_error_of([&] { parsers().at(parser)(bytes); });
  } catch (const ResourceError& error) {  // the refusal of a generated tree that is too large
    if (!std::string_view(error.what()).starts_with("scenarios: the problem needs")) throw;
  }
}

}  // namespace quadbound::test
