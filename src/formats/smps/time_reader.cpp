#include <fmt/format.h>

#include "formats/smps/smps_core.hpp"

namespace quadbound::formats {
namespace {

constexpr std::array<std::string_view, 5> time_headings{"time", "name", "periods", "rows",
                                                        "columns"};
constexpr std::size_t most_periods = 1000;

class TimeParser {
 public:
  TimeParser(std::string_view text, bool is_fixed, SmpsCore& core)
      : lines_(text, is_fixed), core_(core) {
    core.periods.clear();
    core.column_period.assign(core.columns.size(), -1);
    core.row_period.assign(core.rows.size(), -1);
  }

  void parse() {
    std::string section;
    while (lines_.next_fields()) {
      if (const auto heading = lines_.heading(time_headings)) {
        section = *heading;
      } else if (section == "periods") {
        read_period();
      } else if (section == "rows" || section == "columns") {
        read_member(section == "rows");
      } else {
        lines_.fail(excerpt(lines_.fields[0]) + " stands before the section PERIODS");
      }
    }
    if (core_.periods.size() < 2) lines_.fail("there must be at least two periods");
    if (!starts_.empty()) spread_starts();
    for (Index j = 0; j < std::ssize(core_.column_period); ++j) {
      if (core_.column_period[j] < 0)
        lines_.fail(fmt::format("the column {} has no period", excerpt(core_.model.names[j])));
    }
    for (std::size_t i = 0; i < core_.row_period.size(); ++i) {
      if (core_.row_period[i] < 0 && core_.layout.rows[i].number >= 0)
        lines_.fail(fmt::format("the row {} has no period", excerpt(core_.layout.rows[i].name)));
    }
  }

 private:
  struct Start {
    Index column;
    Index row;
  };

  /// An implicit line has the period's first column and row, and an explicit one only its name.
  void read_period() {
    const MpsFields& fields = lines_.fields;
    const bool is_explicit = core_.periods.empty() ? fields.size() == 1 : starts_.empty();
    is_explicit ? lines_.require_fields(1, 1, "period")
                : lines_.require_fields(3, 3, "column row period");
    if (std::ranges::count(core_.periods, fields.back()) > 0)
      lines_.fail("repeats the period " + excerpt(fields.back()));
    if (core_.periods.size() == most_periods)
      lines_.fail(fmt::format("there may be at most {} periods", most_periods));
    core_.periods.emplace_back(fields.back());
    if (is_explicit) return;
    Start start{core_.column(fields[0], lines_), core_.row(fields[1], lines_)};
    if (starts_.empty()) {
      start = {0, 0};  // The objective, wherever it stands, may be named as the first row.
    } else if (start.column < starts_.back().column || start.row < starts_.back().row) {
      lines_.fail("starts before the period above it; the core must be in the order of time");
    }
    starts_.push_back(start);
  }

  void read_member(bool is_row) {
    if (!starts_.empty()) lines_.fail("only an explicit time file lists rows and columns");
    lines_.require_fields(2, 2, is_row ? "row period" : "column period");
    const std::string_view name = lines_.fields[0];
    Index& own = is_row ? core_.row_period[core_.row(name, lines_)]
                        : core_.column_period[core_.column(name, lines_)];
    const std::optional<Index> period = core_.period(lines_.fields[1]);
    if (!period) lines_.fail(excerpt(lines_.fields[1]) + " is not in PERIODS");
    if (own >= 0 && own != *period) lines_.fail(excerpt(name) + " has a period already");
    own = *period;
  }

  void spread_starts() {
    for (Index d = 0; d < std::ssize(starts_); ++d) {
      std::fill(core_.column_period.begin() + starts_[d].column, core_.column_period.end(), d);
      std::fill(core_.row_period.begin() + starts_[d].row, core_.row_period.end(), d);
    }
  }

  SmpsLines lines_;
  SmpsCore& core_;
  std::vector<Start> starts_;
};

}  // namespace

void read_time(std::string_view text, SmpsCore& core, std::vector<std::string>& warnings) {
  in_free_or_fixed_form([&](bool is_fixed) { TimeParser(text, is_fixed, core).parse(); });
  std::vector<std::string_view> moved;
  for (std::size_t i = 0; i < core.row_period.size(); ++i) {
    const MpsLayout::Row& row = core.layout.rows[i];
    if (row.number < 0) continue;
    const Index stated = core.row_period[i];
    core.model.rows[row.number].function.for_each_variable(
        [&](Index j) { core.row_period[i] = std::max(core.row_period[i], core.column_period[j]); });
    if (core.row_period[i] > stated) moved.emplace_back(row.name);
  }
  if (moved.empty()) return;
  warnings.push_back(fmt::format(
      "a row with a column of a later period is moved to that period ({} in all, such as {})",
      moved.size(), moved[0]));
}

}  // namespace quadbound::formats
