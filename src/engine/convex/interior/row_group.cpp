#include "engine/convex/interior/normal_matrix.hpp"

namespace quadbound::convex {

std::vector<RowGroup> group_rows(const StandardForm& form) {
  constexpr std::size_t shortest = 12;
  constexpr Index fewest = 4;
  const auto pattern_of = [&](Index r) {
    return std::span(form.rows.column)
        .subspan(form.rows.start[r], form.rows.start[r + 1] - form.rows.start[r]);
  };
  std::vector<Index> rows;
  for (Index r = 0; r < form.scalar_rows; ++r) {
    if (pattern_of(r).size() >= shortest) rows.push_back(r);
  }
  const auto comes_before = [&](Index left, Index right) {
    return std::ranges::lexicographical_compare(pattern_of(left), pattern_of(right));
  };
  std::stable_sort(rows.begin(), rows.end(), comes_before);
  std::vector<RowGroup> groups;
  for (auto first = rows.begin(), end = first; first != rows.end(); first = end) {
    end = std::find_if(first, rows.end(), [&](Index r) { return comes_before(*first, r); });
    if (end - first < fewest) continue;
    const auto pattern = pattern_of(*first);
    RowGroup& group = groups.emplace_back(RowGroup{
        {first, end}, {pattern.begin(), pattern.end()}, Matrix(end - first, std::ssize(pattern))});
    for (Index k = 0; k < end - first; ++k)
      std::copy_n(form.rows.value.begin() + form.rows.start[first[k]], pattern.size(),
                  group.values[k].begin());
  }
  return groups;
}

void RowGroup::add_to(DenseLdl& matrix, Index begin, Index end, const Scaling& scaling,
                      const Host& host, Vector& scratch) const {
  const Index first = std::ranges::lower_bound(variables, begin) - variables.begin();
  const Index count = std::ranges::lower_bound(variables, end) - variables.begin() - first;
  if (count == 0) return;
  const Index length = values.columns() - first;
  scratch.assign(count * (values.rows() + length), 0);
  const Strided<double> weighted{scratch.data(), count};
  const Strided<double> sum{weighted.row(values.rows()), length};
  for (Index k = 0; k < values.rows(); ++k) {
    const double weight = scaling.weight(rows[k]);
    for (Index p = 0; p < count; ++p) weighted.row(k)[p] = weight * weight * values[k][first + p];
  }
  host.add_product({count,
                    length,
                    values.rows(),
                    1,
                    {weighted.data, count},
                    {&values[0][first], values.columns()},
                    sum});
  for (Index p = 0; p < count; ++p) {
    const std::span<double> column = matrix.column(variables[first + p]);
    for (Index q = p; q < length; ++q) column[variables[first + q]] += sum.row(p)[q];
  }
}

}  // namespace quadbound::convex
