#include "formats/smps/stoch_entries.hpp"

#include <fmt/format.h>

namespace quadbound::formats {
namespace {

using stochastic::Entry;

double coefficient_of(const qcqp::Quadratic& function, Index variable) {
  const auto term = std::ranges::lower_bound(function.linear, variable, {}, &qcqp::Term::variable);
  return term != function.linear.end() && term->variable == variable ? term->coefficient : 0;
}

}  // namespace

std::size_t StochEntries::name_fields(const MpsFields& fields) const {
  if (fields.size() < 4 || fields[0].size() != 2 || !core_.columns.contains(fields[2])) return 2;
  const std::string type = lower_case(fields[0]);
  const bool is_entry = core_.columns.contains(fields[0]) && core_.rows.contains(fields[1]);
  return (type == "up" || type == "lo" || type == "fx") && !is_entry ? 3 : 2;
}

/// A file may call the right side what its core does, or by one of the usual names.
Index StochEntries::subject_of(std::string_view name, const Lines& lines) const {
  if (const auto column = core_.columns.find(name); column != core_.columns.end())
    return column->second;
  if (name == core_.layout.side_set) return right_side;
  if (name == core_.layout.range_set) return range;
  const std::string word = lower_case(name);
  if (word.starts_with("rhs") || word == "right" || word == lower_case(core_.layout.side_set))
    return right_side;
  lines.fail(excerpt(name) + " is neither a column of the core, nor its right side");
}

const Target& StochEntries::target(const SmpsLines& lines, std::size_t last,
                                   Modification modification) {
  const MpsFields& fields = lines.fields;
  Index subject = 0;
  Index item = 0;
  if (last == 2) {
    const std::string type = lower_case(fields[0]);
    subject = type == "fx" ? both_bounds : (type == "up" ? upper_bound : lower_bound);
    item = core_.column(fields[2], lines);
  } else {
    subject = subject_of(fields[0], lines);
    item = core_.row(fields[last], lines);
  }
  const std::tuple name(subject, item, modification);
  if (const auto known = targets_.find(name); known != targets_.end()) return known->second;
  return targets_[name] = make_target(subject, item, modification, lines);
}

int StochEntries::key_of(Entry entry, Index row, Index variable, double core_value) {
  const auto [found, is_new] = keys_.try_emplace({entry, row, variable}, changes_.size());
  if (is_new) {
    changes_.push_back({entry, row, variable});
    core_values_.push_back(core_value);
  }
  return found->second;
}

Target StochEntries::make_target(Index subject, Index item, Modification modification,
                                 const Lines& lines) {
  Target target;
  // The file's value would be `stated` in the core, and the number is `shift` + `sign` times that.
  const auto add = [&](Entry entry, Index row, Index variable, double stated, double shift = 0,
                       double sign = 1) {
    if (modification != Modification::replace && !std::isfinite(stated))
      lines.fail("the core has no finite value here to add to or to multiply");
    target.effects.push_back({key_of(entry, row, variable, shift + sign * stated),
                              sign * (modification == Modification::multiply ? stated : 1),
                              shift + (modification == Modification::add ? sign * stated : 0)});
  };
  const qcqp::Model& model = core_.model;
  if (subject <= lower_bound) {
    if (subject != upper_bound) add(Entry::lower, -1, item, model.box[item].lower);
    if (subject != lower_bound) add(Entry::upper, -1, item, model.box[item].upper);
    target.period = core_.column_period[item];
    target.is_limit = true;
    return target;
  }

  const MpsLayout::Row& row = core_.layout.rows[item];
  target.period = std::max(row.number >= 0 ? core_.row_period[item] : 0,
                           subject >= 0 ? core_.column_period[subject] : 0);
  target.is_in_objective = row.number < 0;
  if (subject == range && (!row.range || row.number < 0))
    lines.fail(excerpt(row.name) + " has no range in the core");
  if (item == core_.layout.objective) {
    subject >= 0 ? add(Entry::cost, -1, subject, coefficient_of(model.objective, subject))
                 : add(Entry::constant, -1, -1, row.side, 0, -1);
  } else if (row.number < 0) {
    warnings_.push_back(fmt::format("line {}: {} is a further N row, and so is ignored",
                                    lines.number(), excerpt(row.name)));
  } else if (subject >= 0) {
    add(Entry::coefficient, row.number, subject,
        coefficient_of(model.rows[row.number].function, subject));
  } else if (subject == range) {
    target.is_range = true;
    add(row.extends_up ? Entry::row_upper : Entry::row_lower, row.number, -1, std::abs(*row.range),
        row.side, row.extends_up ? 1 : -1);
  } else {
    const double width = row.range ? std::abs(*row.range) : (row.type == 'e' ? 0 : infinity);
    target.is_limit = width == infinity;
    add(row.extends_up ? Entry::row_lower : Entry::row_upper, row.number, -1, row.side);
    if (width < infinity) {
      add(row.extends_up ? Entry::row_upper : Entry::row_lower, row.number, -1, row.side,
          row.extends_up ? width : -width);
    }
  }
  return target;
}

std::vector<stochastic::Change> StochEntries::changes_of(std::span<const Setting> settings,
                                                         std::span<const Index> starts) const {
  const Index nodes = std::ssize(starts) - 1;
  std::map<int, Index> counts;
  for (const Setting& setting : settings) ++counts[setting.key];
  std::vector<stochastic::Change> changes;
  std::vector<Index> change_of(keys());
  std::vector<bool> is_everywhere;
  for (const auto& [key, count] : counts) {
    change_of[key] = std::ssize(changes);
    changes.emplace_back(changes_[key]).values.reserve(count);
    is_everywhere.push_back(count == nodes);
  }
  for (Index node = 0; node < nodes; ++node) {
    for (Index k = starts[node]; k < starts[node + 1]; ++k) {
      const Index own = change_of[settings[k].key];
      changes[own].values.push_back(settings[k].value);
      if (!is_everywhere[own]) changes[own].nodes.push_back(node);
    }
  }
  return changes;
}

void keep_last_settings(std::vector<Setting>& settings, std::size_t first) {
  const auto begin = settings.begin() + static_cast<Index>(first);
  const auto is_before = [](const Setting& left, const Setting& right) {
    return left.key < right.key;
  };
  if (!std::is_sorted(begin, settings.end(), is_before))
    std::stable_sort(begin, settings.end(), is_before);
  std::size_t kept = first;
  for (std::size_t k = first; k < settings.size(); ++k) {
    if (k + 1 == settings.size() || settings[k + 1].key != settings[k].key)
      settings[kept++] = settings[k];
  }
  settings.resize(kept);
}

}  // namespace quadbound::formats
