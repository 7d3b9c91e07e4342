#include "formats/smps/stoch_reader.hpp"

#include <deque>

#include <fmt/format.h>

#include "formats/smps/stoch_scenarios.hpp"

namespace quadbound::formats {
namespace {

using Distribution = stochastic::Block::Distribution;

constexpr std::array<std::string_view, 13> stoch_headings{
    "stoch",  "name",   "indep",    "blocks", "scenarios", "nodes",     "distrib",
    "simple", "robust", "plinquad", "chance", "icc",       "stochastic"};
/// Files give probabilities to a few digits, so their sum may miss 1 by this.
constexpr double probability_slack = 0.02;

/// This is a block, or one entry of INDEP. A later outcome starts from the first one's settings.
struct OpenBlock {
  Index period;
  Index line;
  Vector probabilities;
  std::vector<Setting> settings;
  std::vector<Index> starts{0};

  void end_outcome() {
    if (starts.size() > probabilities.size()) return;
    keep_last_settings(settings, starts.back());
    starts.push_back(std::ssize(settings));
  }
  void begin_outcome(double probability) {
    end_outcome();
    probabilities.push_back(probability);
    for (Index k = 0; starts.size() > 1 && k < starts[1]; ++k) settings.push_back(settings[k]);
  }
};

class StochParser {
 public:
  StochParser(std::string_view text, bool is_fixed, const SmpsCore& core)
      : lines_(text, is_fixed),
        fields_(lines_.fields),
        core_(core),
        entries_(core, warnings_),
        scenarios_(core, entries_),
        stages_(core.periods.size()) {}

  std::vector<stochastic::Stage> parse(std::vector<std::string>& warnings) && {
    while (lines_.next_fields()) {
      if (const auto heading = lines_.heading(stoch_headings)) {
        begin_section(*heading);
      } else if (section_ == Section::indep) {
        read_independent();
      } else if (section_ == Section::none) {
        lines_.fail(excerpt(fields_[0]) + " stands before INDEP, BLOCKS or SCENARIOS");
      } else if (starts_with(section_ == Section::blocks ? "bl" : "sc")) {
        section_ == Section::blocks ? begin_outcome() : begin_scenario();
      } else {
        read_values();
      }
    }
    finish();
    warnings.insert(warnings.end(), warnings_.begin(), warnings_.end());
    return std::move(stages_);
  }

 private:
  enum class Section { none, indep, blocks, scenarios };

  /// A column may have the same name as the keyword.
  [[nodiscard]] bool starts_with(std::string_view keyword) const {
    return fields_[0].size() == 2 && lower_case(fields_[0]) == keyword &&
           !(core_.columns.contains(fields_[0]) && fields_.size() > 2 &&
             core_.rows.contains(fields_[1]) && parse_number(fields_[2]));
  }

  void begin_section(const std::string& heading) {
    scenarios_.end();
    block_ = nullptr;
    if (heading.starts_with("stoch") || heading == "name") return;
    if (heading != "indep" && heading != "blocks" && heading != "scenarios")
      lines_.fail(fmt::format("the section {} is not supported", excerpt(fields_[0])));
    section_ = heading == "indep" ? Section::indep
                                  : (heading == "blocks" ? Section::blocks : Section::scenarios);
    distribution_ = Distribution::discrete;
    modification_ = Modification::replace;
    static const std::map<std::string, Distribution> continuous{
        {"uniform", Distribution::uniform},
        {"normal", Distribution::normal},
        {"lognorm", Distribution::lognormal}};
    for (std::size_t k = 1; k < fields_.size(); ++k) {
      const std::string word = lower_case(fields_[k]);
      if (word == "add" || word == "multiply") {
        modification_ = word == "add" ? Modification::add : Modification::multiply;
      } else if (continuous.contains(word) && section_ == Section::indep) {
        distribution_ = continuous.at(word);
      } else if (word != "discrete" && word != "replace") {
        lines_.fail(fmt::format("{} is not supported in this section", excerpt(fields_[k])));
      }
    }
  }

  [[nodiscard]] double probability_in(std::string_view field) const {
    const double probability = lines_.real(field);
    if (probability < 0 || probability > 1 + probability_slack)
      lines_.fail(fmt::format("the probability is {}, but must be from 0 to 1", probability));
    return probability;
  }

  /// With two periods there is only one that it can mean.
  Index period_in(std::string_view field) {
    if (const std::optional<Index> period = core_.period(field)) return *period;
    if (core_.periods.size() > 2 || parse_number(field).value_or(1) < 1)
      lines_.fail(excerpt(field) + " is no period of the time file");
    if (!std::exchange(has_guessed_period_, true)) {
      warnings_.push_back(fmt::format("line {}: {} is not in the time file, and is taken for {}",
                                      lines_.number(), excerpt(field), excerpt(core_.periods[1])));
    }
    return 1;
  }

  void require_in_time(const Target& target, Index period) const {
    if (target.period >= period || target.is_in_objective) return;
    lines_.fail(fmt::format("the value is needed in the period {}, but becomes known only in {}",
                            excerpt(core_.periods[target.period]), excerpt(core_.periods[period])));
  }

  /// It calls `set(setting)` for each number that the field's value changes.
  template <class Set>
  void apply(const Target& target, std::string_view field, const Set& set) const {
    double value = target.is_limit ? lines_.limit(field) : lines_.real(field);
    if (target.is_range && modification_ != Modification::add) value = std::abs(value);
    for (const auto& [key, factor, offset] : target.effects)
      set(Setting{key, offset + factor * value});
  }

  void read_independent() {
    const std::size_t names = entries_.name_fields(fields_);
    const bool is_discrete = distribution_ == Distribution::discrete;
    lines_.require_fields(names + 2, names + 3,
                          is_discrete ? "column row value [period] probability"
                                      : "column row parameter [period] parameter");
    const Target& target = entries_.target(lines_, names - 1, modification_);
    const Index period = std::max<Index>(
        fields_.size() == names + 3 ? period_in(fields_[names + 1]) : target.period, 1);
    require_in_time(target, period);
    if (!is_discrete) return add_continuous(target, period, names);
    OpenBlock*& block = independent_[{&target, period}];
    if (block == nullptr) block = &blocks_.emplace_back(OpenBlock{period, lines_.number()});
    block->begin_outcome(probability_in(fields_.back()));
    apply(target, fields_[names], [&](Setting setting) { block->settings.push_back(setting); });
  }

  void add_continuous(const Target& target, Index period, std::size_t names) {
    stochastic::Block block{
        .distribution = distribution_,
        .parameters = {lines_.real(fields_[names]), lines_.real(fields_.back())}};
    if (block.parameters[1] < (distribution_ == Distribution::uniform ? block.parameters[0] : 0))
      lines_.fail("the variance is negative, or the interval is empty");
    for (const auto& [key, factor, offset] : target.effects) {
      stochastic::Change& change = block.changes.emplace_back(entries_.change(key));
      change.factor = factor;
      change.offset = offset;
      claim(key, period, &stages_[period].blocks, lines_.number(), true);
    }
    stages_[period].blocks.push_back(std::move(block));
  }

  void begin_outcome() {
    lines_.require_fields(4, 4, "BL block period probability");
    const Index period = std::max<Index>(period_in(fields_[2]), 1);
    OpenBlock*& block = named_blocks_[{fields_[1], period}];
    if (block == nullptr) block = &blocks_.emplace_back(OpenBlock{period, lines_.number()});
    block_ = block;
    block_->begin_outcome(probability_in(fields_[3]));
  }

  void begin_scenario() {
    lines_.require_fields(core_.periods.size() > 2 ? 5 : 4, 5,
                          "SC scenario parent probability period");
    scenarios_.begin(fields_[1], fields_[2], probability_in(fields_[3]),
                     fields_.size() == 5 ? period_in(fields_[4]) : 1, lines_);
  }

  void read_values() {
    if (block_ == nullptr && !scenarios_.is_open())
      lines_.fail(section_ == Section::blocks ? "stands before any BL" : "stands before any SC");
    const std::size_t names = entries_.name_fields(fields_);
    names == 3
        ? lines_.require_fields(4, 4, "type set column value")
        : lines_.require_fields(fields_.size() < 4 ? 3 : 5, 5, "column row value [row value]");
    for (std::size_t k = names - 1; k + 1 < fields_.size(); k += 2) {
      const Target& target = entries_.target(lines_, k, modification_);
      if (block_ != nullptr) require_in_time(target, block_->period);
      apply(target, fields_[k + 1], [&](Setting setting) {
        block_ != nullptr ? block_->settings.push_back(setting)
                          : scenarios_.set(target, setting, lines_);
      });
    }
  }

  /// Two sources of one period must not set the same number.
  void claim(int key, Index period, const void* source, Index line, bool is_once = false) {
    const auto [found, is_new] = sources_.try_emplace({key, period}, source, line);
    if (is_new || (found->second.first == source && !is_once)) return;
    throw InputError(fmt::format("line {}", std::max(line, found->second.second)),
                     fmt::format("changes a value that the entry or block of line {} changes too",
                                 std::min(line, found->second.second)));
  }

  void check_total(double total, Index line) {
    if (!(std::abs(total - 1) <= probability_slack)) {
      throw InputError(fmt::format("line {}", line),
                       fmt::format("the probabilities sum to {:.10g}, but must sum to 1", total));
    }
    if (std::abs(total - 1) <= 1e-9 || std::exchange(has_scaled_probabilities_, true)) return;
    warnings_.push_back(
        fmt::format("line {}: the probabilities sum to {:.10g}, and are scaled to 1", line, total));
  }

  void finish() {
    scenarios_.end();
    if (!scenarios_.empty()) {
      check_total(scenarios_.total_probability(), lines_.number());
      scenarios_.write(stages_);
    }
    for (OpenBlock& open : blocks_) {
      open.end_outcome();
      for (const Setting& setting : open.settings)
        claim(setting.key, open.period, &open, open.line);
      AccurateSum total;
      for (const double probability : open.probabilities) total.add(probability);
      check_total(total.value(), open.line);
      for (double& probability : open.probabilities) probability /= total.value();
      stages_[open.period].blocks.push_back(
          {entries_.changes_of(open.settings, open.starts), std::move(open.probabilities)});
    }
    if (entries_.keys() == 0) warnings_.emplace_back("nothing is random");
  }

  SmpsLines lines_;
  const MpsFields& fields_;
  const SmpsCore& core_;
  std::vector<std::string> warnings_;
  StochEntries entries_;
  StochScenarios scenarios_;
  std::vector<stochastic::Stage> stages_;
  Section section_ = Section::none;
  Distribution distribution_ = Distribution::discrete;
  Modification modification_ = Modification::replace;
  std::deque<OpenBlock> blocks_;
  OpenBlock* block_ = nullptr;
  std::map<std::pair<const Target*, Index>, OpenBlock*> independent_;
  std::map<std::pair<std::string_view, Index>, OpenBlock*> named_blocks_;
  std::map<std::pair<int, Index>, std::pair<const void*, Index>> sources_;
  bool has_guessed_period_ = false;
  bool has_scaled_probabilities_ = false;
};

}  // namespace

std::vector<stochastic::Stage> read_stoch(std::string_view text, const SmpsCore& core,
                                          std::vector<std::string>& warnings) {
  return in_free_or_fixed_form(
      [&](bool is_fixed) { return StochParser(text, is_fixed, core).parse(warnings); });
}

}  // namespace quadbound::formats
