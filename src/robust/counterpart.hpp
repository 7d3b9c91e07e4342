#pragma once

// The conic form of a function's worst case (Theorem 4.1). The builder's first variables are y.
//
// Where products are uncertain, a matrix W >= yy' stands for them. That is exact if the function is
// convex for every Delta, and a relaxation if not.

#include <map>

#include "robust/function.hpp"

namespace quadbound::robust {

class Counterpart {
 public:
  explicit Counterpart(Builder& builder) : builder_(builder) {}

  /// The function must have an exact counterpart.
  Affine worst_case(const Function& function);

 private:
  Affine of_plain(const Function& function);
  Affine of_uncertain_root(const Function& function);
  const Affines& products_of(const std::vector<Index>& variables);

  Builder& builder_;
  std::map<std::vector<Index>, Affines> products_;  // the W of these variables
};

}  // namespace quadbound::robust
