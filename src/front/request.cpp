// This folder serves the command line, C and Python, which all handle problems of any kind.

#include <limits>
#include <sstream>

#include "core/options.hpp"
#include "front/answer.hpp"
#include "kinds/registry.hpp"

namespace quadbound::front {
namespace {

using formats::Json;

void read_option(const Json& value, double& number) {
  number = value.number();
}

void read_option(const Json& value, Index& number) {
  number = value.whole_number();
}

void read_option(const Json& value, std::uint64_t& number) {
  number = value.unsigned_number();
}

void read_option(const Json& value, int& number) {
  if (std::abs(value.whole_number()) > std::numeric_limits<int>::max()) value.fail("is too large");
  number = static_cast<int>(value.whole_number());
}

void read_option(const Json& value, bool& flag) {
  flag = value.is_number() ? value.number() != 0 : value.boolean();
}

void read_option(const Json& value, std::string& text) {
  text = value.text();
}

void read_option(const Json& value, std::filesystem::path& file) {
  file = value.text();
}

/// It reads a list, or one text with commas between.
void read_option(const Json& value, std::vector<std::string>& names) {
  if (!value.is_text()) {
    names = read_list(value, [](const Json& name) { return name.text(); });
    return;
  }
  std::istringstream text(value.text());
  for (std::string name; std::getline(text, name, ',');) names.push_back(name);
}

void read_option(const Json& value, std::optional<Json>& whole) {
  whole = value;
}

template <class Value>
void read_option(const Json& value, std::optional<Value>& target) {
  read_option(value, target.emplace());
}

}  // namespace

Request request_from(const Json& options) {
  Request request;
  std::vector<std::string_view> keys;
  const auto read = [&](const char* key, auto& target) {
    keys.emplace_back(key);
    if (const std::optional<Json> value = options.find(key)) read_option(*value, target);
  };
  Options& chosen = request.options;
  read("gap", chosen.gap);
  read("abs_gap", chosen.abs_gap);
  read("time_limit", chosen.time_limit);
  read("memory_limit", chosen.memory_limit);
  read("node_limit", chosen.node_limit);
  read("iteration_limit", chosen.iteration_limit);
  read("threads", chosen.threads);
  read("device", chosen.device);
  read("simd", chosen.simd);
  read("method", chosen.method);
  read("seed", chosen.seed);
  read("starts", chosen.starts);
  read("group_size", chosen.group_size);
  read("levels", chosen.levels);
  read("without", chosen.without);
  read("audit", chosen.audit);
  read("engine", chosen.engine);
  read("checkpoint", chosen.checkpoint);
  read("checkpoint_interval", chosen.checkpoint_interval);
  read("resume", chosen.resume);
  read("level", chosen.hierarchy.level);
  read("kappa", chosen.hierarchy.kappa);
  read("scaling", chosen.hierarchy.scaling);
  std::vector<std::string> with;
  read("with", with);
  take_with(with, chosen);
  read("sample", chosen.planning.sample);
  read("first_stage", request.first_stage);
  for (const kinds::Kind* kind : kinds::all()) {
    for (const auto& [key, help, choices] : kind->own_options()) {
      bool is_on = false;
      std::string choice;
      choices.empty() ? read(key, is_on) : read(key, choice);
      if (!choice.empty()) require_known(std::string(key), key, choice, choices);
      if (is_on || !choice.empty()) request.own[std::string(key)] = choice;
    }
  }
  for (const std::string& key : options.keys()) require_known("options", "option", key, keys);
  validate(chosen);
  return request;
}

void require_own(const kinds::OwnValues& options, const kinds::Kind& kind, Command command) {
  for (const kinds::Kind* owner : kinds::all()) {
    for (const auto& [key, help, choices] : owner->own_options()) {
      if (!options.contains(key)) continue;
      if (owner != &kind)
        throw InputError(key, "is only for problems of the kind " + std::string(owner->name()));
      if (choices.empty() && command == Command::bound)
        throw InputError(key, "belongs to solve, and not to bound");
    }
  }
}

}  // namespace quadbound::front
