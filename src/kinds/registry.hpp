#pragma once

// These find a kind by its name, and read a valid problem of any kind.

#include "kinds/kind.hpp"

namespace quadbound::kinds {

std::vector<const Kind*> all();

/// It adds a kind to those that are built in. It must never be destroyed.
void add(const Kind& kind);

/// It throws an InputError that suggests the nearest name unless there is one.
const Kind& kind_named(std::string_view name);

/// It returns the names of the kinds for which `holds` is true, as in "a or b".
std::string names_where(bool (Kind::*holds)() const);

/// `content` must be a problem of one of the kinds.
Problem problem_of(std::any content);

/// The text is as in ".json, .lp or .mps".
std::string list_extensions();

/// The file's extension picks the reader. Errors name the file.
Problem read_problem(const formats::Path& file, int threads);
/// It does the same, and the file must hold this kind. `warnings` may be null.
Problem read_problem_of_kind(const Kind& kind, const formats::Path& file,
                             std::vector<std::string>* warnings);

template <class Content>
Content read_as(const Kind& kind, const formats::Path& file,
                std::vector<std::string>* warnings = nullptr) {
  return std::any_cast<Content>(read_problem_of_kind(kind, file, warnings).content);
}

/// It reads the contents of a JSON file. With several ranks, they must be one rank's share.
Problem problem_from(const formats::Json& fields, int threads, const Ranks& ranks);

/// All ranks call it together. It returns nothing unless the file holds scenarios to share.
std::optional<Problem> read_share(const formats::Path& file, int threads, const Ranks& ranks);

/// It throws an InputError unless there is one rank, or the kind can be shared.
void require_shareable(const Kind& kind, const Ranks& ranks);

}  // namespace quadbound::kinds
