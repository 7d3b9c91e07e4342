#include <numbers>

#include "engine/convex/interior/normal_matrix.hpp"
#include "linalg/square.hpp"

namespace quadbound::convex {

constexpr Index gram_strip = 96;  // A thread takes so many columns at a time.

ConeTerm::ConeTerm(const StandardForm& form, const Section& cone) : cone_(cone) {
  const auto columns = form.rows.column.begin();
  variables_.assign(columns + form.rows.start[cone.first],
                    columns + form.rows.start[cone.first + cone.rows()]);
  std::sort(variables_.begin(), variables_.end());
  variables_.erase(std::unique(variables_.begin(), variables_.end()), variables_.end());
  variables_.shrink_to_fit();
  SparseRows own;
  for (Index r = 0; r < cone.rows(); ++r) {
    form.rows.for_each_in_row(cone.first + r, [&](Index j, double entry) {
      own.add(std::ranges::lower_bound(variables_, j) - variables_.begin(), entry);
    });
    own.end_row();
  }
  entries_ = own.transposed(std::ssize(variables_));
  if (!cone.is_matrix()) return;
  cells_.reserve(entries_.entries());
  for (Index e = 0; e < entries_.entries(); ++e) {
    const int r = entries_.column[e];
    const auto i = static_cast<int>((std::sqrt(8.0 * r + 1) - 1) / 2);
    const auto j = static_cast<int>(r - kernels::triangle(i));
    cells_.push_back({i, j, entries_.value[e] * (i == j ? 0.5 : std::numbers::sqrt2 / 2)});
  }
}

double ConeTerm::work_by_pairs(Index place) const {
  return 2.0 * static_cast<double>(cells_of(place).size()) *
         static_cast<double>(entries_.entries() - entries_.start[place]);
}

double ConeTerm::work_by_product(Index place) const {
  const auto n = static_cast<double>(cone_.order);
  const auto cells = static_cast<double>(cells_of(place).size());
  return 20 + n * cells + n * n * (1 + 0.4 * std::min(n / 5, cells)) +
         1.5 * static_cast<double>(entries_.entries() - entries_.start[place]);
}

double ConeTerm::work() const {
  const auto count = static_cast<double>(variables_.size());
  double sum = count * count;
  if (!cone_.is_matrix()) return sum;
  for (Index p = 0; p < entries_.count(); ++p)
    sum += std::min(work_by_pairs(p), work_by_product(p));
  return sum + 20 * std::pow(static_cast<double>(cone_.order) + 2, 3);
}

double ConeTerm::bytes() const {
  return cone_.is_matrix() ? 0 : 8 * std::pow(static_cast<double>(variables_.size()), 2);
}

void ConeTerm::form_gram(const Host& host) {
  const Index count = entries_.count();
  gram_ = Matrix(count, count);
  const auto sign = [](Index r) { return r == 0 ? 1.0 : -1.0; };
  if (5 * entries_.entries() > count * cone_.order) {
    Matrix dense(cone_.order, count);
    for (Index p = 0; p < count; ++p)
      entries_.for_each_in_row(p, [&](Index r, double entry) { dense[r][p] = entry; });
    host.for_each_strip(count, gram_strip, [&](Index begin, Index end) {
      for (const auto& [r, depth] : {std::pair<Index, Index>(0, 1), {1, cone_.order - 1}}) {
        const Strided<const double> part{dense.data() + r * count + begin, count};
        host.add_product({end - begin,
                          count - begin,
                          depth,
                          sign(r),
                          part,
                          part,
                          {&gram_[begin][begin], count}});
      }
    });
    return;
  }
  const SparseRows rows = entries_.transposed(cone_.order);
  for (Index p = 0; p < count; ++p) {
    entries_.for_each_in_row(p, [&](Index r, double entry) {
      rows.for_each_in_row(r,
                           [&](Index q, double other) { gram_[p][q] += sign(r) * entry * other; });
    });
  }
}

void ConeTerm::take(Values scaling, const Host& host) {
  host_ = &host;
  scaling_ = scaling;
  if (cone_.is_matrix()) return;
  if (gram_.rows() != entries_.count()) form_gram(host);
  pull_.assign(entries_.count(), 0);
  for (Index p = 0; p < entries_.count(); ++p) {
    entries_.for_each_in_row(
        p, [&](Index r, double entry) { pull_[p] += (r == 0 ? entry : -entry) * scaling[r]; });
  }
}

void ConeTerm::add_column(Index place, std::span<double> column, Vector& scratch) const {
  if (cone_.is_matrix()) {
    if (work_by_pairs(place) <= work_by_product(place)) return add_by_pairs(place, column);
    return add_by_product(place, column, scratch);
  }
  // W^-2 is (2 Jww'J - J) / eta^2.
  const double factor = 1 / (scaling_.back() * scaling_.back());
  const Values gram = gram_[place];
  for (Index q = place; q < entries_.count(); ++q)
    column[variables_[q]] += factor * (2 * pull_[place] * pull_[q] - gram[q]);
}

// An entry is the trace of M A M B, where M is T'T, and A and B are the two variables' matrices.

void ConeTerm::add_by_pairs(Index place, std::span<double> column) const {
  const Index n = cone_.order;
  const double* const m = scaling_.data() + 2 * n * n;
  for (const Cell& own : cells_of(place)) {
    const double* const left = m + own.row * n;
    const double* const right = m + own.column * n;
    for (Index q = place; q < entries_.count(); ++q) {
      double sum = 0;
      for (const auto& [i, j, value] : cells_of(q))
        sum += value * (left[i] * right[j] + left[j] * right[i]);
      column[variables_[q]] += 2 * own.value * sum;
    }
  }
}

void ConeTerm::add_by_product(Index place, std::span<double> column, Vector& scratch) const {
  const Index n = cone_.order;
  const double* const m = scaling_.data() + 2 * n * n;
  scratch.assign(2 * n * n + n, 0);
  const auto half = [&](Index i) { return std::span(scratch).subspan(i * n, n); };
  const auto whole = [&](Index i) { return half(n + i); };
  const std::span<double> is_used = half(2 * n);
  // Half of A goes in, so that M A M is the product plus its transpose.
  for (const auto& [i, j, value] : cells_of(place)) {
    add_multiple(half(j), value, {m + i * n, m + i * n + n});
    is_used[j] = 1;
  }
  if (6 * sum_of_sizes(is_used) > static_cast<double>(n)) {
    multiply_squares(host_->add_product, n, m, half(0).data(), whole(0).data(), host_->deadline);
  } else {
    for (Index k = 0; k < n; ++k) {
      for (Index i = 0; is_used[k] != 0 && i < n; ++i)
        add_multiple(whole(i), m[k * n + i], half(k));
    }
  }
  const double* const product = whole(0).data();
  for (Index q = place; q < entries_.count(); ++q) {
    double sum = 0;
    for (const auto& [i, j, value] : cells_of(q))
      sum += value * (product[i * n + j] + product[j * n + i]);
    column[variables_[q]] += 2 * sum;
  }
}

}  // namespace quadbound::convex
