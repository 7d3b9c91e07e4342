#pragma once

// This grows a tree from the section SCENARIOS. A scenario follows its parent up to the period in
// which it branches, and from there on has its parent's values unless it states its own.

#include "formats/smps/stoch_entries.hpp"

namespace quadbound::formats {

class StochScenarios {
 public:
  StochScenarios(const SmpsCore& core, const StochEntries& entries)
      : core_(core), entries_(entries), stages_(core.periods.size()), own_(stages_.size()) {}

  void begin(std::string_view name, std::string_view parent, double probability, Index period,
             const Lines& lines);
  void set(const Target& target, Setting setting, const Lines& lines);

  [[nodiscard]] bool is_open() const { return is_open_; }
  [[nodiscard]] bool empty() const { return names_.empty(); }
  [[nodiscard]] double total_probability() const { return total_.value(); }
  void end();
  /// It divides the probabilities by their total.
  void write(std::vector<stochastic::Stage>& stages);

 private:
  struct Nodes {
    std::vector<Index> parent;
    Vector probability;
    std::vector<Setting> settings;
    std::vector<Index> starts{0};
    Index of_core = -1;  ///< This node changes nothing. Scenarios that leave ROOT late share it.

    [[nodiscard]] std::span<const Setting> settings_of(Index node) const {
      return std::span(settings).subspan(starts[node], starts[node + 1] - starts[node]);
    }
  };

  Index find_parent(std::string_view name, const Lines& lines);
  /// It is -1 for ROOT.
  [[nodiscard]] Index parent_node(Index stage) const;
  [[nodiscard]] double inherited_value(int key) const;
  Index add_node(Index stage, Index above);

  const SmpsCore& core_;
  const StochEntries& entries_;
  std::vector<Nodes> stages_;
  std::map<int, double> of_root_;
  std::vector<std::string_view> names_;
  std::unordered_map<std::string_view, Index> numbers_;  // It is filled when a parent is named.
  Index numbered_ = 0;
  AccurateSum total_;

  // These describe the scenario in hand.
  bool is_open_ = false;
  Index parent_ = -1;
  Index period_ = 0;
  double probability_ = 0;
  std::vector<std::vector<Setting>> own_;
};

}  // namespace quadbound::formats
