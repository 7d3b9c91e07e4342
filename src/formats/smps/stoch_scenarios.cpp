#include "formats/smps/stoch_scenarios.hpp"

#include <fmt/format.h>

namespace quadbound::formats {

Index StochScenarios::find_parent(std::string_view name, const Lines& lines) {
  if (name == "ROOT" || name == "'ROOT'") return -1;
  for (; numbered_ < std::ssize(names_); ++numbered_) {
    if (!numbers_.emplace(names_[numbered_], numbered_).second) numbers_[names_[numbered_]] = -1;
  }
  const auto found = numbers_.find(name);
  if (found == numbers_.end()) {
    if (lower_case(name) == "root" || lower_case(name) == "'root'") return -1;
    lines.fail(fmt::format("the parent {} is not ROOT or an earlier scenario", excerpt(name)));
  }
  if (found->second < 0) lines.fail(excerpt(name) + " names several scenarios");
  return found->second;
}

void StochScenarios::begin(std::string_view name, std::string_view parent, double probability,
                           Index period, const Lines& lines) {
  end();
  parent_ = find_parent(parent, lines);
  names_.push_back(name);
  period_ = period;
  probability_ = probability;
  total_.add(probability);
  is_open_ = true;
}

/// Each scenario ends in a leaf of its own, so the two have the same number.
Index StochScenarios::parent_node(Index stage) const {
  Index node = parent_;
  for (Index d = std::ssize(stages_) - 1; d > stage && node >= 0; --d)
    node = stages_[d].parent[node];
  return node;
}

double StochScenarios::inherited_value(int key) const {
  for (Index d = period_ - 1; d > 0 && parent_ >= 0; --d) {
    for (const Setting& setting : stages_[d].settings_of(parent_node(d))) {
      if (setting.key == key) return setting.value;
    }
  }
  const auto found = of_root_.find(key);
  return found != of_root_.end() ? found->second : entries_.core_value(key);
}

void StochScenarios::set(const Target& target, Setting setting, const Lines& lines) {
  if (target.period >= std::max<Index>(period_, 1)) return own_[target.period].push_back(setting);
  if (period_ == 0 && names_.size() == 1) {
    of_root_[setting.key] = setting.value;
  } else if (target.is_in_objective) {  // A cost may become known after its column is decided.
    own_[std::max<Index>(period_, 1)].push_back(setting);
  } else if (setting.value != inherited_value(setting.key)) {
    lines.fail(
        fmt::format("changes a value of the period {}, which the scenario shares with others",
                    excerpt(core_.periods[target.period])));
  }
}

Index StochScenarios::add_node(Index stage, Index above) {
  Nodes& nodes = stages_[stage];
  nodes.parent.push_back(above);
  nodes.probability.push_back(0);
  nodes.starts.push_back(std::ssize(nodes.settings));
  return std::ssize(nodes.parent) - 1;
}

void StochScenarios::end() {
  if (!std::exchange(is_open_, false)) return;
  for (Index d = 1, node = 0; d < std::ssize(stages_); ++d) {
    Nodes& nodes = stages_[d];
    const Index followed = parent_node(d);
    if (d >= period_) {
      const std::size_t first = nodes.settings.size();
      for (Index k = followed < 0 ? 0 : nodes.starts[followed]; k < nodes.starts[followed + 1]; ++k)
        nodes.settings.push_back(nodes.settings[k]);
      nodes.settings.insert(nodes.settings.end(), own_[d].begin(), own_[d].end());
      keep_last_settings(nodes.settings, first);
      own_[d].clear();
      node = add_node(d, node);
    } else {
      if (followed < 0 && nodes.of_core < 0) nodes.of_core = add_node(d, node);
      node = followed < 0 ? nodes.of_core : followed;
    }
    nodes.probability[node] += probability_;
  }
}

void StochScenarios::write(std::vector<stochastic::Stage>& stages) {
  for (const auto& [key, value] : of_root_)
    stages[0].changes.emplace_back(entries_.change(key)).values = {value};
  const double total = total_probability();
  for (std::size_t d = 1; d < stages.size(); ++d) {
    Nodes nodes = std::move(stages_[d]);
    for (double& probability : nodes.probability) probability /= total;
    stages[d].changes = entries_.changes_of(nodes.settings, nodes.starts);
    stages[d].probabilities = std::move(nodes.probability);
    if (d > 1) stages[d].parent = std::move(nodes.parent);
  }
}

}  // namespace quadbound::formats
