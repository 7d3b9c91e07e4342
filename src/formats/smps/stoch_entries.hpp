#pragma once

// These turn the names on a line of a stoch file into changes to the core.

#include <map>

#include <quadbound/stochastic.hpp>

#include "formats/smps/smps_core.hpp"

namespace quadbound::formats {

/// This says what a value does to the core's.
enum class Modification { replace, add, multiply };

/// One number of the core gets a value.
struct Setting {
  int key;
  double value;
};

/// A line's value sets the number with this key to offset + factor * value.
struct Effect {
  int key;
  double factor;
  double offset;
};

/// This is what a line names. A right side of a row with a range moves two numbers.
struct Target {
  std::vector<Effect> effects;
  Index period = 0;  ///< The core needs the value in this period.
  bool is_in_objective = false;
  bool is_limit = false;  ///< The value may be infinite.
  bool is_range = false;  ///< Only the value's size counts.
};

class StochEntries {
 public:
  StochEntries(const SmpsCore& core, std::vector<std::string>& warnings)
      : core_(core), warnings_(warnings) {}

  /// It returns the number of fields that name the line's first target: 3 for a bound, or else 2.
  [[nodiscard]] std::size_t name_fields(const MpsFields& fields) const;
  /// `last` is the field with the row, or with the bound's column. The result stays where it is.
  const Target& target(const SmpsLines& lines, std::size_t last, Modification modification);

  /// It has no values yet.
  [[nodiscard]] const stochastic::Change& change(int key) const { return changes_[key]; }
  [[nodiscard]] double core_value(int key) const { return core_values_[key]; }
  [[nodiscard]] Index keys() const { return std::ssize(changes_); }

  /// It turns the settings of `count` nodes, node after node, into changes.
  [[nodiscard]] std::vector<stochastic::Change> changes_of(std::span<const Setting> settings,
                                                           std::span<const Index> starts) const;

 private:
  enum Subject {
    right_side = -1,
    range = -2,
    lower_bound = -3,
    upper_bound = -4,
    both_bounds = -5
  };

  [[nodiscard]] Index subject_of(std::string_view name, const Lines& lines) const;
  Target make_target(Index subject, Index item, Modification modification, const Lines& lines);
  int key_of(stochastic::Entry entry, Index row, Index variable, double core_value);

  const SmpsCore& core_;
  std::vector<std::string>& warnings_;
  std::map<std::tuple<Index, Index, Modification>, Target> targets_;
  std::map<std::tuple<stochastic::Entry, Index, Index>, int> keys_;
  std::vector<stochastic::Change> changes_;
  Vector core_values_;
};

/// Later settings of a key replace earlier ones. It works on those from `first` on.
void keep_last_settings(std::vector<Setting>& settings, std::size_t first);

}  // namespace quadbound::formats
