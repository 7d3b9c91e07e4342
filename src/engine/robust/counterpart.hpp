#pragma once

// This is the conic form of a worst case (Theorem 4.1). The builder's first variables are y.
//
// Where products are uncertain, a matrix W >= yy' stands for them. That is exact if the function is
// convex for every Delta, and a relaxation if not.

#include <map>

#include "engine/robust/function.hpp"

namespace quadbound::robust {

/// The units of y in the cone of W. Ranges are the better ones, unless they are loose.
enum class Scaling { as_given, by_ranges };

class Counterpart {
 public:
  Counterpart(Builder& builder, Scaling scaling, const Deadline& deadline)
      : builder_(builder), scaling_(scaling), deadline_(deadline) {}

  /// The function must have an exact counterpart.
  Affine worst_case(const Function& function);

 private:
  Affine of_plain(const Function& function);
  Affine of_uncertain_root(const Function& function);
  const Affines& products_of(const std::vector<Index>& variables);
  /// It requires W >= yy' / corner.
  void require_above_outer(Affines w, Affines y, const Affine& corner);

  Builder& builder_;
  Scaling scaling_;
  const Deadline& deadline_;
  std::map<std::vector<Index>, Affines> products_;  // This is the W of these variables.
};

}  // namespace quadbound::robust
