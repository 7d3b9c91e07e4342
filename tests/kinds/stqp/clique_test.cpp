#include "kinds/stqp/clique.hpp"

#include <bit>

#include <catch2/catch.hpp>

#include "core/random.hpp"

namespace quadbound::test {
namespace {

Array random_graph(Index order, double density, Random& random) {
  std::vector<double> matrix(order * order);
  for (Index i = 0; i < order; ++i) {
    for (Index j = 0; j < i; ++j) {
      matrix[i * order + j] = matrix[j * order + i] = random.uniform() < density ? 1 : 0;
    }
  }
  return {{order, order}, matrix};
}

std::size_t clique_number(const Array& graph) {
  const Index order = graph.shape()[0];
  int largest = 0;
  for (unsigned set = 1; set < 1U << order; ++set) {
    bool is_complete = std::popcount(set) > largest;
    for (Index e = 0; e < order * order && is_complete; ++e) {
      const bool has_both = (set >> e / order) % 2 == 1 && (set >> e % order) % 2 == 1;
      is_complete = !has_both || e / order == e % order || graph.values()[e] == 1;
    }
    if (is_complete) largest = std::popcount(set);
  }
  return largest;
}

TEST_CASE("the Motzkin-Straus problem gives a largest clique") {
  Random random(GENERATE(range(0, 20)));
  const stqp::Problem graph{Sense::max, random_graph(14, random.uniform(), random)};
  const Options options{.starts = 1};
  stqp::Result result = stqp::solve(graph, options);
  const std::vector<Index> clique = stqp::round_to_clique(graph, options, result);
  CHECK(result.status == Status::optimal);
  CHECK(stqp::is_clique(graph.A, clique));
  CHECK(clique.size() == clique_number(graph.A));
}

TEST_CASE("rounding any point to a clique does not lower its value") {
  Random random(GENERATE(range(0, 20)));
  const stqp::Problem graph{Sense::max, random_graph(12, 0.7, random)};
  std::vector<double> x(12);
  random.fill_simplex(x);
  const std::vector<Index> clique = stqp::clique_from(graph.A, x);
  CHECK(stqp::is_clique(graph.A, clique));
  CHECK(1 - 1 / static_cast<double>(clique.size()) >= stqp::evaluate(graph, {x, {}}).objective);
  CHECK_FALSE(stqp::is_clique(graph.A, {clique[0], clique[0]}));
}

}  // namespace
}  // namespace quadbound::test
