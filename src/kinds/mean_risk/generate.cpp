#include "core/memory.hpp"
#include "core/names.hpp"
#include "core/random.hpp"
#include "kinds/mean_risk/files.hpp"
#include "linalg/fields.hpp"

namespace quadbound::mean_risk {
namespace {

constexpr Index most_variables = 2000;

/// Edges point right and down, from the first corner to the last.
Graph grid(Structure type, Index side) {
  Graph graph{.type = type, .nodes = side * side, .target = side * side - 1};
  for (Index node = 0; node < graph.nodes; ++node) {
    if (node % side + 1 < side) graph.edges.push_back({node, node + 1});
    if (node + side < graph.nodes) graph.edges.push_back({node, node + side});
  }
  return graph;
}

Graph complete(Structure type, Index nodes) {
  const bool is_bipartite = type == Structure::assignment;
  if (is_bipartite && nodes % 2 == 1)
    throw InputError("size", "must be even, for it counts the nodes of both sides");
  Graph graph{type, nodes};
  for (Index from = 0; from < (is_bipartite ? nodes / 2 : nodes); ++from) {
    for (Index to = is_bipartite ? nodes / 2 : from + 1; to < nodes; ++to)
      graph.edges.push_back({from, to});
  }
  return graph;
}

Graph graph_for(const Recipe& recipe) {
  const bool is_grid = recipe.family == "path" || recipe.family == "grid-tree";
  if (recipe.rows != 0) throw InputError("rows", "is only for the families continuous and binary");
  require_count("size", recipe.size, is_grid ? 32 : recipe.family == "assignment" ? 88 : 63);
  if (recipe.size == 1) throw InputError("size", "must be at least 2");
  if (is_grid)
    return grid(recipe.family == "path" ? Structure::shortest_path : Structure::spanning_tree,
                recipe.size);
  using enum Structure;
  return complete(recipe.family == "tour"   ? tour
                  : recipe.family == "tree" ? spanning_tree
                                            : assignment,
                  recipe.size);
}

/// Eigenvalues are uniform in [0, 1] before row and column j are multiplied by c[j].
Array random_covariance(const Vector& c, Random& random) {
  const Index n = std::ssize(c);
  Matrix vectors(n, n);
  Matrix Q(n, n);
  for (Index k = 0; k < n; ++k) {
    const std::span<double> vector = vectors[k];
    for (double& entry : vector) entry = random.between(-1, 1);
    for (Index pass = 0; pass < 2 * k; ++pass)
      add_multiple(vector, -dot(vectors[pass % k], vector), vectors[pass % k]);
    const double length = std::sqrt(dot(vector, vector));
    for (double& entry : vector) entry /= length;
    const double value = random.uniform();
    for (Index i = 0; i < n; ++i) add_multiple(Q[i], value * vector[i], vector.first(i + 1));
  }
  for (Index i = 0; i < n; ++i) {
    for (Index j = 0; j <= i; ++j) Q[j][i] = Q[i][j] *= c[i] * c[j];
  }
  return {{n, n}, Q.values()};
}

void add_rows(const Recipe& recipe, Problem& problem) {
  require_count("rows", recipe.rows, 200'000'000 / recipe.size);
  if (!(recipe.tightness >= 0 && recipe.tightness <= 1))
    throw InputError("tightness", "must be from 0 to 1");
  Random random(recipe.seed, 1);
  Vector entries = reserved(recipe.rows * recipe.size);
  for (Index i = 0; i < recipe.rows; ++i) {
    for (Index j = 0; j < recipe.size; ++j)
      entries.push_back(static_cast<double>(random.below(11)));
    problem.b.push_back(
        std::floor(recipe.tightness * sum_of_sizes(Values(entries).last(recipe.size))));
  }
  problem.A = Array({recipe.rows, recipe.size}, std::move(entries));
}

}  // namespace

Problem generate(const Recipe& recipe) {
  require_known("family", "family", recipe.family,
                {"continuous", "binary", "path", "assignment", "tree", "grid-tree", "tour"});
  Problem problem;
  problem.beta = beta_for(recipe.epsilon);
  if (recipe.family == "continuous" || recipe.family == "binary") {
    require_count("size", recipe.size, most_variables);
    add_rows(recipe, problem);
    if (recipe.family == "continuous") problem.integer.emplace();
  } else {
    problem.graph = graph_for(recipe);
  }
  Random random(recipe.seed);
  problem.c.resize(problem.graph ? problem.graph->edges.size() : recipe.size);
  for (double& cost : problem.c)
    cost = problem.graph ? random.between(0.5, 1.5) : random.between(-1, 0);
  problem.Q = random_covariance(problem.c, random);
  return problem;
}

}  // namespace quadbound::mean_risk
