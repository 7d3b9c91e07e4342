// This grows a problem's tree, stage by stage: first the nodes of all ranks, and then the changes
// of this rank's own.

#include <numeric>

#include <fmt/format.h>

#include "core/memory.hpp"
#include "core/random.hpp"
#include "kinds/stochastic/validate.hpp"

namespace quadbound::stochastic {
namespace {

using scenarios::Level;

constexpr double most_scenarios = 5e7;
/// A tree may hold so many changes and decisions, which takes about 10 GB.
constexpr double most_numbers = 1e9;

/// This finds the changes of one node or outcome.
class ChangeTable {
 public:
  explicit ChangeTable(const Outcomes& outcomes) {
    SparseRows listed;
    for (const PlacedChange& change : outcomes.changes) {
      if (change.given->nodes.empty()) {
        everywhere_.push_back(change);
        continue;
      }
      for (std::size_t k = 0; k < change.given->nodes.size(); ++k)
        listed.add(change.given->nodes[k], change.number_for(change.given->values[k]));
      listed.end_row();
      listed_places_.push_back(change.place);
    }
    if (!listed_places_.empty()) by_node_ = listed.transposed(outcomes.count);
    usual_count =
        static_cast<double>(everywhere_.size()) +
        static_cast<double>(listed.entries()) / std::max(static_cast<double>(outcomes.count), 1.0);
  }

  void add(Index outcome, SparseRows& changes) const {
    for (const PlacedChange& change : everywhere_)
      changes.add(change.place, change.number_for(change.given->values[outcome]));
    if (listed_places_.empty()) return;
    by_node_.for_each_in_row(outcome,
                             [&](Index k, double value) { changes.add(listed_places_[k], value); });
  }
  void add_draw(double value, SparseRows& changes) const {
    for (const PlacedChange& change : everywhere_) {
      if (!(std::abs(change.number_for(value)) < infinity))
        throw InputError("sample", fmt::format("has drawn {}, which is too large", value));
      changes.add(change.place, change.number_for(value));
    }
  }

  double usual_count = 0;

 private:
  std::vector<PlacedChange> everywhere_;
  std::vector<int> listed_places_;
  SparseRows by_node_;
};

double draw_from(const Block& block, Random& random) {
  const double first = block.parameters[0];
  const double second = block.parameters[1];
  if (block.distribution == Block::Distribution::uniform) return random.between(first, second);
  if (block.distribution == Block::Distribution::normal)
    return first + std::sqrt(second) * random.normal();
  return random.lognormal(first, std::sqrt(second));
}

/// The sums rise. It returns the first that a uniform draw below the last does not reach.
Index draw_index(Values sums, Random& random) {
  const Index found = std::ranges::upper_bound(sums, random.uniform() * sums.back()) - sums.begin();
  return std::min(found, std::ssize(sums) - 1);
}

Index combinations_of(const CheckedStage& stage) {
  Index count = 1;
  for (const Outcomes& block : stage.blocks) count *= block.count;
  return count;
}

class Grower {
 public:
  Grower(Checked problem, const std::optional<Sample>& sample, const Ranks& ranks,
         const Deadline& deadline)
      : stages_(std::move(problem.stages)),
        tree_(std::move(problem.bare)),
        sample_(sample),
        deadline_(deadline) {
    tree_.ranks = ranks;
  }

  scenarios::Tree run() && {
    tree_.levels.resize(1);
    for (Index d = 1; d < std::ssize(stages_); ++d) {
      CheckedStage& stage = stages_[d];
      is_as_listed_ = is_as_listed_ && !sample_ && stage.blocks.empty();
      Level level = is_as_listed_
                        ? Level{std::move(stage.parent), std::move(stage.nodes.probabilities)}
                        : grow_level(d);
      level.total = level.count();
      if (d + 1 < std::ssize(stages_)) above_ = level.probability;
      if (tree_.ranks.is_shared()) keep_own(level);
      add_changes(d, level);
      tree_.levels.push_back(std::move(level));
    }
    tree_.complete();
    return std::move(tree_);
  }

 private:
  /// A sample branches evenly in each stage that has a choice, and ends with the size asked for.
  [[nodiscard]] Index sample_size_at(Index stage) const {
    double so_far = 0;
    double all = 0;
    for (Index d = 1; d < std::ssize(stages_); ++d) {
      if (stages_[d].blocks.empty() && stages_[d].nodes.count == stages_[d - 1].nodes.count)
        continue;
      ++all;
      if (d <= stage) ++so_far;
    }
    if (so_far == all) return sample_ ? sample_->size : 0;
    return sample_ ? std::llround(std::pow(static_cast<double>(sample_->size), so_far / all)) : 0;
  }

  /// Each node above gets its listed children, for every combination of the blocks' outcomes.
  Level grow_level(Index d) {
    const CheckedStage& stage = stages_[d];
    const Index listed_above = stages_[d - 1].nodes.count;
    std::vector<std::vector<Index>> children(listed_above);
    std::vector<Vector> sums(listed_above);
    for (Index k = 0; k < stage.nodes.count; ++k) {
      Vector& sum = sums[stage.parent[k]];
      children[stage.parent[k]].push_back(k);
      sum.push_back((sum.empty() ? 0 : sum.back()) + stage.nodes.probabilities[k]);
    }
    Level level{{}, {}};
    const std::vector<Index> of_parents = std::exchange(listed_, {});
    const auto add = [&](Index parent, Index listed, double share) {
      level.parent.push_back(parent);
      level.probability.push_back(above_[parent] * share);
      listed_.push_back(listed);
    };
    const Index parents = std::ssize(above_);
    const Index drawn = sample_size_at(d);
    Random random(sample_ ? sample_->seed : 0, ~static_cast<std::uint64_t>(d));
    const Vector of_combinations = sample_ ? Vector() : combination_probabilities(stage);
    for (Index parent = 0; parent < parents; ++parent) {
      deadline_.poll();
      const Index listed = of_parents.empty() ? parent : of_parents[parent];
      const Index count = drawn / parents + (parent < drawn % parents ? 1 : 0);
      for (Index k = 0; k < count; ++k)
        add(parent, children[listed][draw_index(sums[listed], random)],
            1 / static_cast<double>(count));
      for (const Index child : children[listed]) {
        const double share =
            sums[listed].back() > 0 ? stage.nodes.probabilities[child] / sums[listed].back() : 0;
        for (const double probability : of_combinations) add(parent, child, share * probability);
      }
    }
    return level;
  }

  /// The last block's outcome changes fastest.
  static Vector combination_probabilities(const CheckedStage& stage) {
    Vector all{1.0};
    for (const Outcomes& block : stage.blocks) {
      for (const double earlier : std::exchange(all, {})) {
        for (const double probability : block.probabilities) all.push_back(earlier * probability);
      }
    }
    return all;
  }

  void keep_own(Level& level) const {
    if (tree_.levels.size() == 1) {
      const auto [first, count] = tree_.ranks.part_of(level.total);
      level.numbers.resize(count);
      std::iota(level.numbers.begin(), level.numbers.end(), first);
      level.parent.resize(count);
      level.probability = {level.probability.begin() + first,
                           level.probability.begin() + first + count};
      return;
    }
    const std::vector<Index>& own_above = tree_.levels.back().numbers;
    const std::vector<Index> parents = std::exchange(level.parent, {});
    const Vector probabilities = std::exchange(level.probability, {});
    for (Index k = 0; k < level.total; ++k) {
      const auto found = std::ranges::lower_bound(own_above, parents[k]);
      if (found == own_above.end() || *found != parents[k]) continue;
      level.numbers.push_back(k);
      level.parent.push_back(found - own_above.begin());
      level.probability.push_back(probabilities[k]);
    }
  }

  void add_changes(Index d, Level& level) const {
    const CheckedStage& stage = stages_[d];
    const ChangeTable of_nodes(stage.nodes);
    const std::vector<ChangeTable> of_blocks(stage.blocks.begin(), stage.blocks.end());
    std::vector<Vector> sums;
    double each = of_nodes.usual_count;
    for (std::size_t b = 0; b < of_blocks.size(); ++b) {
      Vector& sum = sums.emplace_back(stage.blocks[b].probabilities);
      std::partial_sum(sum.begin(), sum.end(), sum.begin());
      each += of_blocks[b].usual_count;
    }
    SparseRows& changes = level.changes;
    const auto expected = static_cast<Index>(std::ceil(each * static_cast<double>(level.count())));
    deadline_.poll(12 * static_cast<double>(expected));
    changes.value = reserved(expected);
    changes.column.reserve(expected);
    changes.start.reserve(level.count() + 1);
    const Index combinations = sample_ ? 1 : combinations_of(stage);
    for (Index k = 0; k < level.count(); ++k) {
      if (k % 4096 == 0) deadline_.poll();
      const Index number = level.numbers.empty() ? k : level.numbers[k];
      of_nodes.add(is_as_listed_ ? number : listed_[number], changes);
      Index stride = combinations;
      // Each node has a stream of its own, so that a rank draws only its share.
      Random random(sample_ ? sample_->seed : 0, static_cast<std::uint64_t>(number * 1024 + d));
      for (std::size_t b = 0; b < of_blocks.size(); ++b) {
        const Outcomes& block = stage.blocks[b];
        if (block.continuous != nullptr) {
          of_blocks[b].add_draw(draw_from(*block.continuous, random), changes);
        } else {
          of_blocks[b].add(sample_ ? draw_index(sums[b], random)
                                   : number / (stride /= block.count) % block.count,
                           changes);
        }
      }
      changes.start.push_back(static_cast<int>(changes.entries()));
    }
  }

  std::vector<CheckedStage> stages_;
  scenarios::Tree tree_;
  std::optional<Sample> sample_;
  const Deadline& deadline_;
  bool is_as_listed_ = true;   // So far the tree has just the nodes that the stages list.
  Vector above_{1.0};          // These are the probabilities of all nodes of the stage before.
  std::vector<Index> listed_;  // Each of the latest stage's nodes repeats this listed one.
};

void require_few_enough(const Checked& problem, const std::optional<Sample>& sample) {
  const double count = sample ? static_cast<double>(sample->size) : problem.scenarios();
  const CheckedStage& last = problem.stages.back();
  double each = 1 + static_cast<double>(
                        std::ranges::count(problem.bare.stage_of, std::ssize(problem.stages) - 1));
  for (const CheckedStage& stage : problem.stages) {
    for (const Outcomes& block : stage.blocks) each += static_cast<double>(block.changes.size());
  }
  for (const PlacedChange& change : last.nodes.changes)
    each +=
        static_cast<double>(change.given->values.size()) / static_cast<double>(last.nodes.count);
  const double most = std::floor(std::min(most_scenarios, most_numbers / each));
  if (count <= most) return;
  if (sample)
    throw InputError("sample", fmt::format("may be at most {:.0f} for this problem", most));
  double digits = std::log10(last.nodes.count);
  for (const CheckedStage& stage : problem.stages) {
    for (const Outcomes& block : stage.blocks) {
      if (block.continuous != nullptr)
        throw InputError(
            "sample",
            "is needed, since a distribution is continuous; --sample N draws N scenarios");
      digits += std::log10(block.count);
    }
  }
  const std::string shown =
      count < 1e15 ? fmt::format("{:.0f}", count)
                   : fmt::format("{:.3g}e+{:.0f}", std::pow(10, digits - std::floor(digits)),
                                 std::floor(digits));
  throw InputError("sample",
                   fmt::format("is needed, since there are {} scenarios and at most {:.0f} fit; "
                               "--sample N draws N of them",
                               shown, most));
}

}  // namespace

scenarios::Tree grow_tree(Checked problem, const std::optional<Sample>& sample, const Ranks& ranks,
                          const Deadline& deadline) {
  require_few_enough(problem, sample);
  return Grower(std::move(problem), sample, ranks, deadline).run();
}

}  // namespace quadbound::stochastic
