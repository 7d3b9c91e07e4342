#pragma once

#include "kinds/kind.hpp"

namespace quadbound::kinds {

/// In the order of the messages.
std::vector<const Kind*> all();

/// Adds a kind to those that are built in. It must never be destroyed.
void add(const Kind& kind);

/// Throws an InputError that suggests the nearest name unless there is one.
const Kind& kind_named(std::string_view name);

/// The names of the kinds for which `holds` is true, as in "a or b".
std::string names_where(bool (Kind::*holds)() const);

/// `content` must be a problem of one of the kinds.
Problem problem_of(std::any content);

}  // namespace quadbound::kinds
