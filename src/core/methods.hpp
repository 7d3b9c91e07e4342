#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include <quadbound/error.hpp>

#include "core/names.hpp"

namespace quadbound {

enum class Command { solve, bound };

using MethodNames = std::vector<std::string_view>;

template <class Methods>
MethodNames names_of_methods(const Methods& methods) {
  MethodNames names;
  names.reserve(methods.size());
  for (const auto& method : methods) names.emplace_back(method.name);
  return names;
}

/// The entry of a kind's table that has this `name`. One that `branches` is no method of `bound`.
template <class Methods>
auto method_named(const std::string& name, const Methods& methods, Command command) {
  const MethodNames names = names_of_methods(methods);
  require_known("method", "method", name, names);
  auto method = methods[std::ranges::find(names, name) - names.begin()];
  if (command == Command::bound && method.branches()) {
    throw InputError("method", name + " branches, so it belongs to solve and not to bound");
  }
  return method;
}

}  // namespace quadbound
