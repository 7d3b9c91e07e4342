#include "core/options.hpp"
#include "engine/global/presolve.hpp"

namespace quadbound::qcqp {
namespace {

struct NamedStep {
  std::string_view name;
  bool Steps::*is_kept;
};

constexpr auto named_steps = std::to_array<NamedStep>({
    {"objective-folding", &Steps::objective_folding},
    {"propagation", &Steps::propagation},
    {"dominance", &Steps::dominance},
    {"obbt", &Steps::obbt},
    {"reduced-costs", &Steps::reduced_costs},
    {"rlt", &Steps::rlt},
    {"triangles", &Steps::triangles},
    {"presolve", &Steps::presolve},
    {"substitution", &Steps::substitution},
    {"dual-fixing", &Steps::dual_fixing},
    {"coefficients", &Steps::coefficients},
    {"probing", &Steps::probing},
    {"components", &Steps::components},
    {"restarts", &Steps::restarts},
    {"diagonal-shift", &Steps::diagonal_shift},
    {"sparse-sdp", &Steps::sparse_sdp},
    {"cones", &Steps::cones},
    {"perspective", &Steps::perspective},
    {"eigenvectors", &Steps::eigenvectors},
    {"gomory", &Steps::gomory},
    {"mir", &Steps::mir},
    {"flow-covers", &Steps::flow_covers},
    {"covers", &Steps::covers},
    {"cliques", &Steps::cliques},
    {"implied-bounds", &Steps::implied_bounds},
    {"conflicts", &Steps::conflicts},
    {"walks", &Steps::walks},
    {"diving", &Steps::diving},
    {"neighbourhoods", &Steps::neighbourhoods},
    {"frank-wolfe", &Steps::frank_wolfe},
    {"sco", &Steps::sco},
    {"batches", &Steps::batches},
});

}  // namespace

std::vector<std::string_view> Steps::names() {
  std::vector<std::string_view> all;
  all.reserve(named_steps.size());
  for (const NamedStep& step : named_steps) all.push_back(step.name);
  return all;
}

Steps Steps::as_in(const Options& options) {
  Steps steps;
  for (const auto& [name, is_kept] : named_steps) steps.*is_kept = keeps(options, name);
  return steps;
}

}  // namespace quadbound::qcqp
