#include <fmt/format.h>

#include "engine/global/problem_arrays.hpp"
#include "formats/smps/smps.hpp"
#include "formats/smps/stoch_reader.hpp"

namespace quadbound::formats {
namespace {

enum SmpsPart { core_part, time_part, stoch_part, part_count };

std::optional<int> part_of(const Path& file) {
  const auto place = std::ranges::find(smps_extensions, format_of(file)) - smps_extensions.begin();
  if (place >= 2 * part_count) return std::nullopt;
  return static_cast<int>(place % part_count);
}

Path without_format(Path file) {
  if (lower_case(file.extension().string()) == ".gz") file.replace_extension();
  return file.replace_extension();
}

/// Of several candidates, it prefers one that is zipped as the given file is.
Path sibling_of(const Path& file, int part) {
  std::vector<std::string> extensions{std::string(smps_extensions[part]),
                                      std::string(smps_extensions[part + part_count])};
  if (part == core_part) extensions.emplace_back(".mps");
  for (std::size_t k = 0, count = extensions.size(); k < count; ++k) {
    std::string upper = extensions[k];
    for (char& letter : upper)
      letter = letter == '.' ? letter : static_cast<char>(letter - 'a' + 'A');
    extensions.push_back(upper);
  }
  const bool is_zipped = lower_case(file.extension().string()) == ".gz";
  for (const bool zipped : {is_zipped, !is_zipped}) {
    for (const std::string& extension : extensions) {
      Path candidate = without_format(file) += extension + (zipped ? ".gz" : "");
      if (std::error_code ignored; exists(candidate, ignored)) return candidate;
    }
  }
  throw InputError((without_format(file) += extensions[0]).filename().string(),
                   "is not beside it; if the three files have different names, list them in a "
                   ".smps file");
}

/// A name's extension says what it is, or else its place: core, time, stoch.
std::array<Path, part_count> listed_in(const Path& file) {
  const std::string text = read_text(file);
  std::array<Path, part_count> files;
  Lines lines(text);
  for (int count = 0; lines.next();) {
    const std::string_view name = trimmed(lines.text());
    if (name.starts_with('*') || name.starts_with('#')) continue;
    const int part = part_of(name).value_or(count++ < part_count ? count - 1 : core_part);
    if (!files[part].empty()) lines.fail("must list one core, one time and one stoch file");
    files[part] = file.parent_path() / name;
  }
  if (std::ranges::count(files, Path()) > 0)
    lines.fail("must list one core, one time and one stoch file");
  return files;
}

/// It puts the text's place in front of its errors and its warnings.
template <class Read>
void read_part(const SmpsText& part, std::vector<std::string>& warnings, const Read& read) {
  std::vector<std::string> own;
  if (part.place.empty()) {
    read(own);
  } else {
    reading(part.place, [&] { read(own); });
  }
  for (const std::string& warning : own)
    warnings.push_back(part.place.empty() ? warning : part.place + ": " + warning);
}

}  // namespace

stochastic::Problem parse_smps(const SmpsText& core_text, const SmpsText& time,
                               const SmpsText& stoch, std::vector<std::string>& warnings) {
  SmpsCore core;
  read_part(core_text, warnings, [&](auto& own) {
    core.model = qcqp::validate(read_mps(core_text.text, own, &core.layout));
    if (!core.model.logic.empty())
      throw InputError(
          "",
          "has SOS, indicator, semi-continuous or general constraints, which only a qcqp takes");
  });
  core.index_names();
  read_part(time, warnings, [&](auto& own) { read_time(time.text, core, own); });
  stochastic::Problem problem;
  read_part(stoch, warnings,
            [&](auto& own) { problem.stages = read_stoch(stoch.text, core, own); });
  for (Index j = 0; j < core.model.variables(); ++j)
    problem.stages[core.column_period[j]].variables.push_back(j);
  problem.core = qcqp::to_problem(core.model);
  return problem;
}

stochastic::Problem read_smps(const Path& file, std::vector<std::string>& warnings) {
  const std::optional<int> given = part_of(file);
  std::array<SmpsText, part_count> texts;
  if (given) texts[*given].text = read_text(file);
  const std::array<Path, part_count> listed =
      given ? std::array<Path, part_count>() : listed_in(file);
  for (int part = 0; part < part_count; ++part) {
    if (part == given) continue;
    const Path other = given ? sibling_of(file, part) : listed[part];
    texts[part].place = other.filename().string();
    texts[part].text = reading(texts[part].place, [&] { return read_text(other); });
  }
  return parse_smps(texts[core_part], texts[time_part], texts[stoch_part], warnings);
}

}  // namespace quadbound::formats
