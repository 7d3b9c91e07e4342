#include "front/solver.hpp"

#include <fmt/format.h>

namespace quadbound::front {
namespace {

class SoleUse {
 public:
  explicit SoleUse(std::atomic_flag& is_busy) : is_busy_(is_busy) {
    if (is_busy.test_and_set()) throw Error("solver: is in use by another call");
  }
  SoleUse(const SoleUse&) = delete;
  SoleUse& operator=(const SoleUse&) = delete;
  ~SoleUse() { is_busy_.clear(); }

 private:
  std::atomic_flag& is_busy_;
};

}  // namespace

Solver::Solver(const Source& source) : first_(source.load()) {
  const kinds::Kind& kind = *first_->kind;
  if (!kind.can_resolve())
    throw InputError("problem", fmt::format("is of the kind {}, but a solver takes {}", kind.name(),
                                            kinds::names_where(&kinds::Kind::can_resolve)));
  if (!first_->nodes.empty()) throw InputError("problem", "is one rank's share, but must be whole");
  resolver_ = kind.resolver(*first_);
}

void Solver::update(const formats::Json& changes) {
  const SoleUse use(is_busy_);
  resolver_->update(changes);
}

Source::Solved Solver::solve(const Request& request) {
  const SoleUse use(is_busy_);
  require_own(request.own, *first_->kind, Command::solve);
  if (request.start) throw InputError("start", "is not for a solver, which starts from its own");
  if (Ranks(request.communicator).is_shared())
    throw InputError("communicator", "is not for a solver, which runs in one process");
  Answer found = resolver_->solve(options_for(*first_, request));
  std::vector<std::string>& warnings = found.summary().warnings;
  warnings.insert(warnings.begin(), first_->warnings.begin(), first_->warnings.end());
  return {first_, std::move(found)};
}

Source Solver::problem() {
  const SoleUse use(is_busy_);
  return Source(resolver_->problem());
}

}  // namespace quadbound::front
