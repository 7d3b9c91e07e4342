#pragma once

#include "engine/global/dc_model.hpp"
#include "engine/global/heuristics/frank_wolfe.hpp"
#include "engine/global/heuristics/walker.hpp"
#include "engine/global/tree/node_solver.hpp"

namespace quadbound::qcqp {

/// It decides which heuristic runs next, and for how long. Those that have found better points get
/// more of the work, and a heuristic's turns grow with the work that all have had.
class Portfolio {
 public:
  explicit Portfolio(const Context& context);

  /// It must be told before the groundwork of its last turn goes.
  void forget_groundwork() { solver_.reset(); }

  /// These add their points and their work to `tally`. The first needs no relaxation.
  void start(Tally& tally);
  /// It runs one more that needs none, and returns false if none suits.
  bool walk_on(Tally& tally);
  void run_at_root(const Groundwork& groundwork, const TreeNode& root, bool has_cuts, Tally& tally);
  void run_next(const Groundwork& groundwork, const TreeNode& node, Tally& tally);

  /// All turns so far have taken this many nominal nanoseconds.
  [[nodiscard]] double work() const { return work_; }

  enum class Phase { root, tree, other_search };
  /// It returns how far the heuristics are behind their share of `all_work`. The share is larger
  /// for a needy solve, which lacks a point or is far from closed.
  [[nodiscard]] double arrears(Phase phase, bool is_needy, double all_work) const;

 private:
  enum class Kind {
    jump,
    annealing,
    rounding,
    dive,
    local_solve,
    random_start,
    local_dive,
    frank_wolfe,
    sco,
    rens,
    rins,
    mutation,
    undercover,
  };
  struct Record {
    double work = 0;
    double successes = 0;
    Index turns = 0;
    Index starts = 0;
    double fixed_share = 0.7;  ///< A neighbourhood adapts it to what its budget can search.
  };

  [[nodiscard]] bool suits(Kind kind, const Groundwork& groundwork, const Tally& tally) const;
  void run(Kind kind, const Groundwork* groundwork, const TreeNode& node, double budget,
           Tally& tally);
  void walk(Kind kind, const Groundwork* groundwork, const TreeNode& node, double budget);
  void use_relaxation(Kind kind, double budget);
  [[nodiscard]] double least_work(Kind kind) const;
  /// The heuristic with the least charge has the next turn.
  [[nodiscard]] double charge_of(Kind kind) const;
  [[nodiscard]] bool suits_starts(Kind kind) const;
  Point random_start();
  /// It follows a batch of random starts at once, and finishes the most promising ends.
  void run_starts(Kind kind, const Groundwork* groundwork, const TreeNode& node, double budget);
  void try_corners(Tally& tally) const;
  /// It returns where rounding is to aim: the relaxation's point, if that is of use.
  Vector rounding_target(bool is_solved);
  bool enter(const Groundwork& groundwork, const TreeNode& node);

  const Context& context_;
  Tally tally_;
  std::optional<NodeSolver> solver_;
  std::optional<Walker> walker_;
  std::optional<FrankWolfe> frank_wolfe_;
  std::optional<DcModel> split_;
  Random random_;
  std::array<Record, 13> records_;
  double size_;            // This counts the model's terms.
  double split_size_ = 0;  // This counts the entries of its eigenvectors.
  double work_ = 0;
  double walking_work_ = 0;  // This is the part of it beside another search.
  double node_work_ = 0;     // The last relaxation that it entered took this long.
};

}  // namespace quadbound::qcqp
