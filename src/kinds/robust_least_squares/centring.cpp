// A column of time stamps is nearly a multiple of the intercept's, and the rest of it is lost in
// any factorisation. Taking a certain column from another changes no worst case.

#include <algorithm>
#include <map>

#include "kinds/robust_least_squares/problem.hpp"
#include "linalg/accurate_sum.hpp"

namespace quadbound::robust_least_squares {
namespace {

/// A step must leave at most this share of its column's squared length.
constexpr double most_left = 1e-3;

/// It returns the coefficients, and -1 for b.
std::vector<AccurateSum> with_response(Values y) {
  std::vector<AccurateSum> sums(y.begin(), y.end());
  sums.emplace_back(-1);
  return sums;
}

Vector without_response(const std::vector<AccurateSum>& sums) {
  Vector y(sums.size() - 1);
  for (std::size_t j = 0; j < y.size(); ++j) y[j] = sums[j].value();
  return y;
}

}  // namespace

Centring::Centring(Problem& problem, const Deadline& deadline) {
  if (std::ranges::count(problem.radius, 0.0) == 0) return;
  const Index m = std::ssize(problem.b);
  const Index n = std::ssize(problem.radius);
  Vector entries = Matrix(m, n, problem.A.to_dense()).transposed().values();
  entries.insert(entries.end(), problem.b.begin(), problem.b.end());
  Matrix columns(n + 1, m, std::move(entries));
  std::map<Index, std::vector<AccurateSum>> exact;  // Each entry is rounded only once.
  const auto exact_column = [&](Index j) -> std::vector<AccurateSum>& {
    return exact.try_emplace(j, columns[j].begin(), columns[j].end()).first->second;
  };

  // The column that varies least is the best guess at an intercept.
  std::vector<std::pair<double, Index>> certain;
  for (Index k = 0; k < n; ++k) {
    const auto [least, most] = std::ranges::minmax(columns[k]);
    if (problem.radius[k] == 0 && (least != 0 || most != 0))
      certain.emplace_back((most - least) / largest_size(columns[k]), k);
  }
  std::ranges::sort(certain);
  std::vector<bool> is_done(n + 1);
  for (const auto& [variation, k] : certain) {
    is_done[k] = true;
    const double own = dot(columns[k], columns[k]);
    for (Index j = 0; j <= n && own > 0; ++j) {
      deadline.poll();
      const double shared = is_done[j] ? 0 : dot(columns[k], columns[j]);
      const double factor = shared / own;
      if (!(factor * shared > (1 - most_left) * dot(columns[j], columns[j]))) continue;
      const std::vector<AccurateSum>& source = exact_column(k);
      std::vector<AccurateSum>& target = exact_column(j);
      for (Index i = 0; i < m; ++i) {
        target[i].add_multiple(-factor, source[i]);
        columns[j][i] = target[i].value();
      }
      steps_.push_back({k, j, factor});
    }
  }
  if (steps_.empty()) return;
  problem.b.assign(columns[n].begin(), columns[n].end());
  const Values kept = Values(columns.values()).first(n * m);
  problem.A = {{m, n}, Matrix(n, m, {kept.begin(), kept.end()}).transposed().values()};
}

Vector Centring::to_user(Values z) const {
  std::vector<AccurateSum> y = with_response(z);
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step)
    y[step->certain].add_multiple(-step->factor, y[step->target]);
  return without_response(y);
}

Vector Centring::from_user(Values y) const {
  std::vector<AccurateSum> z = with_response(y);
  for (const auto& [certain, target, factor] : steps_) z[certain].add_multiple(factor, z[target]);
  return without_response(z);
}

}  // namespace quadbound::robust_least_squares
