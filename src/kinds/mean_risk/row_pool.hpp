#pragma once

// This file has the rows of A that are likely to matter. Relaxations see only these, and the back
// end scans all of A for many points at once, between batches of nodes.

#include <unordered_map>

#include "backend/resources.hpp"
#include "kinds/mean_risk/model.hpp"

namespace quadbound::mean_risk {

class RowPool {
 public:
  RowPool(const Model& model, const Resources& resources);

  /// It says whether it holds all of A, so that nothing needs a scan.
  [[nodiscard]] bool is_complete() const { return scanner_ == nullptr; }
  [[nodiscard]] Index size() const { return std::ssize(members_); }
  [[nodiscard]] const RowRef& row(Index k) const { return members_[k].row; }
  /// A scan for up to eight points visits so many entries.
  [[nodiscard]] Index scan_work() const { return system_.entries(); }

  /// This is the weighted excess of each row. Several threads may ask at once.
  void measure(Values x, Vector& excesses) const;

  /// For each point, the worst few rows of A that it violates, which also join the pool. It returns
  /// nothing if the deadline passes.
  std::optional<std::vector<std::vector<RowRef>>> scan(std::span<const Vector> points,
                                                       Index rows_for_each);

  /// It forgets the rows that have long been of no use. `used` are places in the pool.
  void age(std::span<const Index> used);

 private:
  struct Member {
    RowRef row;
    Index source;  ///< This is its row in A.
    Index last_use;
  };

  const RowRef& take(Index source);
  void lay_out(const Row& row);

  const Model& model_;
  const Deadline& deadline_;
  Vector weights_;
  RowSystem system_;
  std::unique_ptr<RowScanner> scanner_;
  std::vector<Member> members_;
  std::unordered_map<Index, Index> places_;  // They are listed by source.
  // These are the weighted rows of a dense A, by columns, so that the zeros of x cost nothing.
  std::vector<Vector> columns_;
  Vector offsets_;
  Index clock_ = 0;
};

}  // namespace quadbound::mean_risk
