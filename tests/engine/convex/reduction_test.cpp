#include "engine/convex/reduction.hpp"

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"
#include "engine/convex/automatic.hpp"
#include "engine/proof/convex_bound.hpp"
#include "support/claims.hpp"
#include "support/draws.hpp"

namespace quadbound::test {
namespace {

/// Its rows are short, and many pass through a corner of the box, so that they force or fix.
convex::Program reducible_program(int seed) {
  Draws draw(2 * seed);
  convex::Program program;
  Vector point;
  for (Index j = draw.size(2, 8); j > 0; --j) {
    const Vector figures = draw.vector(2, -3, 3);
    point.push_back(figures[0]);
    program.add_variable(figures[0], figures[0] + static_cast<double>(draw.size(0, 3)), figures[1]);
  }
  for (Index i = draw.size(1, 6); i > 0; --i) {
    double activity = 0;
    for (Index j = 0; j < program.variables(); ++j) {
      const double entry = draw.size(0, 2) == 0 ? draw.vector(1, -2, 2)[0] : 0;
      if (entry != 0) program.rows.add(j, entry);
      activity += entry * point[j];
    }
    program.end_row(activity - static_cast<double>(draw.size(0, 2)),
                    draw.size(0, 1) == 0 ? activity : infinity);
  }
  return program;
}

TEST_CASE("presolve gives back a point and multipliers that are optimal for the original") {
  Index removed = 0;
  for_each_seed(0, 300, [&](int seed) {
    const convex::Program program = reducible_program(seed);
    removed +=
        program.rows.count() - convex::Reduction(program, no_deadline).program().rows.count();
    const Options options;
    cpu::CpuBackend backend(1, "auto");
    const convex::Result answer =
        convex::AutomaticSolver(options, {backend, no_deadline, 1, 1e9})
            .presolve_and_solve(program, {.tolerance = 1e-9, .absolute = 1e-9});
    for (Index i = 0; i < program.rows.count(); ++i) {
      CHECK(program.rows.dot(i, answer.x) >= program.row_lower[i] - 1e-7);
      CHECK(program.rows.dot(i, answer.x) <= program.row_upper[i] + 1e-7);
    }
    CHECK(proof::proven_bound(program, answer.y) ==
          Approx(dot(program.cost, answer.x)).margin(1e-6));
  });
  CHECK(removed > 0);
}

}  // namespace
}  // namespace quadbound::test
