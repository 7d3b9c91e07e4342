#include <set>

#include "engine/global/sos/factors.hpp"

namespace quadbound::sos {
namespace {

/// This is the work of a dense factorisation, in nominal nanoseconds.
double factor_work(double order) {
  return order * order * (order / 80 + 3);
}

/// It returns the monomials of at most this degree.
double monomial_count(double variables, double degree) {
  double count = 1;
  for (int k = 1; k <= degree; ++k) count *= (variables + k) / k;
  return count;
}

struct Tally {
  double products = 0;
  double terms = 0;  ///< There would be so many if no two were alike.
};

/// It counts the products of at most `depth` of these factors. Without a limit, degrees count as 0.
Tally count_products(const Factors& factors, std::span<const int> members, const Level& level) {
  const int most = level.most_degree.value_or(0);
  std::vector<std::vector<Tally>> by_depth(level.depth + 1, std::vector<Tally>(most + 1));
  by_depth[0][0] = {1, 1};
  Tally sum;
  for (const int k : members) {
    const Polynomial& value = factors.all[k].value;
    const int own = level.most_degree ? value.degree() : 0;
    for (int depth = 1; depth <= level.depth; ++depth) {
      for (int degree = own; degree <= most; ++degree) {
        const auto [products, terms] = by_depth[depth - 1][degree - own];
        for (Tally* tally : {&by_depth[depth][degree], &sum}) {
          tally->products += products;
          tally->terms += terms * static_cast<double>(value.terms().size());
        }
      }
    }
  }
  return sum;
}

/// Products have no monomials but the products of their factors'.
double reached_monomials(const Factors& factors, std::span<const int> members, const Level& level) {
  std::set<Monomial> distinct;
  for (const int k : members) {
    for (const Term& term : factors.all[k].value.terms()) distinct.insert(term.monomial);
  }
  return monomial_count(static_cast<double>(distinct.size()) - 1, level.depth);
}

}  // namespace

Size estimate_size(const Factors& factors, const Level& level, const Cliques& cliques) {
  Size size;
  for (std::size_t c = 0; c < cliques.size(); ++c) {
    const auto n = static_cast<double>(cliques[c].size());
    const std::span<const int> spanning = factors.spanning_ones[c];
    const auto is_equation = [&](int k) { return factors.all[k].role == Factor::Role::equation; };
    const Tally signed_ones = count_products(factors, factors.signed_ones[c], level);
    const Tally with = count_products(factors, spanning, level);
    const Tally without = count_products(
        factors, spanning.subspan(std::ranges::count_if(spanning, is_equation)), level);
    const double equations = std::max(0.0, with.products - without.products);
    const double products = signed_ones.products + equations;

    const double order = monomial_count(n, level.kappa);
    const double in_block = monomial_count(n, 2 * level.kappa);
    std::vector<int> members = factors.signed_ones[c];
    members.insert(members.end(), spanning.begin(), spanning.end());
    int degree = 1;
    for (const int k : members) degree = std::max(degree, factors.all[k].value.degree());
    double in_products = monomial_count(n, level.most_degree.value_or(level.depth * degree));
    if (!level.most_degree)
      in_products = std::min(in_products, reached_monomials(factors, members, level));
    const double moments = std::max(in_block, in_products);
    const double length = std::min(
        in_products, (signed_ones.terms + std::max(0.0, with.terms - without.terms)) / products);

    // Single factors leave the normal matrix sparse, and a block alone can be left to ADMM.
    const double dense_order = level.depth > 1 ? in_products + equations : 0;
    size.products += products;
    size.moments += moments;
    size.largest_block = std::max(size.largest_block, level.kappa > 0 ? order : 0);
    size.bytes +=
        products * (400 + 60 * length) + 400 * order * order + 8 * dense_order * dense_order;
    size.work += 20 * (products * (150 + length * (30 + length)) + 20 * std::pow(order + 2, 3) +
                       std::pow(order, 4) / 4 + factor_work(std::max(dense_order, in_block)));
  }
  return size;
}

}  // namespace quadbound::sos
