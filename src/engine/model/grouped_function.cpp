#include <map>

#include "engine/model/propagation.hpp"

namespace quadbound::quadratic {

Interval VariableTerms::slope(const Box& box) const {
  Interval sum{linear, linear};
  Interval sizes{0, 0};
  for (const auto& [k, coefficient] : partners) {
    const Interval part = coefficient * box[k];
    sum = sum + part;
    sizes = sizes + Interval{std::abs(part.lower) + std::abs(sum.lower),
                             std::abs(part.upper) + std::abs(sum.upper)};
  }
  return {sum.lower - epsilon * sizes.lower, sum.upper + epsilon * sizes.upper};
}

std::vector<VariableTerms> group_by_variable(const Quadratic& function, const Deadline& deadline) {
  std::map<Index, VariableTerms> groups;
  for (const auto& [j, coefficient] : function.linear) groups[j].linear += coefficient;
  for (const auto& [i, j, coefficient] : function.products) {
    if (i == j || groups[i].partners.empty()) deadline.poll();
    if (i == j) {
      groups[i].square += coefficient;
    } else {
      groups[i].partners.push_back({j, coefficient});
      groups[j].partners.push_back({i, coefficient});
    }
  }
  std::vector<VariableTerms> list;
  for (auto& [variable, terms] : groups) {
    terms.variable = variable;
    list.push_back(std::move(terms));
  }
  return list;
}

}  // namespace quadbound::quadratic
