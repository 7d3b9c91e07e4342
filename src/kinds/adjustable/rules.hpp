#pragma once

// This file has affine rules. The counterpart is a static model whose variables are each variable's
// value at the parameters' centre, and then the rules' coefficients.

#include "kinds/adjustable/diagnosis.hpp"

namespace quadbound::adjustable {

/// It lists the parameters that each variable follows, in increasing order.
using Pattern = std::vector<std::vector<Index>>;

/// It keeps the coefficients that can help and leave the counterpart convex, and reports the rest.
Pattern useful_pattern(const Stages& stages, const Analysis& analysis,
                       std::vector<std::string>& findings);

class Rules {
 public:
  Rules(const Stages& stages, const Analysis& analysis, Pattern pattern);

  [[nodiscard]] const robust::Model& model() const { return model_; }
  [[nodiscard]] Solution solution_at(Values y) const;
  /// It throws an InputError if it has a coefficient outside the pattern.
  [[nodiscard]] Vector point_of(const Solution& solution) const;

 private:
  void add(const Statement& statement, bool is_objective);
  /// Some parameters take these values.
  [[nodiscard]] Statement under_rules(Statement statement,
                                      const std::map<Index, double>& corner) const;

  const Stages& stages_;
  Pattern pattern_;
  std::vector<Index> first_coefficient_;
  robust::Model model_;
};

}  // namespace quadbound::adjustable
