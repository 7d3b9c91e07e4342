#include "engine/global/sos/relaxation.hpp"

#include <unordered_set>

namespace quadbound::sos {
namespace {

/// It returns those of at most this degree.
std::vector<Monomial> monomials_in(const std::vector<int>& variables, int degree) {
  std::vector<Monomial> all(1);
  for (std::size_t k = 0; k < all.size() && std::ssize(all[k]) < degree; ++k) {
    for (const int j : variables) {
      if (all[k].empty() || j >= all[k].back()) all.push_back(product_of(all[k], {j}));
    }
  }
  return all;
}

class Builder {
 public:
  Builder(const System& system, const Factors& factors, const Level& level,
          const Deadline& deadline)
      : system_(system), factors_(factors), level_(level), deadline_(deadline) {}

  Relaxation build(const Cliques& cliques) && {
    const Polynomial& objective = system_.objective;
    for (const auto& [monomial, coefficient] : objective.terms()) {
      if (!monomial.empty()) built_.program.cost[column_of(monomial)] = coefficient;
    }
    built_.program.constant = objective.constant() - objective.error();
    for (const int k : factors_.in_no_clique)
      add_row(factors_.all[k].value, factors_.all[k].role == Factor::Role::equation);
    can_repeat_ = cliques.size() > 1;
    for (std::size_t c = 0; c < cliques.size(); ++c) {
      add_products(factors_.signed_ones[c], Polynomial(1), false);
      add_products(factors_.spanning_ones[c], Polynomial(1), true);
    }
    for (const std::vector<int>& clique : cliques) {
      if (level_.kappa > 0 && !deadline_.passed()) add_block(monomials_in(clique, level_.kappa));
    }
    if (built_.columns.empty()) built_.program.add_variable(0, 0);  // Solvers want one.
    built_.program.is_implied.assign(built_.program.variables(), true);
    return std::move(built_);
  }

 private:
  Index column_of(const Monomial& monomial) {
    const auto [place, is_new] = built_.columns.try_emplace(monomial, built_.program.variables());
    if (is_new) {
      const Interval range = range_of(monomial, system_.ranges);
      built_.program.add_variable(range.lower, range.upper);
    }
    return place->second;
  }

  void add_row(const Polynomial& product, bool is_zero) {
    for (const auto& [monomial, coefficient] : product.terms()) {
      if (!monomial.empty()) built_.program.rows.add(column_of(monomial), coefficient);
    }
    const double side = -product.constant();
    built_.program.end_row(side - product.error(), is_zero ? side + product.error() : infinity);
  }

  /// It extends `chosen_`, whose product is `so_far`, by members of the clique.
  void add_products(std::span<const int> members, const Polynomial& so_far, bool are_zero) {
    const int most_degree = level_.most_degree.value_or(std::numeric_limits<int>::max());
    for (std::size_t k = 0; k < members.size(); ++k) {
      const Factor& factor = factors_.all[members[k]];
      const bool is_first = chosen_.empty();
      if (is_first && are_zero && factor.role != Factor::Role::equation) return;
      if (!is_first && so_far.degree() + factor.value.degree() > most_degree) continue;
      if (!is_first && level_.most_degree && factor.role == Factor::Role::equation) continue;
      if (std::ssize(chosen_) + 1 < level_.depth && deadline_.passed()) return;
      chosen_.push_back(members[k]);
      const bool can_grow = std::ssize(chosen_) < level_.depth &&
                            so_far.degree() + factor.value.degree() < most_degree;
      // A signed product that can grow is the sum of two that have: times a bound, and times 1 -
      // it.
      const bool is_row = (are_zero || !can_grow) && is_wanted();
      if (is_row || can_grow) {
        const Polynomial product = is_first ? factor.value : so_far * factor.value;
        if (is_row) add_row(product, are_zero);
        if (can_grow) add_products(members.subspan(k), product, are_zero);
      }
      chosen_.pop_back();
    }
  }

  bool is_wanted() {
    const auto is_complement = [&](int k) {
      return factors_.all[k].role == Factor::Role::complement;
    };
    if (level_.is_reduced && std::ranges::all_of(chosen_, is_complement)) return false;
    return !can_repeat_ || seen_.insert(chosen_).second;
  }

  void add_block(const std::vector<Monomial>& basis) {
    for (std::size_t i = 0; i < basis.size(); ++i) {
      for (std::size_t j = 0; j <= i; ++j) {
        if (i > 0) built_.program.rows.add(column_of(product_of(basis[i], basis[j])), 1);
        built_.program.end_cone_row(i == 0 ? 1 : 0);
      }
    }
    built_.program.cones.push_back({convex::ConeKind::semidefinite, std::ssize(basis)});
  }

  const System& system_;
  const Factors& factors_;
  const Level& level_;
  const Deadline& deadline_;
  Relaxation built_;
  Monomial chosen_;  // This is a monomial in the factors.
  bool can_repeat_ = false;
  std::unordered_set<Monomial, MonomialHash> seen_;
};

}  // namespace

Relaxation relax(const System& system, const Factors& factors, const Level& level,
                 const Cliques& cliques, const Deadline& deadline) {
  return Builder(system, factors, level, deadline).build(cliques);
}

void impose_ranges(Relaxation& relaxation, int degree) {
  for (const auto& [monomial, column] : relaxation.columns) {
    if (std::ssize(monomial) > degree) relaxation.program.is_implied[column] = false;
  }
}

std::optional<double> Moments::of(const Monomial& monomial) const {
  const auto place = columns.find(monomial);
  if (place == columns.end() || values.empty() || !std::isfinite(values[place->second])) return {};
  return values[place->second];
}

Vector Moments::mean() const {
  Vector point(ranges.size());
  for (int j = 0; j < std::ssize(ranges); ++j) point[j] = ranges[j].clamp(of({j}).value_or(0));
  return point;
}

std::vector<Vector> Moments::likely_points() const {
  const Vector centre = mean();
  const auto covariance = [&](int i, int j) {
    return of(product_of({i}, {j})).value_or(centre[i] * centre[j]) - centre[i] * centre[j];
  };
  int leader = 0;
  for (int j = 1; j < std::ssize(ranges); ++j) {
    if (covariance(j, j) > covariance(leader, leader)) leader = j;
  }
  std::vector<Vector> points{centre};
  if (covariance(leader, leader) < 1e-6) return points;
  for (const double side : {1.0, -1.0}) {
    Vector& point = points.emplace_back(centre);
    for (int j = 0; j < std::ssize(ranges); ++j) {
      const double deviation = std::sqrt(std::max(0.0, covariance(j, j)));
      point[j] = ranges[j].clamp(point[j] + side * std::copysign(deviation, covariance(leader, j)));
    }
  }
  return points;
}

}  // namespace quadbound::sos
