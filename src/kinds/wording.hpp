#pragma once

// Parts of problems and results in words, for a person.

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <quadbound/array.hpp>
#include <quadbound/result.hpp>

#include "core/numbers.hpp"

namespace quadbound::kinds {
inline namespace wording {

/// Labels and texts.
using LabelledLines = std::vector<std::pair<std::string, std::string>>;
using NameOf = std::function<std::string(Index)>;

const char* verb_for(Sense sense);
/// It shows "-" if the value is unknown.
std::string show_value(std::optional<double> value);

/// It names an entry as in "x[3]".
NameOf indexed(const char* array);
/// It does the same unless there are names, which must outlive it.
NameOf named(const std::vector<std::string>& names, const char* array);
std::string show_nonzeros(const Vector& values, const NameOf& name_of);

// These are for a kind whose data depends on a shock u in a ball.
std::string describe_set(const Array& shocks, double norm);
LabelledLines::value_type shock_line(const Vector& u, Status status);

}  // namespace wording
}  // namespace quadbound::kinds
