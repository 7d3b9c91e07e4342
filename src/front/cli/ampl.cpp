// This is the protocol by which AMPL, Pyomo and JuMP call a solver.

#include <cstdlib>

#include <fmt/format.h>

#include "formats/nl/nl.hpp"
#include "formats/text/text.hpp"
#include "front/cli/commands.hpp"
#include "front/cli/output.hpp"

namespace quadbound::cli {
namespace {

/// Blanks and equals signs part the words, except within quotes.
std::vector<std::string> words_of(std::string_view text) {
  constexpr std::string_view separators = " \t\r\n=";
  std::vector<std::string> words;
  for (std::size_t first = text.find_first_not_of(separators); first < text.size();) {
    const bool is_quoted = text[first] == '"' || text[first] == '\'';
    const std::size_t end = std::min(
        is_quoted ? text.find(text[first], first + 1) : text.find_first_of(separators, first),
        text.size());
    if (is_quoted) ++first;
    words.emplace_back(text.substr(first, end - first));
    first = text.find_first_not_of(separators, end + 1);
  }
  return words;
}

/// Those of the command line come last, and so count.
std::vector<std::string> option_words(std::span<char* const> arguments) {
  const char* const variable = std::getenv("quadbound_options");
  std::vector<std::string> words = words_of(variable != nullptr ? variable : "");
  if (words.size() % 2 == 1) throw InputError("quadbound_options", words.back() + " has no value");
  for (const std::string_view argument : arguments) {
    const std::size_t sign = argument.find('=');
    if (sign == std::string_view::npos) {
      words.emplace_back(argument);
      continue;
    }
    std::string_view value = argument.substr(sign + 1);
    if (value.size() > 1 && value.front() == '"' && value.back() == '"')
      value = value.substr(1, value.size() - 2);
    words.emplace_back(argument.substr(0, sign));
    words.emplace_back(value);
  }
  if (words.size() % 2 == 1) throw InputError(words.back(), "has no value; write key=value");
  return words;
}

/// These are the names that other AMPL solvers have made usual.
std::string own_key(std::string key) {
  key = formats::lower_case(key);
  std::ranges::replace(key, '-', '_');
  static const std::map<std::string, std::string> aliases{
      {"timelim", "time_limit"}, {"timelimit", "time_limit"}, {"mipgap", "gap"},
      {"mipgapabs", "abs_gap"},  {"nodelim", "node_limit"},   {"iterlim", "iteration_limit"}};
  return aliases.contains(key) ? aliases.at(key) : key;
}

SolveRequest ampl_request(std::span<char* const> arguments) {
  const std::vector<std::string> words = option_words(arguments);
  formats::JsonBuilder options;
  std::map<std::string, std::string> own{{"outlev", "1"}, {"output", ""}, {"wantsol", ""}};
  for (std::size_t k = 0; k < words.size(); k += 2) {
    const std::string key = own_key(words[k]);
    const std::string& value = words[k + 1];
    if (own.contains(key)) {
      own[key] = value;
    } else if (const std::optional<double> number = formats::parse_number(value)) {
      options.set_number(key, *number);
    } else {
      options.set_text(key, value);
    }
  }
  SolveRequest request{front::request_from(options.view())};
  request.output = own["output"];
  request.quiet = own["outlev"] == "0";
  return request;
}

/// A blank line would end it.
std::string message_of(const Summary& result) {
  std::string text =
      fmt::format("quadbound {}: {}; objective {}, bound {}{}\n", QUADBOUND_VERSION,
                  to_string(result.status), show_value(result.objective), show_value(result.bound),
                  result.certified ? "" : " (to a tolerance)");
  for (const std::string& warning : result.warnings) text += one_line("warning: " + warning);
  return text;
}

}  // namespace

void solve_for_ampl(std::span<char* const> arguments) {
  std::string stub = arguments[0];
  if (stub.ends_with(".nl")) stub.resize(stub.size() - 3);
  SolveRequest request = ampl_request(arguments.subspan(2));
  request.problem = stub + ".nl";
  OutputFile file(stub + ".sol");
  const StopSignals signals;
  request.options.stop = signals.token();
  const Deadline clock;
  const front::Problem problem = kinds::read_problem(request.problem, request.options.threads);
  request.deduct(clock.seconds());
  const front::Answer answer = answer_with_progress(problem, request, {});
  const Summary& result = answer.summary();
  const Vector& x = *problem.kind->plain_solution(answer);
  const std::string message = message_of(result);
  file.write(sol_text(formats::read_nl_outline(request.problem), message, result, x));
  file.commit();
  if (!request.quiet) fmt::print("{}", message);
  if (!request.output.empty()) write_file(request.output, front::result_json(problem, answer, 1));
}

}  // namespace quadbound::cli
