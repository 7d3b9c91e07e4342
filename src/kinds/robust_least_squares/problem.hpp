#pragma once

#include <vector>

#include <quadbound/robust_least_squares.hpp>

#include "linalg/dense.hpp"

namespace quadbound::robust_least_squares {

/// It throws an InputError that names the first bad field.
void validate(const Problem& problem);

class Centring {
 public:
  Centring() = default;
  /// It changes A and b where that cancels most of a column. Each column must have a radius.
  explicit Centring(Problem& problem, const Deadline& deadline);

  [[nodiscard]] bool is_identity() const { return steps_.empty(); }
  [[nodiscard]] Vector to_user(Values z) const;
  [[nodiscard]] Vector from_user(Values y) const;

 private:
  /// The target loses `factor` times the certain column. The column after the last is b.
  struct Step {
    Index certain;
    Index target;
    double factor;
  };

  std::vector<Step> steps_;
};

}  // namespace quadbound::robust_least_squares
