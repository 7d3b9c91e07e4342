#include "support/mean_risks.hpp"

#include <numeric>

#include "linalg/dense.hpp"
#include "support/draws.hpp"
#include "support/matrices.hpp"

namespace quadbound::test {
namespace {

using mean_risk::Structure;

Array tiny_covariance(Draws& draw, Index n, int kind) {
  if (kind == 0) return {};
  const Matrix factors = draw.matrix(n, kind == 1 ? 1 + n / 4 : n + 1, -1.3, 1.3);
  Matrix Q = factors * factors.transposed();
  for (Index k = 0; kind == 2 && k < n * n; ++k)
    Q.data()[k] *= k / n == k % n && k % 3 != 0 ? 1 : 0;
  return {{n, n}, Q.values()};
}

bool is_structure(const mean_risk::Graph& graph, Values x) {
  std::vector<Index> label(graph.nodes);
  std::iota(label.begin(), label.end(), 0);
  std::vector<int> out(graph.nodes);
  std::vector<int> in(graph.nodes);
  Index cycles = 0;
  for (std::size_t e = 0; e < x.size(); ++e) {
    if (x[e] == 0) continue;
    const auto [from, to] = graph.edges[e];
    if (from == to) return false;
    ++out[from];
    ++in[to];
    cycles += label[from] == label[to] ? 1 : 0;
    std::ranges::replace(label, Index{label[from]}, Index{label[to]});
  }
  bool fits = cycles == (graph.type == Structure::tour ? 1 : 0);
  for (Index v = 0; v < graph.nodes; ++v) {
    const int supply = (v == graph.source ? 1 : 0) - (v == graph.target ? 1 : 0);
    if (graph.type == Structure::shortest_path) fits = fits && out[v] - in[v] == supply;
    if (graph.type == Structure::assignment) fits = fits && out[v] + in[v] == 1;
    if (graph.type == Structure::tour) fits = fits && out[v] + in[v] == 2;
    if (graph.type == Structure::spanning_tree) fits = fits && label[v] == label[0];
  }
  return fits;
}

}  // namespace

mean_risk::Problem tiny_rows(int seed) {
  Draws draw(seed);
  const Index n = draw.size(1, 7);
  mean_risk::Problem problem{draw.vector(n, -3, 1.5), tiny_covariance(draw, n, seed / 2 % 5),
                             0.5 * static_cast<double>(draw.size(0, 4))};
  if (seed % 3 == 0) {
    for (Index j = 0; j < n; ++j) {
      problem.lower.push_back(static_cast<double>(draw.size(-2, 1)));
      problem.upper.push_back(problem.lower.back() + static_cast<double>(draw.size(0, 3)));
    }
  }
  const Index m = seed % 7 < 2 ? 300 : draw.size(1, 5);
  Vector entries = draw.vector(m * n, -2, 4);
  problem.b = draw.vector(m, m > 5 ? 1.5 * static_cast<double>(n) : -1, 3 * static_cast<double>(n));
  std::vector<Index> places;
  for (Index k = 0; k < m * n; ++k) places.insert(places.end(), {k / n, k % n});
  problem.A = seed % 7 % 2 == 0 ? Array({m, n}, entries) : Array::sparse({m, n}, places, entries);
  if (seed % 4 == 0) {  // an equation, twice
    Vector row = draw.vector(n, -2, 2);
    for (Index j = 0; j < n; ++j) row.push_back(-2 * row[j]);
    problem.Aeq = Array({2, n}, row);
    problem.beq = {1, -2};
  }
  return problem;
}

mean_risk::Problem tiny_graph(int seed) {
  Draws draw(seed);
  mean_risk::Graph graph{static_cast<Structure>(seed / 2 % 4), draw.size(2, 6)};
  const Index n = draw.size(graph.nodes, 13);
  for (Index e = 0; e < n; ++e) {
    const Index from = draw.size(0, graph.nodes - 1);
    Index to = e < graph.nodes - 1 ? (from + 1) % graph.nodes : draw.size(0, graph.nodes - 1);
    if (graph.type == Structure::assignment && (from + to) % 2 == 0) to = from > 0 ? from - 1 : 1;
    graph.edges.push_back({from, to});
  }
  graph.target = draw.size(0, graph.nodes - 1);
  return {
      .c = draw.vector(n, -1.5, 3), .Q = tiny_covariance(draw, n, seed / 8 % 5), .graph = graph};
}

double optimum_by_enumeration(const mean_risk::Problem& problem) {
  const Index n = std::ssize(problem.c);
  const Matrix Q(problem.Q.empty() ? 0 : n, n, problem.Q.to_dense());
  const Matrix A(std::ssize(problem.b), n, problem.A.to_dense());
  const Matrix Aeq(std::ssize(problem.beq), n, problem.Aeq.to_dense());
  const Vector lower = problem.lower.empty() ? Vector(n) : problem.lower;
  const Vector upper = problem.upper.empty() ? Vector(n, 1) : problem.upper;
  double best = infinity;
  for (Vector x = lower; x.back() <= upper.back();) {
    bool fits = !problem.graph || is_structure(*problem.graph, x);
    for (Index i = 0; i < Aeq.rows(); ++i)
      fits = fits && std::abs(dot(Aeq[i], x) - problem.beq[i]) < 1e-9;
    for (Index i = 0; i < A.rows(); ++i) fits = fits && dot(A[i], x) <= problem.b[i] + 1e-9;
    double variance = 0;
    for (Index i = 0; fits && i < Q.rows(); ++i) variance += x[i] * dot(Q[i], x);
    if (fits)
      best = std::min(best, dot(problem.c, x) + problem.beta * std::sqrt(std::max(variance, 0.0)));
    for (Index j = 0; ++x[j] > upper[j] && j + 1 < n; ++j) x[j] = lower[j];
  }
  return best;
}

bool has_stated_figures(const mean_risk::Problem& problem, const mean_risk::Result& result) {
  if (!result.objective) return result.solution.x.empty();
  const Evaluation found = evaluate(problem, result.solution);
  const double risk = problem.beta * result.standard_deviation;
  return found.violation <= 1e-6 && found.objective == *result.objective &&
         std::abs(result.mean + risk - *result.objective) <= 1e-15 * (std::abs(result.mean) + risk);
}

}  // namespace quadbound::test
