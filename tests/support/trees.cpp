#include "support/trees.hpp"

#include <cmath>
#include <numeric>

#include "core/random.hpp"
#include "kinds/stqp/generate.hpp"
#include "linalg/fields.hpp"

namespace quadbound::test {
namespace {

Array random_array(const Array::Shape& extents, double diagonal, const TreeShape& shape,
                   Random& random) {
  const Index columns = extents.back();
  std::vector<Index> indices;
  std::vector<double> values;
  for (Index offset = 0; offset < entry_count(extents); ++offset) {
    const bool on_diagonal = diagonal != 0 && offset / columns % columns == offset % columns;
    if (random.uniform() >= shape.density && !on_diagonal) continue;
    const double value = random.normal() + (on_diagonal ? diagonal : 0);
    values.push_back(shape.whole_numbers ? std::round(value) : value);
    indices.resize(indices.size() + extents.size());
    Index rest = offset;
    for (std::size_t k = 1; k <= extents.size(); ++k) {
      indices[indices.size() - k] = rest % extents[extents.size() - k];
      rest /= extents[extents.size() - k];
    }
  }
  return shape.density < 1 ? Array::sparse(extents, indices, values) : Array(extents, values);
}

/// Each parent has a child. One child in ten that has siblings is impossible.
void attach(stqp::Stage& stage, Index count, const std::vector<double>& before, Random& random) {
  const Index parents = std::ssize(before);
  for (Index k = 0; k < count; ++k) stage.parent.push_back(k < parents ? k : random.below(parents));
  random.shuffle(std::span(stage.parent));
  std::vector<double> sums(parents);
  for (const Index parent : stage.parent) {
    stage.probabilities.push_back(
        sums[parent] > 0 && random.below(10) == 0 ? 0 : 0.1 + random.uniform());
    sums[parent] += stage.probabilities.back();
  }
  for (Index k = 0; k < count; ++k)
    stage.probabilities[k] *= before[stage.parent[k]] / sums[stage.parent[k]];
}

}  // namespace

stqp::Problem random_tree(const TreeShape& shape, std::uint64_t seed) {
  Random random(seed);
  Index above = shape.sizes[0];
  stqp::Problem problem{Sense::min,
                        random_array({above, above}, shape.convexity, shape, random),
                        random_array({above}, 0, shape, random),
                        {}};
  std::vector<double> probabilities{1};
  for (std::size_t d = 0; d < shape.counts.size(); ++d) {
    const Index count = shape.counts[d];
    const Index size = shape.sizes[d + 1];
    stqp::Stage& stage = problem.stages.emplace_back();
    stage.B = random_array({count, size, above}, 0, shape, random);
    stage.C = random_array({count, size, size}, shape.convexity, shape, random);
    stage.c = random_array({count, size}, 0, shape, random);
    attach(stage, count, probabilities, random);
    probabilities = stage.probabilities;
    above += size;
  }
  return problem;
}

stqp::Problem tiny_tree(std::uint64_t seed) {
  const std::vector<TreeShape> shapes{
      {{1}, {}},           {{9}, {}},           {{2, 2}, {4}},       {{3, 3}, {2}},
      {{1, 5}, {2}},       {{5, 1}, {5}},       {{4, 6}, {1}},       {{2, 3}, {3}},
      {{2, 1, 2}, {2, 3}}, {{1, 2, 2}, {2, 3}}, {{3, 2, 3}, {1, 2}}, {{2, 1, 1, 1}, {2, 3, 4}}};
  Random random(seed, 1);
  TreeShape shape = shapes[seed % shapes.size()];
  shape.convexity = static_cast<double>(random.below(5));
  shape.density = random.below(4) == 0 ? 0.6 : 1;
  shape.whole_numbers = random.below(4) == 0;
  stqp::Problem problem = random_tree(shape, seed);
  if (random.below(2) == 0) {
    problem.a = {};
    for (stqp::Stage& stage : problem.stages) stage.c = {};
  }
  if (shape.density == 1 && random.below(2) == 0) {
    problem = scaled(problem, -1);
    problem.sense = Sense::max;
  }
  return problem;
}

stqp::Problem generated(const std::string& family, Index n1, Index n2, Index scenarios,
                        std::uint64_t seed) {
  return stqp::generate(
      {.family = family, .n1 = n1, .n2 = n2, .scenarios = scenarios, .seed = seed}, 1);
}

stqp::Problem pentagon_tree(const TreeShape& shape, std::uint64_t seed) {
  const auto add_pentagons = [](Array& array) {
    const Index size = array.shape().back();
    std::vector<double> values = array.to_dense();
    for (Index e = 0; e < std::ssize(values); ++e) {
      const Index distance = std::abs(e / size % size - e % size);
      if (distance == 0 || (size == 5 && (distance == 1 || distance == 4))) values[e] += 1;
    }
    array = Array(array.shape(), values);
  };
  stqp::Problem problem = scaled(random_tree(shape, seed), 0.02);
  add_pentagons(problem.A);
  for (stqp::Stage& stage : problem.stages) add_pentagons(stage.C);
  return problem;
}

stqp::Problem scaled(stqp::Problem problem, double factor) {
  const auto scale = [&](Array& array) {
    if (array.empty()) return;
    std::vector<double> values = array.to_dense();
    for (double& value : values) value *= factor;
    array = Array(array.shape(), values);
  };
  scale(problem.A);
  scale(problem.a);
  for (stqp::Stage& stage : problem.stages) {
    for (Array* array : {&stage.B, &stage.C, &stage.c}) scale(*array);
  }
  return problem;
}

}  // namespace quadbound::test
