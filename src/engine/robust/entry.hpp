#pragma once

#include "engine/robust/program/solving.hpp"
#include "engine/search/running.hpp"

namespace quadbound::robust {

/// One solve of a kind of this family.
struct Entry {
  std::vector<std::string_view> methods;
  /// Checks the problem, and gives its units.
  std::function<proof::Units()> prepare;
  /// Offers its points' values to the bracket.
  std::function<void(Context&)> method;
  // As in search::Subject.
  std::function<std::uint64_t()> fingerprint;
  search::Transfer point;
  Sense sense = Sense::min;
  /// Judges the best point, if the method has not valued it on the user's own numbers.
  std::function<Evaluation(double searched_value)> judge;
};

/// What every entry point of the family does around its method.
void enter(const Entry& entry, const Options& options, Summary& summary);

/// True if the start, which `found` judges in the user's sense, is now the best point.
bool offer_start(const Evaluation& found, Context& context, Summary& summary, double sign = 1);

/// Offers the bound of a program that relaxes the whole problem.
void offer_bound(const Solved& solved, Context& context, Summary& summary);

}  // namespace quadbound::robust
