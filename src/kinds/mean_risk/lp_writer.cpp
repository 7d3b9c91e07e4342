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
  qcqp::Model model = given.constraints();
  for (Index j = 0; j < given.variables(); ++j)
    model.objective.linear.push_back({j, given.cost[j]});
  if (!given.risk.is_zero()) {
    const double most = given.most_deviation();
    const Index deviation = model.add_variable({0, most}, "deviation");
    model.objective.linear.push_back({deviation, given.beta});
    qcqp::Quadratic cone{{}, {{deviation, deviation, -1}}};
    given.risk.for_each_entry([&](Index i, Index j, double value) {
      cone.products.push_back({i, j, value});
    });
    const SparseRows& factors = given.risk.factors();
    for (Index k = 0; k < factors.count(); ++k) {
      const Index exposure = model.add_variable({-most, most}, fmt::format("exposure{}", k));
      qcqp::Quadratic row{{{exposure, -1}}};
      factors.for_each_in_row(k, [&](Index j, double value) { row.linear.push_back({j, value}); });
      model.add_row(std::move(row), {0, 0});
      cone.products.push_back({exposure, exposure, 1});
    }
    model.add_row(std::move(cone), {-infinity, 0}, "risk");
  }
  model.objective.tidy();
  formats::write_lp(model, file);
}

}  // namespace quadbound::mean_risk
