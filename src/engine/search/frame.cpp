#include "engine/search/frame.hpp"

#include "core/options.hpp"
#include "core/parallel.hpp"
#include "engine/search/running.hpp"

namespace quadbound::search {
namespace {

const Options& checked(const Options& options) {
  validate(options);
  return options;
}

}  // namespace

Frame::Frame(const Options& options, const BackendFactory& open)
    : options_(checked(options)),
      deadline_(options.time_limit, options.stop),
      backend_(open(device_warnings_)),
      resources_{*backend_, deadline_, resolve_threads(options.threads), memory_budget(options)} {}

void Frame::conclude(const proof::Bracket& bracket, std::optional<Evaluation> point,
                     bool has_used_backend, Summary& summary) const {
  summary.method = options_.method;
  summary.warnings.insert(summary.warnings.end(), device_warnings_.begin(), device_warnings_.end());
  name_device(*backend_, !has_used_backend, "this solve has no batched work", summary);
  bracket.conclude(point, summary);
  if (!summary.certified) {
    summary.warnings.emplace_back(
        "the bound rests on convex programs whose solutions have no finite bounds, and holds only "
        "to their tolerance");
  }
}

}  // namespace quadbound::search
