#pragma once

// These find a kind by its name, and read a valid problem of any kind.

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

/// As in ".json, .lp or .mps".
std::string list_extensions();

/// By the file's extension. Errors name the file.
Problem read_problem(const formats::Path& file, int threads);
/// The same, and the file must hold this kind. `warnings` may be null.
Problem read_problem_of_kind(const Kind& kind, const formats::Path& file,
                             std::vector<std::string>* warnings);

/// For the function `read` of a public header.
template <class Content>
Content read_as(const Kind& kind, const formats::Path& file,
                std::vector<std::string>* warnings = nullptr) {
  return std::any_cast<Content>(read_problem_of_kind(kind, file, warnings).content);
}

/// From the contents of a JSON file. With several ranks, they must be one rank's share.
Problem problem_from(const formats::Json& fields, int threads, const Ranks& ranks);

/// For all ranks together. Nothing unless the file holds scenarios that they can share.
std::optional<Problem> read_share(const formats::Path& file, int threads, const Ranks& ranks);

/// Throws an InputError unless there is one rank, or the kind can be shared.
void require_shareable(const Kind& kind, const Ranks& ranks);

}  // namespace quadbound::kinds
