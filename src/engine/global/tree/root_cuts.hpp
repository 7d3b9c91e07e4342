#pragma once

#include "engine/global/cuts/binary_cuts.hpp"
#include "engine/global/tree/node_solver.hpp"

namespace quadbound::qcqp {

/// It runs every separator at the root, and keeps a pool of their cuts. A cut that has not been
/// violated for some rounds leaves the pool.
class RootCuts {
 public:
  explicit RootCuts(NodeSolver& solver);

  /// It adds the best cuts at the relaxation's point, and returns their number. Each separator may
  /// take `budget` nominal nanoseconds.
  Index add_round(double budget);

  /// The tree goes on with the cuts that bind, and with the separators of products that made some.
  void leave_to(Groundwork& groundwork) const;

 private:
  struct Pooled {
    Cut cut;
    const char* kind;
    int age = 0;
  };

  template <class Separate>
  void run(const char* kind, bool is_wanted, double budget, const Separate& separate);

  NodeSolver& solver_;
  std::optional<CliqueSeparator> cliques_;
  std::vector<Pooled> pool_;
  std::map<std::string_view, int> idle_rounds_;
  Index round_ = 0;
};

}  // namespace quadbound::qcqp
