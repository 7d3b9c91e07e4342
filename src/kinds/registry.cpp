#include "kinds/registry.hpp"

#include <mutex>

#include <fmt/format.h>

// The built-in kinds, by their namespaces. Each defines `kind()` in the kind.cpp of its folder.
// NOLINTBEGIN(cppcoreguidelines-macro-usage): one list must both declare and collect them
// clang-format off
#define QUADBOUND_FOR_EACH_KIND(USE) \
  USE(stqp) USE(qcqp) USE(deleveraging) USE(pooling) USE(wclo) USE(systemic_risk) USE(tsaro) \
  USE(location_transport) USE(mean_risk) USE(polynomial) USE(semidefinite) USE(robust_qp) \
  USE(robust_least_squares) USE(robust_portfolio) USE(adjustable) USE(stochastic)
// clang-format on

#define QUADBOUND_DECLARE_KIND(space) \
  namespace quadbound::space {        \
  const kinds::Kind& kind();          \
  }
#define QUADBOUND_COLLECT_KIND(space) &space::kind(),
// NOLINTEND(cppcoreguidelines-macro-usage)

QUADBOUND_FOR_EACH_KIND(QUADBOUND_DECLARE_KIND)

namespace quadbound::kinds {
namespace {

struct Registry {
  std::mutex mutex;
  std::vector<const Kind*> kinds{QUADBOUND_FOR_EACH_KIND(QUADBOUND_COLLECT_KIND)};
};

Registry& registry() {
  static Registry only;
  return only;
}

}  // namespace

std::vector<const Kind*> all() {
  const std::lock_guard lock(registry().mutex);
  return registry().kinds;
}

void add(const Kind& kind) {
  const std::lock_guard lock(registry().mutex);
  if (std::ranges::count(registry().kinds, kind.name(), &Kind::name) > 0)
    throw Error(fmt::format("there is a kind {} already", kind.name()));
  registry().kinds.push_back(&kind);
}

const Kind& kind_named(std::string_view name) {
  const std::vector<const Kind*> known = all();
  std::vector<std::string_view> names(known.size());
  std::ranges::transform(known, names.begin(), &Kind::name);
  require_known("problem", "kind", name, names);
  return **std::ranges::find(known, name, &Kind::name);
}

std::string names_where(bool (Kind::*holds)() const) {
  std::vector<std::string_view> names;
  for (const Kind* kind : all()) {
    if ((kind->*holds)()) names.push_back(kind->name());
  }
  return fmt::format("{}", fmt::join(names, " or "));
}

Problem problem_of(std::any content) {
  for (const Kind* kind : all()) {
    if (kind->holds(content)) return {kind, std::move(content)};
  }
  throw Error("the problem is of no known kind");
}

}  // namespace quadbound::kinds
