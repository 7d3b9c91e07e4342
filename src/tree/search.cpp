#include "tree/search.hpp"

namespace quadbound::tree {
namespace {

/// The search with the best bound does this many times the work of each other one.
constexpr double leader_share = 4;

Search* next_in_turn(std::span<Contender> contenders) {
  double best_bound = -infinity;
  for (const Contender& contender : contenders) {
    best_bound = std::max(best_bound, contender.search->bound());
  }
  Search* next = nullptr;
  double least_charge = infinity;
  for (const auto& [search, delay] : contenders) {
    if (search->is_finished()) continue;
    const double share = search->bound() == best_bound ? leader_share : 1;
    const double charge = search->work() == 0 ? delay / leader_share : search->work() / share;
    if (next == nullptr || charge < least_charge) {
      next = search.get();
      least_charge = charge;
    }
  }
  return next;
}

}  // namespace

void run(std::span<Contender> contenders, Bracket& bracket, const Options& options,
         const Deadline& deadline) {
  while (!bracket.is_closed() && (!options.node_limit || bracket.nodes() < *options.node_limit)) {
    Search* const search = next_in_turn(contenders);
    if (search == nullptr || deadline.passed()) return;
    search->run_batch();
  }
}

}  // namespace quadbound::tree
