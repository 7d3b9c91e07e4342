#include "engine/convex/interior/normal_matrix.hpp"

namespace quadbound::convex {

constexpr Index largest_dense_order = 60;      // A small matrix is quickest as a dense one.
constexpr double densest_share = 0.1;          // A fuller matrix is factored densely.
constexpr double least_shared_assembly = 2e5;  // Less work stays on one thread.
constexpr double largest_shift = 1e-6;         // A larger shift would spoil the Newton step.
constexpr double dependent_pivot = 1e-10;      // A smaller share of the diagonal is rounding.

template <class Visit>
void NormalMatrix::for_each_entry(Index variable, Index end, const Visit& visit) const {
  const SparseRows& columns = form_.columns;
  for (int e = columns.start[variable]; e < columns.start[variable + 1] && columns.column[e] < end;
       ++e)
    visit(Index{columns.column[e]}, columns.value[e]);
}

NormalMatrix::NormalMatrix(const StandardForm& form, const Deadline& deadline)
    : form_(form),
      n_(form.variables()),
      order_(n_ + form.equations),
      memberships_(n_),
      is_frozen_(n_),
      diagonal_(n_),
      is_grouped_(form.scalar_rows) {
  terms_.reserve(form.cones.size());
  for (const Section& cone : form.cones) {
    deadline.poll();
    const ConeTerm& term = terms_.emplace_back(form, cone);
    for (int p = 0; p < std::ssize(term.variables()); ++p)
      memberships_[term.variables()[p]].push_back({static_cast<int>(terms_.size() - 1), p});
    assembly_work_ += term.work();
    bytes_ += term.bytes();
  }
  const auto order = static_cast<double>(order_);
  if (order_ > largest_dense_order && find_pattern(deadline)) {
    std::vector<Position> positions;
    deadline.poll(sizeof(Position) * static_cast<double>(lower_.entries()));
    positions.reserve(lower_.entries());
    for (Index j = 0; j < order_; ++j)
      lower_.for_each_in_row(j, [&](Index i, double) { positions.push_back({i, j}); });
    if (pattern_.emplace(order_, positions, deadline, form.equations).work() >
        DenseLdl::work(order))
      pattern_.reset();
  }
  if (!pattern_) find_groups();
  for (Index r = 0; r < form.scalar_rows; ++r)
    assembly_work_ += (is_grouped_[r] ? 0.1 : 0.7) *
                      std::pow(form.rows.start[r + 1] - form.rows.start[r] + 4.0, 2);
  work_ = assembly_work_ + (pattern_ ? pattern_->work() : DenseLdl::work(order));
  bytes_ += pattern_ ? 60 * pattern_->factor_entries() : 8 * order * order;
}

void NormalMatrix::find_groups() {
  lower_ = {};
  groups_ = group_rows(form_);
  for (const RowGroup& group : groups_) {
    for (const Index r : group.rows) is_grouped_[r] = true;
  }
}

bool NormalMatrix::find_pattern(const Deadline& deadline) {
  const double most = std::min(densest_share * std::pow(static_cast<double>(order_), 2), 2e8);
  const auto is_too_full = [&](const ConeTerm& term) {
    return std::pow(static_cast<double>(term.variables().size()), 2) / 2 > most;
  };
  if (std::ranges::any_of(terms_, is_too_full)) return false;
  std::vector<Index> last_column(order_, -1);
  for (Index j = 0; j < order_; ++j) {
    const auto meet = [&](Index i) {
      if (i < j || last_column[i] == j) return;
      last_column[i] = j;
      lower_.add(i, 0);
    };
    deadline.poll();
    meet(j);
    if (j < n_) {
      for_each_entry(j, form_.scalar_rows, [&](Index r, double) {
        form_.rows.for_each_in_row(r, [&](Index i, double) { meet(i); });
        if (r < form_.equations) meet(n_ + r);
      });
      for (const auto& [cone, place] : memberships_[j])
        std::ranges::for_each(std::span(terms_[cone].variables()).subspan(place), meet);
    }
    lower_.end_row();
    if (static_cast<double>(lower_.entries()) > most) return false;
  }
  return true;
}

void NormalMatrix::add_column(Index j, const Scaling& scaling, std::span<double> column,
                              Vector& scratch) const {
  const SparseRows& rows = form_.rows;
  for_each_entry(j, form_.scalar_rows, [&](Index r, double entry) {
    if (r < form_.equations) column[n_ + r] = entry;
    if (is_grouped_[r]) return;
    const double factor = entry * scaling.weight(r) * scaling.weight(r);
    for (int e = rows.start[r + 1] - 1; e >= rows.start[r] && rows.column[e] >= j; --e)
      column[rows.column[e]] += factor * rows.value[e];
  });
  for (const auto& [cone, place] : memberships_[j]) terms_[cone].add_column(place, column, scratch);
}

/// It returns a little more than the rounding of its pivot, which is zero if it depends on others.
double NormalMatrix::equation_diagonal(Index i) const {
  double pivot = 0;
  form_.rows.for_each_in_row(i,
                             [&](Index j, double entry) { pivot += entry * entry / diagonal_[j]; });
  return -1e3 * shift_ * (pivot > 0 ? pivot : 1);
}

double NormalMatrix::settle_diagonal(Index j, double entry) {
  return diagonal_[j] = is_frozen_[j] || entry == 0 ? 1e60 : entry * (1 + shift_);
}

void NormalMatrix::assemble_dense(const Scaling& scaling, const Host& host) {
  const Index width = assembly_work_ < least_shared_assembly ? n_ : std::max<Index>(n_ / 8, 24);
  host.for_each_strip(n_, width, [&](Index begin, Index end) {
    Vector scratch;
    for (Index j = begin; j < end; ++j) {
      if (assembly_work_ > 1e8 && host.deadline.passed()) return;
      std::ranges::fill(dense_->column(j).subspan(j), 0);
      add_column(j, scaling, dense_->column(j), scratch);
    }
    for (const RowGroup& group : groups_) group.add_to(*dense_, begin, end, scaling, host, scratch);
    for (Index j = begin; j < end; ++j)
      dense_->column(j)[j] = settle_diagonal(j, dense_->column(j)[j]);
  });
  for (Index j = n_; j < order_; ++j) {
    std::ranges::fill(dense_->column(j).subspan(j), 0);
    dense_->column(j)[j] = equation_diagonal(j - n_);
  }
}

void NormalMatrix::assemble_sparse(const Scaling& scaling, const Host& host) {
  const Index width = assembly_work_ < least_shared_assembly ? n_ : divide_up(n_, 8);
  host.for_each_strip(n_, width, [&](Index begin, Index end) {
    Vector scratch;
    Vector column(order_);
    for (Index j = begin; j < end; ++j) {
      add_column(j, scaling, column, scratch);
      column[j] = settle_diagonal(j, column[j]);
      for (int e = lower_.start[j]; e < lower_.start[j + 1]; ++e)
        lower_.value[e] = std::exchange(column[lower_.column[e]], 0);
    }
  });
  for (Index j = n_; j < order_; ++j) lower_.value[lower_.start[j]] = equation_diagonal(j - n_);
}

bool NormalMatrix::factor(const Scaling& scaling, const Host& host) {
  if (pattern_ && !sparse_) sparse_.emplace(*pattern_, host.deadline);
  if (!pattern_ && !dense_) dense_.emplace(order_, n_);
  for (Index c = 0; c < std::ssize(terms_); ++c) terms_[c].take(scaling.of_cone(c), host);
  while (shift_ < largest_shift && !host.deadline.passed()) {
    if (dense_) {
      assemble_dense(scaling, host);
      if (dense_->factor(host)) return true;
    } else {
      assemble_sparse(scaling, host);
      if (!host.deadline.passed() && sparse_->factor(lower_.value) &&
          sparse_->negative_pivots() == form_.equations)
        return true;
    }
    shift_ *= 10;
  }
  return false;
}

void NormalMatrix::solve(std::span<double> right_side) const {
  if (dense_) return dense_->solve(right_side);
  sparse_->solve(right_side);
}

std::vector<Index> NormalMatrix::dependent_variables() const {
  std::vector<Index> dependent;
  for (Index j = 0; j < n_; ++j) {
    const double pivot = dense_ ? dense_->pivot(j) : sparse_->pivots()[pattern_->rank()[j]];
    const bool is_empty = form_.columns.start[j] == form_.columns.start[j + 1];
    if (is_empty || pivot < dependent_pivot * diagonal_[j]) dependent.push_back(j);
  }
  return dependent;
}

void NormalMatrix::freeze(const std::vector<Index>& variables) {
  is_frozen_.assign(n_, false);
  for (const Index j : variables) is_frozen_[j] = true;
  shift_ = 1e-15;
}

}  // namespace quadbound::convex
