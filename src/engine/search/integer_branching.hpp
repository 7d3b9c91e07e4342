#pragma once

// Every search that has integers branches on them with these rules and these pseudo-costs.

#include <array>
#include <functional>
#include <span>

#include "core/archive.hpp"
#include "linalg/interval.hpp"

namespace quadbound::search {

using quadratic::Interval;

/// A step records the branching that made a node, so that its gain can be learnt.
struct Step {
  Index variable = -1;
  bool is_up = false;
  /// The variable had to move so far. Nothing is learnt from a distance of 0.
  double distance = 0;
};

struct IntegerChild {
  Interval range;
  Step step;
};

/// The down child comes first. The range must hold at least two whole numbers.
std::array<IntegerChild, 2> split_integer(Index variable, Interval range, double value);

/// Reduced-cost fixing keeps this part of an integer's range, if the bound may rise by `room`.
Interval within_reduced_cost(Interval range, double reduced_cost, double room);

inline double distance_to_whole(double value) {
  return std::abs(value - std::round(value));
}

/// The product rule scores a branching by the gains of its two children.
double product_score(double down_gain, double up_gain);

/// A pseudo-cost is the mean gain of the bound for each unit by which a variable was moved.
class PseudoCosts {
 public:
  explicit PseudoCosts(Index variables) : means_(variables + 1) {}

  void record(const Step& step, double gain);
  /// It returns the gain that the step can be expected to bring.
  [[nodiscard]] double gain(const Step& step) const;
  /// It counts those of the direction that has fewer.
  [[nodiscard]] double observations(Index variable) const;
  /// A reliable variable needs no more strong branching.
  [[nodiscard]] bool is_reliable(Index variable) const;
  [[nodiscard]] double score(Index variable, double value) const;
  /// It returns the fractional variable with the best weighted score, or -1 if all are whole.
  [[nodiscard]] Index choose(std::span<const Index> integers, Values x,
                             const std::function<double(Index)>& weight_of = {}) const;

  // Checkpoints of version 1 have two layouts: a sum and its count together, or in separate lists.
  void transfer(Archive& archive);
  void transfer_as_two_lists(Archive& archive);

 private:
  struct Mean {
    double sum = 0;
    double count = 0;
  };

  /// Each entry is for down and up. The last one is for all variables together.
  std::vector<std::array<Mean, 2>> means_;
};

}  // namespace quadbound::search
