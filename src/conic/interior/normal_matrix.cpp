#include "conic/interior/normal_matrix.hpp"

#include "core/parallel.hpp"

namespace quadbound::conic {

template <class Visit>
void NormalMatrix::for_each_entry(Index variable, Index end, const Visit& visit) const {
  const SparseRows& columns = form_.columns;
  for (int e = columns.start[variable]; e < columns.start[variable + 1] && columns.column[e] < end;
       ++e)
    visit(Index{columns.column[e]}, columns.value[e]);
}

NormalMatrix::NormalMatrix(const StandardForm& form)
    : form_(form),
      n_(form.variables()),
      order_(n_ + form.equations),
      memberships_(n_),
      is_frozen_(n_),
      diagonal_(n_) {
  terms_.reserve(form.cones.size());
  for (const Section& cone : form.cones) {
    const ConeTerm& term = terms_.emplace_back(form, cone);
    for (int p = 0; p < std::ssize(term.variables()); ++p)
      memberships_[term.variables()[p]].push_back({static_cast<int>(terms_.size() - 1), p});
    assembly_work_ += term.work();
    bytes_ += term.bytes();
  }
  for (Index r = 0; r < form.scalar_rows; ++r)
    assembly_work_ += 0.7 * std::pow(form.rows.start[r + 1] - form.rows.start[r] + 4.0, 2);

  const auto order = static_cast<double>(order_);
  if (order_ > 60 && find_pattern()) {
    std::vector<Position> positions;
    positions.reserve(lower_.entries());
    for (Index j = 0; j < order_; ++j)
      lower_.for_each_in_row(j, [&](Index i, double) { positions.push_back({i, j}); });
    if (pattern_.emplace(order_, positions, form.equations).work() > DenseLdl::work(order))
      pattern_.reset();
  }
  if (!pattern_) lower_ = {};
  work_ = assembly_work_ + (pattern_ ? pattern_->work() : DenseLdl::work(order));
  bytes_ += pattern_ ? 60 * pattern_->factor_entries() : 8 * order * order;
}

bool NormalMatrix::find_pattern() {
  const double most = std::min(0.1 * std::pow(static_cast<double>(order_), 2), 2e8);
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
    const double factor = entry * scaling.weight(r) * scaling.weight(r);
    for (int e = rows.start[r + 1] - 1; e >= rows.start[r] && rows.column[e] >= j; --e)
      column[rows.column[e]] += factor * rows.value[e];
    if (r < form_.equations) column[n_ + r] = entry;
  });
  for (const auto& [cone, place] : memberships_[j]) terms_[cone].add_column(place, column, scratch);
}

/// A little more than the rounding of its pivot, which is zero if it depends on others.
double NormalMatrix::equation_diagonal(Index i) const {
  double pivot = 0;
  form_.rows.for_each_in_row(i,
                             [&](Index j, double entry) { pivot += entry * entry / diagonal_[j]; });
  return -1e3 * shift_ * (pivot > 0 ? pivot : 1);
}

void NormalMatrix::assemble(const Scaling& scaling, int threads, const Deadline& deadline) {
  const Index parts = std::clamp<Index>(static_cast<Index>(assembly_work_ / 2e5), 1, 16);
  parallel_for(threads, parts, [&](Index part) {
    Vector scratch;
    Vector spread(sparse_ ? order_ : 0);
    // Dense columns get shorter and are dealt out in turn. Sparse ones stay with their neighbours.
    const Index first = dense_ ? part : part * n_ / parts;
    const Index end = dense_ ? n_ : (part + 1) * n_ / parts;
    for (Index j = first; j < end; j += dense_ ? parts : 1) {
      if (assembly_work_ > 1e8 && deadline.passed()) return;
      const std::span<double> column = dense_ ? dense_->column(j) : spread;
      if (dense_) std::ranges::fill(column.subspan(j), 0);
      add_column(j, scaling, column, scratch);
      diagonal_[j] = column[j] = is_frozen_[j] || column[j] == 0 ? 1e60 : column[j] * (1 + shift_);
      if (dense_) continue;
      for (int e = lower_.start[j]; e < lower_.start[j + 1]; ++e)
        lower_.value[e] = std::exchange(column[lower_.column[e]], 0);
    }
  });
  for (Index j = n_; j < order_; ++j) {
    if (dense_) std::ranges::fill(dense_->column(j).subspan(j), 0);
    (dense_ ? dense_->column(j)[j] : lower_.value[lower_.start[j]]) = equation_diagonal(j - n_);
  }
}

bool NormalMatrix::factor(const Scaling& scaling, int threads, const Deadline& deadline) {
  if (pattern_ && !sparse_) sparse_.emplace(*pattern_);
  if (!pattern_ && !dense_) dense_.emplace(order_, n_);
  for (Index c = 0; c < std::ssize(terms_); ++c) terms_[c].take(scaling.of_cone(c));
  while (shift_ < 1e-6 && !deadline.passed()) {
    assemble(scaling, threads, deadline);
    if (dense_ ? dense_->factor(threads, deadline)
               : sparse_->factor(lower_.value) && sparse_->negative_pivots() == form_.equations) {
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
    if (is_empty || pivot < 1e-10 * diagonal_[j]) dependent.push_back(j);
  }
  return dependent;
}

void NormalMatrix::freeze(const std::vector<Index>& variables) {
  is_frozen_.assign(n_, false);
  for (const Index j : variables) is_frozen_[j] = true;
  shift_ = 1e-15;
}

}  // namespace quadbound::conic
