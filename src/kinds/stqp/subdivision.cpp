#include "kinds/stqp/subdivision.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace quadbound::stqp {
namespace {

/// The first grid has each decision with these shares passed on, and then the vertex that passes on
/// everything. Checkpoints rest on it.
constexpr std::array grid_masses{0.0, 0.5};
constexpr Index grid_levels = std::ssize(grid_masses);

constexpr double effort_factor = 8;            // A search that was cut short gets this much more.
constexpr double shortest_edge = 1e-12;        // Halving a shorter edge would be mostly rounding.
constexpr double first_tolerance_share = 0.1;  // A slope may be off by this much of a shortfall.
constexpr double sharpening_share = 0.4;  // Slopes are found again if they cause this much of it.

}  // namespace

double budget_at(double first_budget, std::int32_t effort) {
  return first_budget * std::pow(effort_factor, effort);
}

Subdivision::Subdivision(const kernels::StageView& stage, Index node,
                         std::span<const double> decisions, double mass)
    : size_(stage.size), matrix_((size_ + 1) * (size_ + 1)), is_convex_pair_(size_ * size_) {
  const Index order = size_ + 1;
  const double factor = stage.factor[node];
  for (Index i = 0; i < size_; ++i) {
    stage.curvature(node).for_each_in_row(
        i, [&](Index j, double value) { matrix_[i * order + j] = mass * factor * value; });
  }
  // The slope is concave, so some minimiser uses no two decisions between which Q is not convex.
  for (Index i = 0; i < size_; ++i) {
    for (Index j = 0; j < size_; ++j) {
      const double pair = matrix_[i * order + j];
      is_convex_pair_[i * size_ + j] =
          i == j || (matrix_[i * order + i] - pair) + (matrix_[j * order + j] - pair) > 0;
    }
  }
  for (Index i = 0; i < size_; ++i) {
    const double half =
        factor * (stage.coupling(node).row_times(i, decisions.data()) + stage.linear(node, i) / 2);
    for (Index j = 0; j < order; ++j) {
      matrix_[i * order + j] += half;
      matrix_[j * order + i] += half;
    }
  }
  for (Index k = 0; k <= grid_levels * size_; ++k) {
    const Index first = std::ssize(shares_);
    const double passed_on = k < grid_levels * size_ ? grid_masses[k / size_] : 1;
    if (passed_on < 1) shares_.push_back({k % size_, 1 - passed_on});
    if (passed_on > 0) shares_.push_back({size_, passed_on});
    intern_last(first);
  }
}

Cell Subdivision::whole() const {
  Cell cell;
  for (Vertex vertex = 0; vertex <= grid_levels * size_; ++vertex) cell.vertices.push_back(vertex);
  return cell;
}

/// Between two levels the grid is a prism, which a staircase cuts into simplices.
bool Subdivision::are_neighbours(Vertex left, Vertex right) const {
  const auto [low, high] = std::minmax(left, right);
  const Index rise = high / size_ - low / size_;
  if (high == grid_levels * size_) return rise == 1;
  const Index i = low % size_;
  const Index j = high % size_;
  return (rise == 0 || (rise == 1 && i <= j)) && is_convex_pair_[i * size_ + j];
}

std::span<const Subdivision::Share> Subdivision::shares_of(Vertex vertex) const {
  const Point& point = points_[vertex];
  return std::span(shares_).subspan(point.first, point.end - point.first);
}

/// The shares from `first` on become a vertex, unless there is one like it.
Subdivision::Vertex Subdivision::intern_last(Index first) {
  const std::span<const Share> added = std::span(shares_).subspan(first);
  std::uint64_t hash = 0;
  for (const auto& [index, amount] : added)
    hash =
        std::rotl(hash * 0x9E3779B97F4A7C15U, 23) ^ (std::bit_cast<std::uint64_t>(amount) + index);
  for (auto [known, end] = by_hash_.equal_range(hash); known != end; ++known) {
    if (!std::ranges::equal(shares_of(known->second), added)) continue;
    shares_.resize(first);
    return known->second;
  }
  const bool passes_on = !added.empty() && added.back().index == size_;
  points_.push_back({first, std::ssize(shares_), passes_on ? added.back().amount : 0});
  return by_hash_.emplace(hash, static_cast<Vertex>(points_.size() - 1))->second;
}

Subdivision::Vertex Subdivision::vertex_at(std::span<const double> shares) {
  const Index first = std::ssize(shares_);
  for (Index i = 0; i <= size_; ++i) {
    if (shares[i] != 0) shares_.push_back({i, shares[i]});
  }
  return intern_last(first);
}

Subdivision::Vertex Subdivision::midpoint(Vertex left, Vertex right) {
  std::vector<double> middle(size_ + 1);
  for (const Vertex end : {left, right}) {
    for (const auto& [index, amount] : shares_of(end)) middle[index] += amount / 2;
  }
  return vertex_at(middle);
}

void Subdivision::write_shares(Vertex vertex, std::span<double> shares) const {
  std::ranges::fill(shares, 0);
  for (const auto& [index, amount] : shares_of(vertex)) shares[index] = amount;
}

double Subdivision::form(Vertex left, Vertex right) const {
  double sum = 0;
  for (const auto& [i, own] : shares_of(left)) {
    double row = 0;
    for (const auto& [j, other] : shares_of(right)) row += matrix_[i * (size_ + 1) + j] * other;
    sum += own * row;
  }
  return sum;
}

void Subdivision::request(Vertex vertex, Accuracy accuracy) {
  Point& point = points_[vertex];
  point.accuracy = {std::min(point.accuracy.tolerance, accuracy.tolerance),
                    std::max(point.accuracy.effort, accuracy.effort)};
  if (!std::exchange(point.is_requested, true)) requests_.push_back(vertex);
}

bool Subdivision::require(const Cell& cell, double shortfall) {
  bool is_ready = true;
  for (const Vertex vertex : cell.vertices) {
    if (!points_[vertex].is_known) request(vertex, {first_tolerance_share * shortfall});
    is_ready = is_ready && !points_[vertex].is_requested;
  }
  return is_ready;
}

std::vector<Subdivision::Vertex> Subdivision::take_requests() {
  for (const Vertex vertex : requests_) points_[vertex].is_requested = false;
  return std::exchange(requests_, {});
}

void Subdivision::record(Vertex vertex, const SlopeRange& slope) {
  Point& point = points_[vertex];
  point.is_known = true;
  point.lower = std::max(point.lower, slope.lower);
  point.upper = std::min(point.upper, slope.upper);
  const double value = form(vertex, vertex) + point.mass * point.upper;
  if (!(value < best_value_)) return;
  best_value_ = value;
  best_ = vertex;
}

void Subdivision::load(const Cell& cell, ConvexityGraph& graph) const {
  const Index order = std::ssize(cell.vertices);
  const std::span<double> matrix = graph.resize(order);
  for (Index k = 0; k < order; ++k) {
    const Vertex own = cell.vertices[k];
    for (Index l = k; l >= 0; --l) {
      const Vertex other = cell.vertices[l];
      // An edge that is not convex keeps the walk from joining its ends.
      const bool is_apart = l < k && l >= cell.core && !are_neighbours(own, other);
      matrix[k * order + l] = matrix[l * order + k] =
          is_apart ? std::max(matrix[k * order + k], matrix[l * order + l])
                   : form(own, other) + (points_[own].mass * points_[other].lower +
                                         points_[other].mass * points_[own].lower) /
                                            2;
    }
  }
  graph.connect();
}

Subdivision::Outcome Subdivision::relax(const Cell& cell, const Targets& targets) {
  thread_local ConvexityGraph graph;  // Most cells are so small that allocating would dominate.
  thread_local SupportWalk walk;
  load(cell, graph);
  walk.run(graph, {}, targets.value, budget_at(targets.budget, cell.effort));
  const auto order = static_cast<double>(graph.order());
  Outcome outcome{walk.bound(), {}, 500 + 12 * order * order + 2 * walk.work()};
  if (outcome.bound >= targets.cutoff) return outcome;

  const std::vector<double>& weights = walk.point();
  const double shortfall = targets.cutoff - walk.value();
  if (!weights.empty() && shortfall > 0) {
    if (sharpen(cell, weights, shortfall, targets)) {
      outcome.children = {cell};
      return outcome;
    }
    if (const Edge edge = worst_edge(cell, weights); edge.score > 0) {
      bisect(cell, cell.vertices[edge.first], cell.vertices[edge.second], outcome.children);
      return outcome;
    }
  }
  if (walk.open().empty()) return outcome;
  Cell rest = cell;
  for (Index k = cell.core; k < graph.order() && outcome.children.empty(); ++k)
    promote(rest, cell.vertices[k], outcome.children);
  if (outcome.children.empty() && ++rest.effort > targets.most_effort) return outcome;
  outcome.children.push_back(std::move(rest));
  return outcome;
}

/// It returns true if the slopes' own gaps keep the bound down, and better ones have been asked
/// for.
bool Subdivision::sharpen(const Cell& cell, std::span<const double> weights, double shortfall,
                          const Targets& targets) {
  double mass = 0;
  double gap = 0;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const Point& point = points_[cell.vertices[k]];
    mass += weights[k] * point.mass;
    gap += weights[k] * (point.upper - point.lower);
  }
  const double allowed = std::max(sharpening_share * shortfall, targets.negligible);
  if (mass * gap <= allowed) return false;
  bool has_asked = false;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const Point& point = points_[cell.vertices[k]];
    if (weights[k] == 0 || mass * (point.upper - point.lower) <= allowed) continue;
    // A slope that has missed its tolerance was cut short.
    const double tolerance = allowed / mass / 4;
    const bool needs_effort = point.accuracy.tolerance <= tolerance ||
                              point.upper - point.lower > point.accuracy.tolerance;
    const std::int32_t effort = point.accuracy.effort + (needs_effort ? 1 : 0);
    if (!point.is_requested && effort <= targets.most_effort)
      request(cell.vertices[k], {tolerance, effort});
    has_asked = has_asked || point.is_requested;
  }
  return has_asked;
}

/// The interpolation errs by about a sum over the edges, of both weights times the squared length.
Subdivision::Edge Subdivision::worst_edge(const Cell& cell, std::span<const double> weights) const {
  Edge worst;
  std::vector<double> difference(size_ + 1);
  for (Index k = 0; k < std::ssize(weights); ++k) {
    for (Index l = 0; l < k && weights[k] > 0; ++l) {
      if (weights[l] == 0) continue;
      write_shares(cell.vertices[k], difference);
      for (const auto& [index, amount] : shares_of(cell.vertices[l])) difference[index] -= amount;
      double square = 0;
      for (const double change : difference) square += change * change;
      const double score = weights[k] * weights[l] * square;
      if (score > worst.score && square > shortest_edge * shortest_edge) worst = {k, l, score};
    }
  }
  return worst;
}

/// It moves a candidate into the core. The simplices that lack it become a child.
void Subdivision::promote(Cell& cell, Vertex vertex, std::vector<Cell>& children) const {
  std::vector<Vertex>& vertices = cell.vertices;
  const auto found = std::find(vertices.begin() + cell.core, vertices.end(), vertex);
  if (found == vertices.end()) return;
  std::rotate(vertices.begin() + cell.core, found, found + 1);
  const auto is_apart = [&](Vertex other) { return !are_neighbours(vertex, other); };
  if (std::any_of(vertices.begin() + cell.core + 1, vertices.end(), is_apart)) {
    std::vector<Vertex>& others = children.emplace_back(cell).vertices;
    others.erase(others.begin() + cell.core);
  }
  ++cell.core;
  vertices.erase(std::remove_if(vertices.begin() + cell.core, vertices.end(), is_apart),
                 vertices.end());
}

void Subdivision::bisect(Cell cell, Vertex left, Vertex right, std::vector<Cell>& children) {
  for (const Vertex end : {left, right}) promote(cell, end, children);
  const Vertex middle = midpoint(left, right);
  for (const Vertex end : {left, right}) {
    std::vector<Vertex>& vertices = children.emplace_back(cell).vertices;
    *std::ranges::find(vertices, end) = middle;
  }
}

void Subdivision::transfer(Archive& archive, Cell& cell) {
  std::vector<Vertex> candidates(cell.vertices.begin() + cell.core, cell.vertices.end());
  cell.vertices.resize(cell.core);
  std::vector<double> shares(size_ + 1);
  archive.list(cell.vertices, [&](Vertex& vertex) {
    write_shares(vertex, shares);
    archive.same_size(shares);
    archive.require(std::ranges::all_of(shares, [](double z) { return z >= 0 && z <= 1; }));
    vertex = vertex_at(shares);
  });
  archive(candidates, cell.effort);
  cell.core = static_cast<std::int32_t>(cell.vertices.size());
  for (const Vertex vertex : candidates) {
    archive.require(vertex >= 0 && vertex <= grid_levels * size_);
    cell.vertices.push_back(vertex);
  }
  archive.require(!cell.vertices.empty());
}

double Subdivision::bytes() const {
  constexpr std::size_t per_hash = 48;
  return static_cast<double>(points_.capacity() * (sizeof(Point) + per_hash) +
                             shares_.capacity() * sizeof(Share) + matrix_.size() * sizeof(double));
}

}  // namespace quadbound::stqp
