#include "kinds/mean_risk/row_pool.hpp"

#include "core/parallel.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr Index most_rows_of_a_complete_pool = 200;

}  // namespace

RowPool::RowPool(const Model& model, const Resources& resources)
    : model_(model), deadline_(resources.deadline) {
  const Problem& problem = model.problem;
  const Index rows = std::ssize(problem.b);
  if (rows > 0 && !problem.A.is_sparse()) columns_.resize(model.variables());
  if (rows <= most_rows_of_a_complete_pool) {
    for (Index i = 0; i < rows; ++i) take(i);
    return;
  }
  weights_.resize(rows);
  for_each_chunk(resources.threads, rows, chunk_for(model.variables()),
                 [&](Index begin, Index end) {
                   for (Index i = begin; i < end; ++i) {
                     double square = 0;
                     model.for_each_in_row(i, [&](Index j, double value) {
                       square += (value * model.scales[j]) * (value * model.scales[j]);
                     });
                     weights_[i] = weight_of(std::sqrt(square), problem.b[i]);
                   }
                 });
  const bool is_sparse = problem.A.is_sparse();
  system_ = {model.variables(), is_sparse ? Values() : problem.A.values(),
             is_sparse ? &model.sparse_rows : nullptr, problem.b, weights_};
  scanner_ = resources.backend.scanner_of(system_);
}

void RowPool::lay_out(const Row& row) {
  offsets_.push_back(-row.weight * row.side);
  for (std::size_t j = 0; j < columns_.size(); ++j)
    columns_[j].push_back(row.weight * row.values[j]);
}

const RowRef& RowPool::take(Index source) {
  const auto [place, is_new] = places_.emplace(source, size());
  if (is_new) {
    Cut cut{.side = model_.problem.b[source]};
    model_.for_each_in_row(source, [&](Index j, double value) {
      cut.indices.push_back(j);
      cut.coefficients.push_back(value);
    });
    members_.push_back({model_.make_row(cut), source});
    lay_out(*members_.back().row);
  }
  members_[place->second].last_use = clock_;
  return members_[place->second].row;
}

void RowPool::measure(Values x, Vector& excesses) const {
  excesses = offsets_;
  if (!columns_.empty())
    return add_combination(excesses, x, [&](Index j) { return Values(columns_[j]); });
  for (Index k = 0; k < size(); ++k) excesses[k] = row(k)->weight * row(k)->excess(x);
}

std::optional<std::vector<std::vector<RowRef>>> RowPool::scan(std::span<const Vector> points,
                                                              Index rows_for_each) {
  std::vector<std::vector<RowRef>> violated(points.size());
  if (is_complete() || points.empty()) return violated;
  Vector joined;
  for (const Vector& x : points) {
    const Vector user = model_.to_user(x);
    joined.insert(joined.end(), user.begin(), user.end());
  }
  const Index blocks = system_.blocks();
  std::vector<WorstRow> worst(points.size() * blocks);
  if (!scanner_->scan(joined, worst, deadline_)) return std::nullopt;

  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto first = worst.begin() + static_cast<Index>(k) * blocks;
    const auto last = first + std::min(blocks, rows_for_each);
    std::partial_sort(first, last, first + blocks, [](const WorstRow& a, const WorstRow& b) {
      return std::pair(a.excess, -a.row) > std::pair(b.excess, -b.row);
    });
    // It is twice the tolerance, so that no row is met there and violated here by rounding.
    const double tolerance = 2 * tolerance_at(points[k]);
    for (auto found = first; found != last && found->excess > tolerance; ++found)
      violated[k].push_back(take(static_cast<Index>(found->row)));
  }
  return violated;
}

void RowPool::age(std::span<const Index> used) {
  constexpr Index most_age = 16;
  for (const Index k : used) members_[k].last_use = clock_;
  if (is_complete() || ++clock_ % most_age != 0 || size() < 2 * most_rows_of_a_complete_pool)
    return;
  std::erase_if(members_,
                [&](const Member& member) { return member.last_use < clock_ - most_age; });
  places_.clear();
  offsets_.clear();
  for (Vector& column : columns_) column.clear();
  for (Index k = 0; k < size(); ++k) {
    places_.emplace(members_[k].source, k);
    lay_out(*row(k));
  }
}

}  // namespace quadbound::mean_risk
