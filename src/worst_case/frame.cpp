#include "worst_case/frame.hpp"

#include "core/options.hpp"
#include "core/parallel.hpp"
#include "tree/running.hpp"

namespace quadbound::worst_case {
namespace {

const Options& checked(const Options& options) {
  validate(options);
  static_cast<void>(Steps(options));
  return options;
}

}  // namespace

Frame::Frame(const Options& options, const BackendFactory& open)
    : options_(checked(options)),
      deadline_(options.time_limit, options.stop),
      backend_(open(device_warnings_)),
      resources_{*backend_, deadline_, resolve_threads(options.threads), memory_budget(options)} {}

void Frame::run(const Method& method, const Model& model, Findings& findings) const {
  Programs programs(resources_, options_.iteration_limit);
  Groundwork groundwork;
  Context context(resources_, model, findings, programs, groundwork);
  tree::run_guarded([&] { method.run(context); }, findings.bracket, findings.summary);
}

void Frame::conclude(const tree::Bracket& bracket, std::optional<double> objective,
                     bool has_used_backend, Summary& summary) const {
  summary.method = options_.method;
  summary.warnings.insert(summary.warnings.end(), device_warnings_.begin(), device_warnings_.end());
  tree::name_device(*backend_, !has_used_backend, "this solve needs no batched relaxation",
                    summary);
  bracket.conclude(objective, summary);
  if (!summary.bound && summary.status != Status::infeasible) summary.certified = true;
  if (!summary.certified) {
    summary.warnings.emplace_back(
        "the bound rests on linear programs whose solutions have no finite bounds, and holds only "
        "to "
        "their tolerance");
  }
}

}  // namespace quadbound::worst_case
