#include "engine/global/tree/groundwork.hpp"

namespace quadbound::qcqp {
namespace {

/// No more rows than columns can bind. With this many times as many, most would only slow a pivot.
constexpr double lazy_rows_for_a_column = 2;
constexpr Index least_lazy_rows = 200;

}  // namespace

Groundwork::Groundwork(Formulation its_formulation, const Steps& steps)
    : formulation(std::move(its_formulation)),
      watches(formulation),
      lattice(formulation),
      product_index(formulation),
      has_minors(steps.eigenvectors && !formulation.products.empty()),
      tolerates_residuals(!formulation.has_unbounded_product()) {
  if (steps.rlt && rlt.emplace(formulation, product_index).is_empty()) rlt.reset();
  if (steps.triangles && odd_cycles.emplace(formulation).is_empty()) odd_cycles.reset();
  Index plain_columns = 0;
  for (Index j = 0; j < formulation.size(); ++j) {
    if (formulation.columns[j].is_branched) integers.push_back(j);
    plain_columns += formulation.variable_of(j) >= 0 ? 1 : 0;
  }
  const auto is_inequality = [](const LiftedRow& row) {
    return !row.is_cut && !proof::is_equation(row.sides);
  };
  const auto inequalities =
      static_cast<double>(std::ranges::count_if(formulation.rows, is_inequality));
  const bool has_lazy_rows =
      inequalities > least_lazy_rows + lazy_rows_for_a_column * static_cast<double>(plain_columns);
  for (const LiftedRow& row : formulation.rows) {
    // The formulation outlives every relaxation, so these pointers own nothing.
    const Cut pointer(Cut(), &row);
    (row.is_cut ? pool : (has_lazy_rows && is_inequality(row) ? lazy_rows : steady_rows))
        .push_back(pointer);
  }
}

}  // namespace quadbound::qcqp
