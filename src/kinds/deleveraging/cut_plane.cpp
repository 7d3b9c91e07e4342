#include "kinds/deleveraging/cut_plane.hpp"

namespace quadbound::deleveraging {

constexpr double first_multiplier = 8;  // The box grows whenever the master ends on its side.
constexpr double box_growth = 32;       // A few steps then reach any multiplier.

DualSolution maximise_dual(const Lagrangian& lagrangian, const Cells& cells,
                           const std::vector<Multipliers>& hints, const DualLimits& limits,
                           lp::Simplex& simplex) {
  constexpr double magnification = 1024;  // That makes the simplex method's tolerance finer.
  constexpr double largest_multiplier = 1e9;
  DualSolution solution;
  // (CD): maximise z below every cut. The multipliers' box grows when it binds.
  LinearProgram master;
  master.add_variable(-infinity, infinity, -magnification);
  master.add_variable(0, first_multiplier);
  master.add_variable(0, first_multiplier);
  std::vector<Multipliers> tried;
  const auto add_cut = [&](const Multipliers& multipliers) {
    const auto [values, bound] = lagrangian.minimise(multipliers, cells);
    if (bound > solution.bound) {
      solution.bound = bound;
      solution.best = multipliers;
    }
    master.rows.add(0, magnification);
    for (const int k : {1, 2}) {
      master.rows.add(k, -magnification * values[k]);
      master.upper[k] = std::max(master.upper[k], multipliers[k]);
    }
    master.end_row(-infinity, magnification * values[0]);
    tried.push_back(multipliers);
  };
  for (const Multipliers& hint : hints) add_cut(hint);

  convex::Basis basis;
  for (; solution.iterations < limits.iterations && solution.bound < limits.cutoff;
       ++solution.iterations) {
    convex::Result top = simplex.solve(master, basis, 1000);
    if (top.outcome != convex::Outcome::optimal || top.x.empty()) break;
    basis = std::move(top.basis);
    solution.binding.clear();
    solution.weights.clear();
    for (std::size_t k = 0; k < tried.size(); ++k) {
      if (top.price(k) > -1e-12) continue;
      solution.binding.push_back(tried[k]);
      solution.weights.push_back(-top.price(k));
    }

    const Multipliers next{1, top.x[1], top.x[2]};
    const double distance = limits.cutoff < infinity ? limits.cutoff - solution.bound : 0;
    if (std::ranges::count(tried, next) == 0 &&
        top.x[0] - solution.bound > std::max(limits.tolerance, limits.give_up_share * distance)) {
      add_cut(next);
      continue;
    }
    bool has_grown = false;
    for (const int k : {1, 2}) {
      if (next[k] < 0.999 * master.upper[k] || next[k] > largest_multiplier) continue;
      master.upper[k] *= box_growth;
      has_grown = true;
    }
    if (!has_grown) break;
  }
  return solution;
}

}  // namespace quadbound::deleveraging
