#include <fmt/format.h>

#include "formats/lp/lp.hpp"
#include "kinds/mean_risk/files.hpp"
#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {

using namespace formats;

void write_lp(const Problem& problem, OutputFile& file) {
  const Model given(problem, 1);
  if (given.graph && given.graph->can_have_cycles())
    throw InputError("graph", "needs a cut for every set of nodes, so it has no form as a QCQP");
  qcqp::Model model;
  for (Index j = 0; j < given.variables(); ++j) {
    model.add_variable({given.limits.lower[j], given.limits.upper[j]}, fmt::format("x{}", j));
    model.objective.linear.push_back({j, given.cost[j]});
  }
  for (const Index j : given.integers) model.is_integer[j] = true;
  for (Index i = 0; i < std::ssize(problem.b); ++i) {
    qcqp::Quadratic row;
    given.for_each_in_row(i, [&](Index j, double value) { row.linear.push_back({j, value}); });
    model.add_row(std::move(row), {-infinity, problem.b[i]});
  }
  for (const Cut& equation : given.given_equations) {
    qcqp::Quadratic row;
    for (std::size_t k = 0; k < equation.indices.size(); ++k)
      row.linear.push_back({equation.indices[k], equation.coefficients[k]});
    model.add_row(std::move(row), {equation.side, equation.side});
  }
  if (!given.risk.is_zero()) {
    double most = 0;
    for (Index j = 0; j < given.variables(); ++j) {
      most += given.risk.deviations()[j] *
              std::max(std::abs(given.limits.lower[j]), std::abs(given.limits.upper[j]));
    }
    const Index deviation = model.add_variable({0, 1.001 * most}, "deviation");
    model.objective.linear.push_back({deviation, given.beta});
    qcqp::Quadratic cone{{}, {{deviation, deviation, -1}}};
    given.risk.for_each_entry([&](Index i, Index j, double value) {
      cone.products.push_back({i, j, value});
    });
    model.add_row(std::move(cone), {-infinity, 0}, "risk");
  }
  model.objective.tidy();
  formats::write_lp(model, file);
}

}  // namespace quadbound::mean_risk
