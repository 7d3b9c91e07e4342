#include "proof/objective_scale.hpp"

#include <cmath>

namespace quadbound::proof {

double scale_of(const quadratic::Quadratic& objective, Values lengths) {
  Vector changes(lengths.size());
  for (const auto& [i, j, coefficient] : objective.products) {
    for (const Index k : {i, j}) changes[k] += std::abs(coefficient) * lengths[i] * lengths[j] / 2;
  }
  for (const auto& [j, coefficient] : objective.linear) {
    if (changes[j] == 0) changes[j] = coefficient * lengths[j];
  }
  LeastChange least;
  least.add_all(changes);
  return least.value();
}

}  // namespace quadbound::proof
