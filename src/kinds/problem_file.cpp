// These read a valid problem of any kind. `threads` is as in Options.

#include <fmt/format.h>

#include "core/parallel.hpp"
#include "kinds/registry.hpp"

namespace quadbound::kinds {

using formats::Json, formats::Path;

std::string list_extensions() {
  std::vector<std::string_view> extensions{".json"};
  for (const Kind* kind : all()) {
    for (const FileFormat& format : kind->file_formats()) extensions.push_back(format.extension);
  }
  return list_alternatives(extensions);
}

Problem problem_from(const Json& fields, int threads, const Ranks& ranks) {
  Problem problem;
  const Json root = fields.warning_to(problem.warnings);
  const std::optional<Json> key = root.find("problem");
  if (!key) {
    throw InputError("problem",
                     fmt::format("is missing; it names the kind, such as {:?}", all()[0]->name()));
  }
  problem.kind = &kind_named(key->text());
  require_shareable(*problem.kind, ranks);
  check_version(root, 1);
  problem.content =
      problem.kind->read_content(root, {ranks.threads_for(threads), problem.warnings, ranks});
  return problem;
}

namespace {

/// Its errors do not name the file.
Problem read_unplaced(const Path& file, int threads) {
  const Ranks alone;
  Problem problem{.format = formats::format_of(file)};
  if (problem.format == ".json") return problem_from(Json::read(file), threads, alone);
  for (const Kind* kind : all()) {
    for (const auto& [extension, read] : kind->file_formats()) {
      if (extension != problem.format) continue;
      problem.kind = kind;
      problem.content = read(file, {resolve_threads(threads), problem.warnings, alone});
      return problem;
    }
  }
  throw InputError("extension", fmt::format("a problem's file must end in {}, and then perhaps .gz",
                                            list_extensions()));
}

}  // namespace

Problem read_problem(const Path& file, int threads) {
  return formats::reading(file.string(), [&] { return read_unplaced(file, threads); });
}

Problem read_problem_of_kind(const Kind& kind, const Path& file,
                             std::vector<std::string>* warnings) {
  Problem problem = read_problem(file, 0);
  if (warnings != nullptr)
    warnings->insert(warnings->end(), problem.warnings.begin(), problem.warnings.end());
  if (problem.kind == &kind) return problem;
  throw InputError(file.string(), fmt::format("holds a problem of the kind {}, not {}",
                                              problem.kind->name(), kind.name()));
}

std::optional<Problem> read_share(const Path& file, int threads, const Ranks& ranks) {
  std::optional<Problem> share;
  std::vector<std::string> warnings;
  const auto read = [&] {
    const std::string format = formats::format_of(file);
    if (format != ".json") {
      for (const Kind* kind : all()) {
        if (kind->is_read_whole_by_each_rank() &&
            std::ranges::count(kind->file_formats(), format, &FileFormat::extension) > 0)
          share = read_unplaced(file, ranks.threads_for(threads));
      }
      return;
    }
    const Json root = Json::read(file).warning_to(warnings);
    check_version(root, 1);
    if (root.find("problem") && kind_named(root.at("problem").text()).is_read_whole_by_each_rank())
      share = problem_from(root, threads, ranks);
    const Reading reading{ranks.threads_for(threads), warnings, ranks};
    for (const Kind* kind : all()) {
      if (!share) share = kind->read_share(root, reading);
    }
  };
  ranks.together([&] { formats::reading(file.string(), read); });
  if (share) share->warnings.insert(share->warnings.end(), warnings.begin(), warnings.end());
  return share;
}

void require_shareable(const Kind& kind, const Ranks& ranks) {
  if (!ranks.is_shared() || kind.can_be_shared()) return;
  throw InputError("communicator",
                   fmt::format("ranks can share a {}, but not a problem of the kind {}",
                               names_where(&Kind::can_be_shared), kind.name()));
}

}  // namespace quadbound::kinds
