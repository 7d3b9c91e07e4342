#include "engine/global/cuts/binary_cuts.hpp"

#include <bitset>

namespace quadbound::qcqp {
namespace {

constexpr double least_literal = 1e-6;  // A smaller value counts as 0.
constexpr double least_clique_excess = 1e-2;
constexpr std::size_t most_clique_candidates = 1024;
constexpr std::size_t most_clique_extensions = 50;

using proof::Knapsack;

Literal literal_of(Index code) {
  return {code / 2, code % 2 == 1};
}

/// It takes the items that lose least of a violation for their weight, and then drops those that
/// the cover can do without.
std::vector<std::size_t> greedy_cover(const Knapsack& knapsack, Values x) {
  const auto value_of = [&](std::size_t k) { return knapsack.items[k].literal.at(x); };
  std::vector<std::size_t> cover;
  for (std::size_t k = 0; k < knapsack.items.size(); ++k) {
    if (value_of(k) > least_literal) cover.push_back(k);
  }
  std::ranges::stable_sort(cover, {}, [&](std::size_t k) {
    return (1 + least_literal - value_of(k)) / static_cast<double>(knapsack.items[k].weight);
  });
  std::int64_t excess = -knapsack.capacity;
  std::size_t count = 0;
  while (count < cover.size() && excess <= 0) excess += knapsack.items[cover[count++]].weight;
  cover.resize(excess > 0 ? count : 0);
  std::ranges::stable_sort(cover, {}, value_of);
  std::erase_if(cover, [&](std::size_t k) {
    if (knapsack.items[k].weight >= excess) return false;
    excess -= knapsack.items[k].weight;
    return true;
  });
  return cover;
}

}  // namespace

void separate_covers(Separation& separation) {
  const Formulation& formulation = separation.formulation;
  const auto is_fractional = [&](const Term& term) {
    return formulation.is_binary(term.variable) &&
           std::abs(separation.x[term.variable] - 0.5) < 0.5 - least_literal;
  };
  for (const LiftedRow& row : formulation.rows) {
    separation.work += 3 * static_cast<double>(row.terms.size());
    if (row.is_cut || row.terms.size() < 3 || std::ranges::none_of(row.terms, is_fractional))
      continue;
    const auto is_like_first = [&](const Term& term) {
      return std::abs(term.coefficient) == std::abs(row.terms[0].coefficient);
    };
    if (std::ranges::all_of(row.terms, is_like_first)) continue;
    for (const bool is_upper : {true, false}) {
      const std::optional<Knapsack> knapsack =
          Knapsack::of(row, is_upper, formulation.integer_box());
      if (!knapsack) continue;
      separation.work += 300 + 40 * static_cast<double>(row.terms.size());
      const std::vector<std::size_t> cover = greedy_cover(*knapsack, separation.x);
      if (!cover.empty()) separation.offer(knapsack->cover_cut(cover));
    }
  }
}

LinearRow implied_bound(const Implication& implication, bool is_upper, const Box& box) {
  const double sign = is_upper ? 1 : -1;
  const double loose = is_upper ? box[implication.column].upper : -box[implication.column].lower;
  const double tight = is_upper ? implication.range.upper : -implication.range.lower;
  if (!(tight < loose && loose < infinity)) return {};
  // The row is sign x + drop * literal <= loose.
  const double drop = sum_down(loose, -tight);
  const Literal cause = implication.cause;
  LinearRow row{{{implication.column, sign}, {cause.column, cause.is_complement ? -drop : drop}},
                {-infinity, cause.is_complement ? sum_up(loose, -drop) : loose}};
  if (cause.column < implication.column) std::swap(row.terms[0], row.terms[1]);
  return row;
}

void separate_implied_bounds(Separation& separation) {
  const Box& box = separation.formulation.box;
  for (const Implication& implication : separation.formulation.implications) {
    separation.work += 4;
    const double share = implication.cause.at(separation.x);
    if (share < least_literal) continue;
    const double value = separation.x[implication.column];
    const Interval allowed = share * implication.range + (1 - share) * box[implication.column];
    if (std::abs(value - allowed.clamp(value)) > least_literal)
      separation.offer(implied_bound(implication, value > allowed.upper, box));
  }
}

CliqueSeparator::CliqueSeparator(const Formulation& formulation)
    : cliques_of_(2 * formulation.size()) {
  const auto is_binary = [&](const Term& term) { return formulation.is_binary(term.variable); };
  for (const LiftedRow& row : formulation.rows) {
    if (row.is_cut || std::ranges::count_if(row.terms, is_binary) < 2) continue;
    for (const bool is_upper : {true, false}) {
      std::optional<Knapsack> knapsack = Knapsack::of(row, is_upper, formulation.integer_box());
      if (!knapsack) continue;
      std::vector<Knapsack::Item>& items = knapsack->items;
      std::ranges::stable_sort(items, std::greater(), &Knapsack::Item::weight);
      std::vector<Index> codes;
      for (std::size_t k = 0; k < items.size(); ++k) {
        if (k > 0 && items[k - 1].weight + items[k].weight <= knapsack->capacity) break;
        codes.push_back(items[k].literal.code());
      }
      add(std::move(codes));
    }
  }
  for (const auto& [cause, column, range] : formulation.implications) {
    if (formulation.is_binary(column) && range.width() == 0 &&
        (range.lower == 0 || range.lower == 1))
      add({cause.code(), Literal{column, range.lower == 1}.code()});
  }
}

void CliqueSeparator::add(std::vector<Index> codes) {
  if (codes.size() < 2) return;
  for (const Index code : codes) cliques_of_[code].push_back(std::ssize(cliques_));
  cliques_.push_back(std::move(codes));
}

void CliqueSeparator::extend(std::vector<Index>& clique, std::vector<Index>& marks,
                             Separation& separation) const {
  // A literal's mark counts the members so far that it conflicts with.
  std::vector<Index> candidates;
  const std::size_t most = clique.size() + most_clique_extensions;
  for (Index k = 0; k < std::ssize(clique); ++k) {
    for (const Index known : cliques_of_[clique[k]]) {
      separation.work += 4 + 2 * static_cast<double>(cliques_[known].size());
      for (const Index code : cliques_[known]) {
        if (marks[code] != k || code == clique[k]) continue;
        if (marks[code]++ == 0) candidates.push_back(code);
      }
    }
    if (k + 1 < std::ssize(clique) || clique.size() == most) continue;
    const auto next =
        std::ranges::find_if(candidates, [&](Index code) { return marks[code] == k + 1; });
    if (next != candidates.end()) clique.push_back(*next);
  }
  for (const Index code : candidates) marks[code] = 0;
}

void CliqueSeparator::separate(Separation& separation) const {
  const auto value_of = [&](Index code) { return literal_of(code).at(separation.x); };
  std::vector<Index> codes;
  for (Index code = 0; code < std::ssize(cliques_of_); ++code) {
    if (!cliques_of_[code].empty() && std::abs(value_of(code) - 0.5) < 0.5 - least_literal)
      codes.push_back(code);
  }
  std::ranges::stable_sort(codes, std::greater(), value_of);
  codes.resize(std::min(codes.size(), most_clique_candidates));

  using Set = std::bitset<most_clique_candidates>;
  std::vector<std::pair<Index, std::size_t>> memberships;
  for (std::size_t k = 0; k < codes.size(); ++k) {
    for (const Index known : cliques_of_[codes[k]]) memberships.emplace_back(known, k);
  }
  std::ranges::sort(memberships);
  separation.work += 100 * static_cast<double>(memberships.size());
  std::vector<Set> neighbours(codes.size());
  for (std::size_t first = 0, end = 0; first < memberships.size(); first = end) {
    Set members;
    for (; end < memberships.size() && memberships[end].first == memberships[first].first; ++end)
      members.set(memberships[end].second);
    for (std::size_t e = first; e < end; ++e) neighbours[memberships[e].second] |= members;
  }

  Set is_covered;
  std::vector<Index> marks(cliques_of_.size());
  for (std::size_t start = 0; start < codes.size() && separation.has_time(); ++start) {
    if (is_covered[start]) continue;
    Set members;
    Set allowed = neighbours[start];
    std::vector<Index> clique;
    double total = 0;
    for (std::size_t k = 0; k < codes.size(); ++k) {
      if (!allowed[k]) continue;
      allowed &= neighbours[k];
      members.set(k);
      total += value_of(clique.emplace_back(codes[k]));
    }
    separation.work += 100 + 2 * static_cast<double>(codes.size());
    if (total < 1 + least_clique_excess) continue;
    is_covered |= members;
    extend(clique, marks, separation);
    std::vector<Literal> literals(clique.size());
    std::ranges::transform(clique, literals.begin(), literal_of);
    separation.offer(proof::row_of_literals(literals, {}, 1));
  }
}

}  // namespace quadbound::qcqp
