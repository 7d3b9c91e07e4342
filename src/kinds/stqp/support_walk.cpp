#include "kinds/stqp/support_walk.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "backend/kernels/small_matrix.hpp"

namespace quadbound::stqp {
namespace {

using kernels::triangle;
using Word = std::uint64_t;

Word bit(Index vertex) {
  return Word{1} << (static_cast<Word>(vertex) % 64);
}

void insert(Word* set, Index vertex) {
  set[vertex / 64] |= bit(vertex);
}

void erase(Word* set, Index vertex) {
  set[vertex / 64] &= ~bit(vertex);
}

Index count_bits(std::span<const Word> words) {
  Index count = 0;
  for (const Word word : words) count += std::popcount(word);
  return count;
}

}  // namespace

std::span<double> ConvexityGraph::resize(Index order) {
  order_ = order;
  words_ = divide_up(order, 64);
  matrix_.resize(order * order);
  return matrix_;
}

void ConvexityGraph::connect() {
  double largest = 0;
  for (const double value : matrix_) largest = std::max(largest, std::abs(value));
  resolution_ = 8 * epsilon * static_cast<double>(order_ + 4) * largest + 1e-300;

  neighbours_.assign(order_ * words_, 0);
  Index edges = 0;
  double floor = infinity;
  for (Index i = 0; i < order_; ++i) {
    floor = std::min(floor, entry(i, i));
    // Without branches: on random data no predictor can guess which edges are convex.
    for (Index j = 0; j < i; ++j) {
      const Word is_edge = entry(i, i) + entry(j, j) - 2 * entry(i, j) <= resolution_ ? 0 : 1;
      neighbours_[i * words_ + j / 64] |= is_edge * bit(j);
      neighbours_[j * words_ + i / 64] |= is_edge * bit(i);
      floor = std::min(floor, std::array{infinity, entry(i, j)}[is_edge]);
      edges += static_cast<Index>(is_edge);
    }
  }
  edges_ = edges;
  floor_ = floor - resolution_ / 2;  // It keeps the gains finite.
  gains_.resize(order_);
  for (Index i = 0; i < order_; ++i) gains_[i] = 1 / (entry(i, i) - floor_);
}

Index ConvexityGraph::degree(Index vertex) const {
  return count_bits(std::span(neighbours_).subspan(vertex * words_, words_));
}

void SupportWalk::run(const ConvexityGraph& graph, const FaceFamily& family, double cutoff,
                      double budget) {
  graph_ = &graph;
  const Index order = graph.order_;
  // Every face is solved exactly for a matrix within `resolution_` of Q. Each time that hides a
  // face, one with a vertex less is almost as good.
  margin_ = 2 * graph.resolution_ * static_cast<double>(order + 2);
  work_ = 50;
  point_.clear();
  open_.clear();
  support_.clear();
  face_values_.clear();
  coloured_.clear();
  support_set_.assign(graph.words_, 0);
  scratch_sets_.resize(2 * graph.words_);
  candidates_.resize((order + 2) * graph.words_);

  Index best_vertex = 0;
  for (Index i = 1; i < order; ++i) {
    if (graph.entry(i, i) < graph.entry(best_vertex, best_vertex)) best_vertex = i;
  }
  if (graph.entry(best_vertex, best_vertex) < cutoff) {
    point_.assign(order, 0.0);
    point_[best_vertex] = 1;
  }
  set_value(std::min(cutoff, graph.entry(best_vertex, best_vertex)));

  double gains = 0;
  for (const Index vertex : family.support) {
    push(vertex);
    gains += graph.gains_[vertex];
  }
  const std::span<Word> start = candidates(std::ssize(support_));
  std::fill(start.begin(), start.end(), 0);
  std::copy(family.candidates.begin(), family.candidates.end(), start.begin());
  for (Index i = 0; i < order && family.candidates.empty(); ++i) insert(start.data(), i);
  budget_ = work_ + budget;
  branch(gains);
}

double SupportWalk::bound() const {
  double bound = searched_bound();
  for (const FaceFamily& family : open_) bound = std::min(bound, family.bound);
  return bound;
}

std::span<Word> SupportWalk::candidates(Index depth) {
  return std::span(candidates_).subspan(depth * graph_->words_, graph_->words_);
}

void SupportWalk::set_value(double value) {
  value_ = value;
  const double room = value - graph_->resolution_ - graph_->floor_;
  gains_needed_ = room > 0 ? 1 / room : infinity;
  find_cheap_partners();
}

void SupportWalk::find_cheap_partners() {
  const Index order = graph_->order_;
  const Index words = graph_->words_;
  partners_.resize(order * words);
  Index count = 0;
  for (Index i = 0; i < order; ++i) {
    for (Index w = 0; w < words; ++w) {
      Word cheap = 0;
      for (Index j = 64 * w; j < std::min(order, 64 * w + 64); ++j) {
        const bool is_cheap = graph_->entry(i, j) < value_;
        cheap |= is_cheap ? bit(j) : 0;
        count += is_cheap ? 1 : 0;
      }
      // No vertex is its own partner, because the best vertex is never below the cutoff.
      partners_[i * words + w] = cheap & graph_->neighbours_[i * words + w];
    }
  }
  partners_are_rare_ = count < 2 * graph_->edges_;
  work_ += static_cast<double>(order * order);
}

/// It returns false if a vertex of the support can find no partner.
bool SupportWalk::drop_unpartnered(std::span<Word> candidates) {
  const Index words = graph_->words_;
  const auto has_partner = [&](Index vertex) {
    for (Index w = 0; w < words; ++w) {
      if ((partners_[vertex * words + w] & (support_set_[w] | candidates[w])) != 0) return true;
    }
    return false;
  };
  for (Index w = 0; w < words; ++w) {
    for (Word rest = candidates[w]; rest != 0; rest &= rest - 1) {
      const Index vertex = 64 * w + std::countr_zero(rest);
      if (!has_partner(vertex)) erase(candidates.data(), vertex);
    }
  }
  return std::all_of(support_.begin(), support_.end(), has_partner);
}

/// This is greedy colouring. A clique has at most one vertex of each colour.
void SupportWalk::colour(std::span<const Word> candidates) {
  const Index words = graph_->words_;
  Word* const uncoloured = scratch_sets_.data();
  Word* const allowed = uncoloured + words;
  std::copy(candidates.begin(), candidates.end(), uncoloured);
  double earlier_colours = 0;
  for (Index first = 0; first < words;) {
    if (uncoloured[first] == 0) {
      ++first;
      continue;
    }
    std::copy(uncoloured + first, uncoloured + words, allowed + first);
    double largest = 0;
    for (Index w = first; w < words; ++w) {
      while (allowed[w] != 0) {
        const Index vertex = 64 * w + std::countr_zero(allowed[w]);
        allowed[w] &= allowed[w] - 1;
        uncoloured[w] &= ~bit(vertex);
        for (Index v = w; v < words; ++v) allowed[v] &= ~graph_->neighbours_[vertex * words + v];
        largest = std::max(largest, graph_->gains_[vertex]);
        coloured_.push_back({vertex, earlier_colours + largest});
      }
    }
    earlier_colours += largest;
  }
}

/// It adds a row to the Cholesky factor. It is false if the larger face is not strictly convex.
bool SupportWalk::push(Index vertex) {
  const ConvexityGraph& graph = *graph_;
  const Index row = std::ssize(support_) - 1;
  double value = graph.entry(vertex, vertex);
  if (row >= 0) {
    if (std::ssize(whitened_) <= row) {
      factor_.resize(triangle(row + 1));
      whitened_.resize(row + 1);
    }
    const Index apex = support_[0];
    double* const entries = &factor_[triangle(row)];
    double slope = graph.entry(vertex, apex) - graph.entry(apex, apex);
    double pivot = graph.entry(vertex, vertex) - graph.entry(vertex, apex) - slope;
    const double first_slope = slope;
    for (Index j = 0; j < row; ++j) {
      const double* const earlier = &factor_[triangle(j)];
      double sum =
          graph.entry(vertex, support_[j + 1]) - graph.entry(apex, support_[j + 1]) - first_slope;
      for (Index k = 0; k < j; ++k) sum -= entries[k] * earlier[k];
      entries[j] = sum * earlier[j];
      pivot -= entries[j] * entries[j];
      slope -= entries[j] * whitened_[j];
    }
    work_ += static_cast<double>(20 + row * row);
    if (!(pivot > graph.resolution_ / 4)) return false;
    entries[row] = 1 / std::sqrt(pivot);  // The diagonal holds reciprocals.
    whitened_[row] = slope * entries[row];
    value = face_values_.back() - whitened_[row] * whitened_[row];
  }
  support_.push_back(vertex);
  insert(support_set_.data(), vertex);
  face_values_.push_back(value);
  return true;
}

void SupportWalk::pop() {
  erase(support_set_.data(), support_.back());
  support_.pop_back();
  face_values_.pop_back();
}

/// It keeps the minimiser on the face's affine hull, if it is better and lies in the face.
void SupportWalk::try_face() {
  if (!(face_values_.back() < value_ - graph_->resolution_)) return;
  const Index rows = std::ssize(support_) - 1;
  weights_.assign(whitened_.begin(), whitened_.begin() + rows);  // It returns minus the weights.
  double apex_weight = 1;
  for (Index i = rows - 1; i >= 0; --i) {
    const double* const entries = &factor_[triangle(i)];
    weights_[i] *= entries[i];
    if (weights_[i] > 0) return;
    apex_weight += weights_[i];
    for (Index k = 0; k < i; ++k) weights_[k] -= entries[k] * weights_[i];
  }
  if (!(apex_weight >= 0)) return;
  point_.assign(graph_->order_, 0.0);
  point_[support_[0]] = apex_weight;
  for (Index i = 0; i < rows; ++i) point_[support_[i + 1]] = -weights_[i];
  set_value(face_values_.back());
}

/// Visits the faces that extend the support, whose vertices have these gains in total.
void SupportWalk::branch(double gains) {
  const Index depth = std::ssize(support_);
  const Index words = graph_->words_;
  const std::span<Word> remaining = candidates(depth);
  if (partners_are_rare_ && !drop_unpartnered(remaining)) return;
  const Index first = std::ssize(coloured_);
  colour(remaining);
  work_ += static_cast<double>(30 + (std::ssize(coloured_) - first) * (6 + words));

  for (Index k = std::ssize(coloured_) - 1; k >= first; --k) {
    const auto [vertex, possible_gain] = coloured_[k];
    if (gains + possible_gain <= gains_needed_) break;
    // The first vertex is always tried, so that handing a family back makes progress.
    if (work_ > budget_ && k + 1 < std::ssize(coloured_)) {
      const double bound = graph_->floor_ + 1 / (gains + possible_gain) - margin_;
      open_.push_back({support_, {remaining.begin(), remaining.end()}, bound});
      break;
    }
    erase(remaining.data(), vertex);
    if (!push(vertex)) continue;
    try_face();
    const std::span<Word> next = candidates(depth + 1);
    Word any = 0;
    for (Index w = 0; w < words; ++w) {
      next[w] = remaining[w] & graph_->neighbours_[vertex * words + w];
      any |= next[w];
    }
    if (any != 0) branch(gains + graph_->gains_[vertex]);
    pop();
  }
  coloured_.resize(first);
}

}  // namespace quadbound::stqp
