#pragma once

#include <quadbound/options.hpp>

namespace quadbound {

/// It throws an InputError that names the first option with an impossible value.
void validate(const Options& options);

/// The option `without` names the steps that are not kept.
bool keeps(const Options& options, std::string_view step);

/// It returns the N of the device "cuda:N".
std::optional<int> requested_gpu(const Options& options);

/// It returns the bytes of working memory that a solve may use.
double memory_budget(const Options& options);

}  // namespace quadbound
