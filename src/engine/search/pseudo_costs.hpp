#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/archive.hpp"
#include "core/numbers.hpp"

namespace quadbound::search {

/// The branching on an integer that made a node.
struct Step {
  Index variable = -1;
  bool is_up = false;
  double distance = 0;
};

/// The mean rise of the bound for each unit by which a variable was moved.
class PseudoCosts {
 public:
  explicit PseudoCosts(Index variables) : means_(variables) {}

  void record(const Step& step, double rise) {
    for (Mean* mean : {&means_[step.variable][step.is_up], &overall_[step.is_up]}) {
      mean->sum += rise / std::max(step.distance, 1e-6);
      ++mean->count;
    }
  }

  /// Positive unless the fraction is zero.
  [[nodiscard]] double score(Index variable, double fraction) const {
    return rise(variable, false) * fraction * rise(variable, true) * (1 - fraction);
  }

  void transfer(Archive& archive) {
    archive.same_size(means_);
    archive(overall_);
  }

 private:
  struct Mean {
    double sum = 0;
    double count = 0;
  };

  [[nodiscard]] double rise(Index variable, bool is_up) const {
    const Mean& mean =
        means_[variable][is_up].count > 0 ? means_[variable][is_up] : overall_[is_up];
    return std::max(mean.count > 0 ? mean.sum / mean.count : 1, 1e-12);
  }

  std::vector<std::array<Mean, 2>> means_;
  std::array<Mean, 2> overall_{};
};

}  // namespace quadbound::search
