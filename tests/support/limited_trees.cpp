#include "support/limited_trees.hpp"

#include <catch2/catch.hpp>
#include <quadbound/qcqp.hpp>

#include "kinds/stqp/files.hpp"
#include "support/draws.hpp"
#include "support/files.hpp"
#include "support/trees.hpp"

namespace quadbound::test {

stqp::Problem with_random_limits(stqp::Problem tree, int seed) {
  Draws draw(2 * seed + 1);
  Index length = tree.A.shape()[0];
  Index whole = length;
  for (const stqp::Stage& stage : tree.stages) whole += stage.C.shape()[1];
  const double even = 1 / static_cast<double>(whole);
  const auto limit = [&](auto& owner, Index nodes, Index size) {
    const auto random = [&](Array::Shape shape, double least, double most) {
      if (nodes > 0 && draw.size(0, 1) == 0) shape.insert(shape.begin(), nodes);
      Index count = 1;
      for (const Index extent : shape) count *= extent;
      return Array(shape, draw.vector(count, least, most));
    };
    if (draw.size(0, 2) > 0) owner.upper = random({size}, 0.8 * even, 3 * even);
    if (draw.size(0, 3) == 0) owner.lower = random({size}, -0.3 * even, 0.5 * even);
    if (draw.size(0, 1) == 0) return;
    owner.rows.A = random({1, length}, -2, 2);
    owner.rows.upper = random({1}, 0, 0.7);
    if (draw.size(0, 2) == 0)
      owner.rows.lower = draw.size(0, 2) == 0 ? owner.rows.upper : random({1}, -0.7, 0);
  };
  limit(tree, 0, length);
  for (stqp::Stage& stage : tree.stages) {
    length += stage.C.shape()[1];
    limit(stage, stage.C.shape()[0], stage.C.shape()[1]);
  }
  return tree;
}

stqp::Problem capped_pentagons(Index scenarios) {
  stqp::Problem problem = pentagon_tree({{1, 5}, {scenarios}}, 1);
  problem.upper = {{1}, {0.05}};
  problem.stages[0].upper = {{1}, {0.99}};
  return problem;
}

double optimum_as_qcqp(const stqp::Problem& tree) {
  const Scratch scratch;
  OutputFile file(scratch / "tree.lp");
  stqp::write_lp(tree, file);
  file.commit();
  const qcqp::Result result =
      solve(qcqp::read(scratch / "tree.lp"), {.gap = 1e-7, .abs_gap = 1e-7, .threads = 1});
  if (result.status == Status::infeasible) return tree.sense == Sense::min ? infinity : -infinity;
  REQUIRE(result.status == Status::optimal);
  return *result.objective;
}

}  // namespace quadbound::test
