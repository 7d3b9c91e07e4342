#include "linalg/dense_ldl.hpp"

#include "core/memory.hpp"

namespace quadbound {

constexpr Index update_strip = 96;  // A thread takes so many columns at a time.

DenseLdl::DenseLdl(Index order, Index positive_order)
    : entries_(order, order, zeros(order * order)), positive_order_(positive_order) {}

bool DenseLdl::factor(const Host& host) {
  const Index order = entries_.rows();
  if (!factor_columns(0, positive_order_, host)) return false;
  update(0, positive_order_, order, host);
  // What is left after K is negative definite, and its negative is factored.
  for (Index j = positive_order_; j < order; ++j) {
    for (double& entry : entries_[j].subspan(j)) entry = -entry;
  }
  return factor_columns(positive_order_, order, host) && !host.deadline.passed();
}

/// By halves, so that nearly all the work is in large products.
bool DenseLdl::factor_columns(Index first, Index end, const Host& host) {
  constexpr Index narrow = 8;
  if (end - first > narrow) {
    const Index middle = first + narrow * divide_up(end - first, 2 * narrow);
    if (!factor_columns(first, middle, host)) return false;
    update(first, middle, end, host);
    return !host.deadline.passed() && factor_columns(middle, end, host);
  }
  for (Index j = first; j < end; ++j) {
    const std::span<double> own = entries_[j].subspan(j);
    std::array<double, narrow> factors{};
    for (Index k = first; k < j; ++k) factors[k - first] = -entries_[k][j];
    add_combination(own, Values(factors).first(j - first),
                    [&](Index k) { return entries_[first + k].subspan(j); });
    if (!(own[0] > 0 && own[0] < infinity)) return false;
    const double inverse = 1 / std::sqrt(own[0]);
    for (double& entry : own) entry *= inverse;
  }
  return true;
}

/// Entries above the diagonal are changed too, and never read.
void DenseLdl::update(Index first, Index middle, Index end, const Host& host) {
  const Index order = entries_.rows();
  host.for_each_strip(end - middle, update_strip, [&](Index begin, Index strip_end) {
    const Index j = middle + begin;
    const Strided<const double> done{entries_.data() + first * order + j, order};
    host.add_product(
        {strip_end - begin, order - j, middle - first, -1, done, done, {&entries_[j][j], order}});
  });
}

void DenseLdl::solve(std::span<double> right_side) const {
  const Index order = entries_.rows();
  for (Index j = 0; j < order; ++j) {
    right_side[j] /= entries_[j][j];
    add_multiple(right_side.subspan(j + 1), -right_side[j], entries_[j].subspan(j + 1));
  }
  for (Index j = order - 1; j >= 0; --j) {
    const double signed_side = j < positive_order_ ? right_side[j] : -right_side[j];
    right_side[j] =
        (signed_side - dot(entries_[j].subspan(j + 1), right_side.subspan(j + 1))) / entries_[j][j];
  }
}

}  // namespace quadbound
