#include "engine/search/search.hpp"

namespace quadbound::search {
namespace {

/// The search with the best bound does this many times the work of each other one.
constexpr double leader_share = 4;

Search* next_in_turn(std::span<const std::unique_ptr<Search>> searches) {
  double best_bound = -infinity;
  for (const auto& search : searches) best_bound = std::max(best_bound, search->bound());
  Search* next = nullptr;
  double least_charge = infinity;
  for (const auto& search : searches) {
    if (search->is_finished()) continue;
    const double charge = search->work() / (search->bound() == best_bound ? leader_share : 1);
    if (next == nullptr || charge < least_charge) {
      next = search.get();
      least_charge = charge;
    }
  }
  return next;
}

void take_turns(std::span<const std::unique_ptr<Search>> searches, proof::Bracket& bracket,
                const Options& options, const Deadline& deadline) {
  while (!bracket.is_closed() && (!options.node_limit || bracket.nodes() < *options.node_limit)) {
    if (bracket.checkpoint() != nullptr) bracket.checkpoint()->write_if_due();
    Search* const search = next_in_turn(searches);
    if (search == nullptr || search->is_paused() || deadline.passed()) return;
    search->run_batch([&] { take_turns(searches, bracket, options, deadline); });
  }
}

}  // namespace

void run(std::span<const std::unique_ptr<Search>> searches, proof::Bracket& bracket,
         const Options& options, const Deadline& deadline) {
  const auto leave = [&] {
    for (const auto& search : searches) search->leave_checkpoint();
  };
  try {
    take_turns(searches, bracket, options, deadline);
  } catch (const Overdue&) {
    leave();
    throw;
  }
  leave();
}

}  // namespace quadbound::search
