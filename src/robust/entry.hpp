#pragma once

#include "robust/program/solving.hpp"

namespace quadbound::robust {

/// What every entry point of the family does around its method. `prepare` checks the problem, and
/// gives its units. The method offers its points' values to the bracket.
void enter(const Options& options, const std::vector<std::string_view>& methods,
           const std::function<tree::Units()>& prepare, const std::function<void(Context&)>& method,
           Summary& summary);

/// Offers the bound of a program that relaxes the whole problem.
void offer_bound(const Solved& solved, Context& context, Summary& summary);

}  // namespace quadbound::robust
