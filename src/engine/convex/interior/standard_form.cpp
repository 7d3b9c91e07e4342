#include "engine/convex/interior/standard_form.hpp"

namespace quadbound::convex {

StandardForm::StandardForm(const Program& program, Scale its_scale, const Deadline& deadline)
    : ScaledProgram(program, {program, Equilibration::Finish::none, deadline}),
      scale(its_scale),
      scalar_rows(first_cone_row()),
      scratch_(variables() + scalar_rows) {
  if (scale == Scale::largest) shrink_large_data();
  const Index n = variables();
  const auto add_side = [&](Index entry, int sign, double side) {
    sides.push_back({static_cast<int>(entry), sign});
    offset.push_back(-sign * side);
  };
  for (const bool wants_equations : {true, false}) {
    equations = scalar_slots();
    for (Index e = 0; e < n + scalar_rows; ++e) {
      const double least = e < n ? lower[e] : row_lower[e - n];
      const double most = e < n ? upper[e] : row_upper[e - n];
      if ((least == most) != wants_equations || (e < std::ssize(is_implied) && is_implied[e]))
        continue;
      if (least > -infinity) add_side(e, 1, least);
      if (most < infinity && !wants_equations) add_side(e, -1, most);
    }
  }
  degree = static_cast<double>(scalar_slots() - equations);
  for_each_cone([&](const Cone& cone, Index first) {
    sections.push_back({cone, first, slots()});
    for (Index i = first; i < first + cone.rows(); ++i) offset.push_back(-row_lower[i]);
    degree += cone.is_matrix() ? static_cast<double>(cone.order) : 1;
  });
  if (cones.empty()) return;
  deadline.poll();
  SparseRows by_slot{std::vector<int>(scalar_slots() + 1)};
  const int first = rows.start[scalar_rows];
  for (Index i = scalar_rows; i < rows.count(); ++i)
    by_slot.start.push_back(rows.start[i + 1] - first);
  by_slot.column.assign(rows.column.begin() + first, rows.column.end());
  by_slot.value.assign(rows.value.begin() + first, rows.value.end());
  cone_columns = by_slot.transposed(n);
}

void StandardForm::times(Values x, Vector& product) const {
  const Index n = variables();
  std::copy_n(x.begin(), n, scratch_.begin());
  for (Index i = 0; i < scalar_rows; ++i) scratch_[n + i] = rows.dot(i, x);
  product.resize(slots());
  for (Index k = 0; k < scalar_slots(); ++k) product[k] = sides[k].sign * scratch_[sides[k].entry];
  std::fill(product.begin() + scalar_slots(), product.end(), 0);
  for (Index j = 0; j < cone_columns.count(); ++j)
    cone_columns.for_each_in_row(j, [&](Index k, double entry) { product[k] += entry * x[j]; });
}

void StandardForm::subtract_transposed(Values z, Vector& sum) const {
  const Index n = variables();
  std::ranges::fill(scratch_, 0);
  for (Index k = 0; k < scalar_slots(); ++k) scratch_[sides[k].entry] += sides[k].sign * z[k];
  for (Index i = 0; i < scalar_rows; ++i) {
    const double price = scratch_[n + i];
    rows.for_each_in_row(i, [&](Index j, double entry) { scratch_[j] += entry * price; });
  }
  for (Index j = 0; j < n; ++j) sum[j] -= scratch_[j];
  for (Index j = 0; j < cone_columns.count(); ++j) sum[j] -= cone_columns.dot(j, z);
}

Vector StandardForm::prices_of(Values z) const {
  Vector prices(variables() + scalar_rows);
  for (Index k = 0; k < scalar_slots(); ++k) prices[sides[k].entry] += sides[k].sign * z[k];
  prices.insert(prices.end(), z.begin() + scalar_slots(), z.end());
  return prices;
}

Vector StandardForm::slots_of(Values multipliers) const {
  const Vector units = multipliers_of(Vector(multipliers.size(), 1), 1);
  Vector z;
  for (const auto [entry, sign] : sides) {
    const double price = sign * multipliers[entry] / units[entry];
    z.push_back(std::ssize(z) < equations ? price : std::max(price, 0.0));
  }
  for (Index e = variables() + scalar_rows; e < std::ssize(multipliers); ++e)
    z.push_back(multipliers[e] / units[e]);
  return z;
}

}  // namespace quadbound::convex
