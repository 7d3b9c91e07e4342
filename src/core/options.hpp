#pragma once

#include <algorithm>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include <quadbound/error.hpp>
#include <quadbound/options.hpp>

#include "core/names.hpp"

namespace quadbound {

/// It throws an InputError that names the first option with an impossible value.
void validate(const Options& options);

/// The option `with` names variants of a hierarchy, and questions about a tree. It sorts them.
void take_with(const std::vector<std::string>& names, Options& options);

/// The option `without` names the steps that are not kept.
bool keeps(const Options& options, std::string_view step);

/// It returns the N of the device "cuda:N".
std::optional<int> requested_gpu(const Options& options);

/// It returns the bytes of working memory that a solve may use.
double memory_budget(const Options& options);

enum class Command { solve, bound };

using MethodNames = std::vector<std::string_view>;

template <class Context>
struct Method {
  std::string_view name;
  std::function<void(Context&)> run;
  bool is_search = false;  ///< A search branches, and so is no method of `bound`.
};

template <class Methods>
MethodNames names_of_methods(const Methods& methods) {
  MethodNames names;
  names.reserve(methods.size());
  for (const auto& method : methods) names.emplace_back(method.name);
  return names;
}

/// The scaffold must have checked that the table has this name.
template <class Methods>
auto method_named(const std::string& name, const Methods& methods, Command command) {
  auto method = *std::ranges::find(methods, name, [](const auto& entry) { return entry.name; });
  if (command == Command::bound && method.is_search)
    throw InputError("method", name + " branches, so it belongs to solve and not to bound");
  return method;
}

/// It runs `work`, and puts the place of one of many problems in front of any InputError.
template <class Work>
auto for_problem(std::size_t k, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError("problems[" + std::to_string(k) + "]", error.what());
  }
}

/// A checkpoint belongs to one problem, and so a solve of many takes none.
inline void require_no_checkpoint(const Options& options) {
  if (options.checkpoint.empty() && options.resume.empty()) return;
  throw InputError(options.resume.empty() ? "checkpoint" : "resume",
                   "belongs to one problem, and not to solve_many");
}

}  // namespace quadbound
