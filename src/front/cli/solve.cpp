#include <condition_variable>
#include <cstdio>
#include <thread>

#include <fmt/format.h>

#include "core/deadline.hpp"
#include "core/options.hpp"
#include "core/output_file.hpp"
#include "formats/json/result_json.hpp"
#include "front/answer.hpp"
#include "front/cli/commands.hpp"
#include "front/cli/output.hpp"
#include "front/cli/process.hpp"
#include "kinds/registry.hpp"
#include "kinds/tables.hpp"

namespace quadbound::cli {
namespace {

/// An output that cannot be written should be found before the solve, not after it.
void probe_outputs(const SolveRequest& request) {
  const auto resolved = [](const std::filesystem::path& file) {
    std::error_code ignored;
    return weakly_canonical(absolute(file, ignored), ignored);
  };
  std::vector<std::pair<std::string, std::string>> outputs{{"--output", request.output}};
  for (const auto& [table, file] : request.tables) outputs.emplace_back(table_flag(table), file);
  std::map<std::filesystem::path, std::string> owners;
  for (const std::filesystem::path& file : {request.options.checkpoint, request.options.resume}) {
    if (!file.empty()) owners[resolved(file)] = "the checkpoint's file";
  }
  for (const auto& [flag, file] : outputs) {
    if (file.empty() || std::filesystem::is_other(file)) continue;
    require_other_file(request.problem, file, flag);
    if (const auto [owner, is_new] = owners.emplace(resolved(file), "the file of " + flag); !is_new)
      throw InputError(flag, "is " + owner->second);
    const OutputFile probe(file);
  }
}

void prepare(SolveRequest& request, const Ranks& ranks) {
  kinds::naming_flags([&] { validate(request.options); });
  if (ranks.is_first()) probe_outputs(request);
  const auto read_result = [](const std::string& flag, const std::string& file) {
    return formats::reading(flag + ": " + file, [&] { return formats::Json::read(file); });
  };
  if (!request.start_file.empty()) request.start = read_result("--start", request.start_file);
  if (!request.first_stage_file.empty())
    request.first_stage = read_result("--first-stage", request.first_stage_file);
}

/// An error names the flag at fault, or the file for the fields whose faults only solving shows.
front::Answer answer_naming_flags(const front::Problem& problem, const SolveRequest& request) try {
  return front::answer(problem, request);
} catch (const InputError& error) {
  const std::string message = error.what();
  const std::string field = message.substr(0, message.find(':'));
  if (field == "c" || field == "xi") throw InputError(request.problem, message);
  if (field.starts_with("solution") || field.starts_with("start.") || field.starts_with("start["))
    throw InputError("--start", message);
  throw InputError(kinds::flag_for(field), message.substr(field.size() + 2));
}

bool needs_json(const SolveRequest& request) {
  return request.json || !request.output.empty();
}

/// A table that the result lacks is written empty, so that no earlier run's is taken for it.
void write_tables(const front::Problem& problem, const front::Answer& answer,
                  const SolveRequest& request) {
  const formats::JsonBuilder document = front::result_document(problem, answer);
  for (const auto& [table, file] : request.tables) {
    const std::optional<std::string> text = kinds::csv_of(table, problem, document.view());
    if (!text) tell(fmt::format("warning: {}: the result has no {}\n", table_flag(table), table));
    write_file(file, text.value_or(""));
  }
}

void present(const std::string& json, const std::function<std::string()>& summary,
             const SolveRequest& request) {
  const auto print = [&] { request.json ? fmt::print("{}", json) : fmt::print("{}", summary()); };
  try {
    if (!request.output.empty()) write_file(request.output, json);
  } catch (const Error&) {
    print();  // A full disk must not lose the answer.
    throw;
  }
  print();
}

/// It ends the program with a result that says that nothing is known.
[[noreturn]] void give_up_reading(const SolveRequest& request, Status reason) {
  const Summary result{.status = reason,
                       .method = request.options.method,
                       .device = "cpu",
                       .warnings = {"the problem was still being read, so nothing is known of it"}};
  const auto summary = [&] {
    return fmt::format("status      {}\nwarning     {}\n", to_string(reason), result.warnings[0]);
  };
  ExitStatus status = success;
  try {
    present(formats::result_json("", result, "null"), summary, request);
  } catch (const std::exception& error) {
    tell(fmt::format("quadbound: {}\n", error.what()));
    status = missing_resource;
  }
  std::_Exit(std::fflush(stdout) == 0 ? status : missing_resource);
}

/// A reader may wait for a pipe without end, so another thread keeps the deadline.
front::Problem read_in_time(const SolveRequest& request, const Deadline& deadline) {
  using namespace std::chrono_literals;
  constexpr auto look_every = 20ms;
  constexpr auto grace = 300ms;  // Even a solve with no time finds something.
  const std::jthread timer([&](const std::stop_token& is_read) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    const auto waits = [&](auto time) {
      std::condition_variable_any().wait_for(lock, is_read, time, [] { return false; });
      return !is_read.stop_requested();
    };
    while (!deadline.passed() && waits(look_every)) continue;
    if (waits(grace)) give_up_reading(request, deadline.reason().value_or(Status::time_limit));
  });
  return kinds::read_problem(request.problem, request.options.threads);
}

}  // namespace

front::Answer answer_with_progress(const front::Problem& problem, SolveRequest request,
                                   const Ranks& ranks) {
  std::optional<ProgressTable> table;
  if (!request.quiet && ranks.is_first()) {
    table.emplace(
        problem.kind->describe(problem) +
        (problem.nodes.empty() ? "" : fmt::format(", on the first of {} ranks", ranks.size())));
    request.options.on_progress = [&](const Progress& progress) { table->update(progress); };
  }
  front::Answer found = answer_naming_flags(problem, request);
  const Summary& end = found.summary();
  if (table) table->update({end.nodes, end.objective, end.bound, end.gap, end.seconds});
  return found;
}

void solve(SolveRequest request, World& world) {
  const StopSignals signals;
  request.options.stop = signals.token();
  const Deadline clock(request.options.time_limit, request.options.stop);
  Deadline::trust_process_memory();
  const quadbound_communicator* const communicator = request.uses_mpi ? world.join() : nullptr;
  const Ranks ranks(communicator);
  ranks.together([&] { prepare(request, ranks); });

  std::optional<front::Problem> problem;
  if (ranks.is_shared())
    problem = kinds::read_share(request.problem, request.options.threads, ranks);
  if (problem) {
    request.communicator = communicator;
  } else if (ranks.is_first()) {
    problem = communicator != nullptr
                  ? kinds::read_problem(request.problem, request.options.threads)
                  : read_in_time(request, clock);
    if (ranks.is_shared())
      problem->warnings.emplace_back(
          fmt::format("ranks share only the scenarios of a {}, so the first has solved this alone",
                      kinds::names_where(&kinds::Kind::can_be_shared)));
  } else {
    return;
  }
  request.deduct(clock.seconds());
  front::Answer found = answer_with_progress(*problem, request, ranks);
  found.summary().ranks = ranks.size();
  // A result's text may itself be large.
  if (request.tables.empty()) problem->kind->release_data(*problem);
  if (request.communicator != nullptr && (needs_json(request) || !request.tables.empty()))
    problem->kind->gather(*problem, found, ranks);
  if (!ranks.is_first()) return;
  present(
      needs_json(request) ? front::result_json(*problem, found, request.options.threads) : "",
      [&] { return summarise(*problem, found); }, request);
  if (!request.tables.empty()) write_tables(*problem, found, request);
}

}  // namespace quadbound::cli
