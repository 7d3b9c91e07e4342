#include "core/options.hpp"

#include <charconv>

#include <fmt/format.h>
#include <quadbound/error.hpp>

#include "core/memory.hpp"
#include "core/names.hpp"

namespace quadbound {
namespace {

template <class Number>
void require_at_least(const char* name, std::optional<Number> value, int least) {
  if (value && !(*value >= least)) {
    throw InputError(name, fmt::format("must be at least {}, but is {}", least, *value));
  }
}

void validate_hierarchy(const Options& options) {
  const auto& [level, kappa, scaling, with] = options.hierarchy;
  constexpr int highest = 32;
  require_at_least("level", level, 1);
  require_at_least("kappa", kappa, 0);
  if (level > highest || kappa > highest)
    throw InputError(level > highest ? "level" : "kappa",
                     fmt::format("must be at most {}", highest));
  require_known("scaling", "scaling", scaling.value_or("auto"), {"auto", "as-written"});
  for (const std::string& name : with)
    require_known("with", "variant", name,
                  {"reduced-multipliers", "mccormick", "merging", "elimination", "evpi", "vss"});
  if (options.method.ends_with("bsos") || !(level || kappa || scaling || !with.empty())) return;
  throw InputError(level          ? "level"
                   : kappa        ? "kappa"
                   : with.empty() ? "scaling"
                                  : "with",
                   "is only for the methods bsos and sparse-bsos");
}

}  // namespace

void validate(const Options& options) {
  require_at_least<double>("gap", options.gap, 0);
  require_at_least("abs_gap", options.abs_gap, 0);
  require_at_least("time_limit", options.time_limit, 0);
  require_at_least("memory_limit", options.memory_limit, 0);
  require_at_least("node_limit", options.node_limit, 1);
  require_at_least("iteration_limit", options.iteration_limit, 0);
  require_at_least<int>("threads", options.threads, 0);
  require_at_least("starts", options.starts, 1);
  require_at_least<int>("group_size", options.group_size, 2);
  require_at_least("levels", options.levels, 1);
  require_at_least<double>("checkpoint_interval", options.checkpoint_interval, 0);
  validate_hierarchy(options);
  require_at_least("sample", options.planning.sample, 1);
  if (options.planning.vss && !options.planning.first_stage.empty())
    throw InputError("with", "vss compares with the best first stage, which must not be fixed");
  require_known("engine", "engine", options.engine,
                {"auto", "first-order", "interior-point", "simplex", "admm"});
  if (!requested_gpu(options)) {
    require_known("device", "device", options.device, {"auto", "cpu", "cuda", "cuda:0"});
  }
  require_known("simd", "instruction set", options.simd, {"auto", "avx512", "avx2", "portable"});
}

void take_with(const std::vector<std::string>& names, Options& options) {
  for (const std::string& name : names) {
    options.planning.evpi |= name == "evpi";
    options.planning.vss |= name == "vss";
    if (name != "evpi" && name != "vss") options.hierarchy.with.push_back(name);
  }
}

bool keeps(const Options& options, std::string_view step) {
  return std::ranges::find(options.without, step) == options.without.end();
}

std::optional<int> requested_gpu(const Options& options) {
  constexpr std::string_view prefix = "cuda:";
  if (!options.device.starts_with(prefix)) return std::nullopt;
  const char* const last = options.device.data() + options.device.size();
  int number = -1;
  const char* const end = std::from_chars(options.device.data() + prefix.size(), last, number).ptr;
  return end == last && number >= 0 ? std::optional(number) : std::nullopt;
}

double memory_budget(const Options& options) {
  return options.memory_limit ? *options.memory_limit * mebibyte : 0.75 * available_memory();
}

}  // namespace quadbound
