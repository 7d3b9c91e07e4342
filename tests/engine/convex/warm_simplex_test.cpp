#include "engine/convex/simplex/warm_simplex.hpp"

#include <catch2/catch.hpp>

#include "core/random.hpp"
#include "support/claims.hpp"

namespace quadbound::test {
namespace {

/// Whole numbers make degenerate vertices, and some ends are missing.
quadratic::Interval random_range(Random& random, double centre) {
  const auto end = [&] {
    return random.below(5) == 0 ? infinity : static_cast<double>(random.below(4));
  };
  return {centre - end(), centre + end()};
}

std::vector<quadratic::Term> random_terms(Random& random, Index columns) {
  std::vector<quadratic::Term> terms;
  for (Index j = 0; j < columns; ++j) {
    if (random.below(columns) < 4)
      terms.push_back(
          {j, static_cast<double>(1 + random.below(3)) * (random.below(2) == 0 ? 1 : -1)});
  }
  return terms;
}

/// The last solve must agree with Clp's, and its prices must prove what it says.
void check_beside_clp(const lp::WarmSimplex& simplex, convex::Outcome outcome) {
  const LinearProgram& program = simplex.program();
  const convex::Result peer = lp::Simplex(no_deadline).solve(program, {}, lp::no_limit);
  if (outcome == convex::Outcome::infeasible) {
    // Rounding leaves a trace on a free column, which a wide box absorbs.
    LinearProgram boxed = program;
    for (double& lower : boxed.lower) lower = std::max(lower, -1e6);
    for (double& upper : boxed.upper) upper = std::min(upper, 1e6);
    CHECK(proof::contradiction_from(boxed, simplex.prices()).value > 0);
    return;
  }
  REQUIRE(outcome == (peer.outcome == convex::Outcome::optimal ? convex::Outcome::optimal
                                                               : convex::Outcome::unbounded));
  const double slack = 1e-8 * (1 + largest_size(simplex.x()));
  for (Index i = 0; i < program.rows.count(); ++i) {
    const double activity = program.rows.dot(i, simplex.x());
    REQUIRE((activity >= program.row_lower[i] - slack && activity <= program.row_upper[i] + slack));
  }
  if (outcome != convex::Outcome::optimal) return;
  CHECK(simplex.objective() == Approx(peer.bound.value).margin(1e-6));
  CHECK(proof::bound_from(program, simplex.prices()).value ==
        Approx(simplex.objective()).margin(1e-6));
}

TEST_CASE("a program that is changed in place is solved as Clp solves it afresh") {
  std::map<convex::Outcome, int> outcomes;
  for_each_seed(0, 150, [&](int seed) {
    Random random(seed);
    const Index columns = 2 + random.below(seed % 10 == 0 ? 120 : 15);
    LinearProgram program;
    quadratic::Box box;
    for (Index j = 0; j < columns; ++j) {
      box.push_back(random_range(random, 0));
      program.add_variable(box[j].lower, box[j].upper, static_cast<double>(random.below(7) - 3));
    }
    lp::WarmSimplex simplex(program, no_deadline);
    for (int step = 0; step < 25; ++step) {
      CAPTURE(step);
      lp::PivotLimits limits;
      const Index change = step == 0 ? 0 : random.below(6);
      for (Index k = 0; change < 2 && k < (step == 0 ? columns : 2); ++k)
        simplex.add_row(random_terms(random, columns),
                        random_range(random, step > 15 ? random.normal() : 0));
      if (change == 2) box[random.below(columns)] = random_range(random, step > 15 ? 1 : 0);
      if (change == 3) {
        for (double& cost : program.cost) cost = random.normal();
        simplex.set_costs(program.cost, 0);
        limits.pivoting = lp::Pivoting::primal;
      }
      if (change == 4) {
        std::vector<bool> is_kept(simplex.rows());
        for (int i = 0; i < simplex.rows(); ++i) is_kept[i] = random.below(6) > 0;
        simplex.keep_rows(is_kept);
      }
      if (change == 5) {
        // Any statuses will do, also too many basic ones.
        convex::Basis basis = simplex.basis();
        for (unsigned char& status : basis.columns)
          status = static_cast<unsigned char>(1 + random.below(3));
        simplex.set_basis(basis);
      }
      simplex.set_bounds(box);
      const convex::Outcome outcome = simplex.solve(limits);
      ++outcomes[outcome];
      check_beside_clp(simplex, outcome);
    }
  });
  for (const convex::Outcome outcome :
       {convex::Outcome::optimal, convex::Outcome::infeasible, convex::Outcome::unbounded})
    CHECK(outcomes[outcome] > 0);
}

TEST_CASE("a trial solve is taken back, and a target stops the dual method early") {
  LinearProgram program;
  for (int j = 0; j < 6; ++j) program.add_variable(0, 10, 1 + j);
  lp::WarmSimplex simplex(program, no_deadline);
  for (Index j = 0; j < 5; ++j)
    simplex.add_row(std::vector<quadratic::Term>{{j, 1}, {j + 1, 1}}, {1, infinity});
  REQUIRE(simplex.solve() == convex::Outcome::optimal);
  CHECK(simplex.objective() == Approx(1 + 3 + 5));
  const lp::WarmSimplex::State saved = simplex.state();

  simplex.add_row(std::vector<quadratic::Term>{{1, 1}, {3, 1}, {5, 1}}, {9, infinity});
  CHECK(simplex.solve({.target = 10}) == convex::Outcome::target_reached);
  CHECK(proof::bound_from(simplex.program(), simplex.prices()).value >= 10 - 1e-9);

  simplex.restore(saved);
  const Index pivots = simplex.pivots();
  REQUIRE(simplex.solve() == convex::Outcome::optimal);
  CHECK(simplex.rows() == 5);
  CHECK(simplex.pivots() == pivots);
  CHECK(simplex.objective() == Approx(9));
}

}  // namespace
}  // namespace quadbound::test
