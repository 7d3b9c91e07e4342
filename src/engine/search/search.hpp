#pragma once

// This is the one branch and bound. A kind supplies a Brancher, which knows what a node is. The
// search keeps the queue, forms the batches, prunes, and answers for the bound.

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "engine/proof/bracket.hpp"
#include "engine/search/checkpoint.hpp"

namespace quadbound::search {

template <class Node>
struct Region {
  double bound;
  Node node;
};

template <class Node>
struct Expansion {
  /// Regions that together replace the batch. Their bounds never fall below their parent's, and
  /// a node whose work failed or was cut short is handed back here as it is.
  std::vector<Region<Node>> open;
  /// This is the least bound of the finished parts, whether or not they reach the cutoff.
  double settled = infinity;
  /// This is the effort, in nominal nanoseconds that are counted rather than timed.
  double work = 0;
  /// After a restart, `open` replaces all other open regions too.
  bool is_restart = false;

  /// It hands on a child, with its parent's bound unless its own is a better number.
  void add(double parent_bound, double bound, Node node) {
    open.push_back({bound > parent_bound ? bound : parent_bound, std::move(node)});
  }
  void settle(double parent_bound, double bound) {
    settled = std::min(settled, bound > parent_bound ? bound : parent_bound);
  }
};

/// A long batch calls this with a bound on the whole batch, and the work done on it so far. Other
/// searches may take a turn, and may close the gap, before it returns.
using Pause = std::function<void(double bound, double work)>;

template <class Node>
class Brancher {
 public:
  virtual ~Brancher() = default;

  /// Must not depend on the number of threads, or the answer would.
  [[nodiscard]] virtual Index batch_size() const = 0;
  [[nodiscard]] virtual double bytes(const Node& node) const = 0;
  /// This is the memory of what all its nodes rest on.
  [[nodiscard]] virtual double shared_bytes() const { return 0; }
  /// This is charged before the first batch, so that cheaper searches can finish first.
  [[nodiscard]] virtual double entry_work() const { return 0; }
  /// It drops whatever only saves time, such as a warm start, when memory runs short.
  virtual void shrink(Node& /*node*/) const {}

  /// It names its section in a checkpoint, if any. Searches of one name must share their nodes'
  /// form.
  [[nodiscard]] virtual std::string name() const = 0;
  /// This is what a node keeps when it is shrunk. It is read into a shrunk copy of the root.
  virtual void transfer(Archive& archive, Node& node) const = 0;
  /// What it has learnt, and whatever its nodes rest on.
  virtual void transfer_state(Archive& /*archive*/) {}

  /// Bounds and splits the nodes, and offers any points that it finds to the kind's incumbent.
  virtual Expansion<Node> expand(std::vector<Region<Node>> batch, const Pause& pause) = 0;
};

/// This is a search that runs one batch at a time, so that several can take turns on one problem.
class Search {
 public:
  virtual ~Search() = default;

  [[nodiscard]] virtual bool is_finished() const = 0;
  [[nodiscard]] virtual double bound() const = 0;
  [[nodiscard]] virtual double work() const = 0;
  /// It says whether it is inside `run_batch`, waiting for `on_pause` to return.
  [[nodiscard]] virtual bool is_paused() const = 0;
  virtual void run_batch(const std::function<void()>& on_pause) = 0;
  /// It leaves its state with the checkpoint, which then no longer follows it.
  virtual void leave_checkpoint() = 0;
};

/// It gives the searches turns until the gap closes, all are finished or a limit is reached. Each
/// proves its own bound on the whole problem, and the best one gets most of the work.
void run(std::span<const std::unique_ptr<Search>> searches, proof::Bracket& bracket,
         const Options& options, const Deadline& deadline);

/// It takes the best bound first, and among equals the newest node.
template <class Node>
class BestFirstSearch final : public Search {
 public:
  BestFirstSearch(std::unique_ptr<Brancher<Node>> brancher, Node root, proof::Bracket& bracket,
                  double memory_budget)
      : brancher_(std::move(brancher)), bracket_(bracket), memory_budget_(memory_budget) {
    work_ = brancher_->entry_work();
    if (bracket.checkpoint() != nullptr) section_ = brancher_->name();
    if (!section_.empty() && restore(root)) return;
    push({-infinity, std::move(root)});
  }
  BestFirstSearch(const BestFirstSearch&) = delete;
  BestFirstSearch& operator=(const BestFirstSearch&) = delete;
  ~BestFirstSearch() override {
    if (is_followed_) bracket_.checkpoint()->forget(section_);
  }

  [[nodiscard]] bool is_finished() const override { return !is_paused() && !has_open_node(); }
  [[nodiscard]] double bound() const override {
    return std::min({settled_, least_open(), paused_bound_.value_or(infinity)});
  }
  [[nodiscard]] double work() const override { return work_; }
  [[nodiscard]] bool is_paused() const override { return paused_bound_.has_value(); }

  void run_batch(const std::function<void()>& on_pause) override {
    std::vector<Region<Node>> batch;
    const Index size = brancher_->batch_size();
    while (std::ssize(batch) < size && has_open_node()) batch.push_back(pop());
    const Index count = std::ssize(batch);
    if (count == 0) return;
    hold(batch);
    const Index earlier_shortages = bracket_.shortages();
    const double earlier_work = work_;
    Expansion<Node> expansion =
        brancher_->expand(std::move(batch), [&](double batch_bound, double batch_work) {
          paused_bound_ = batch_bound;
          work_ = earlier_work + batch_work;
          bracket_.offer_bound(bound());
          on_pause();
        });

    // A batch that was cut short may have set nodes aside for good. A later run must do it again.
    if (bracket_.was_stopped() || bracket_.shortages() > earlier_shortages) leave_checkpoint();
    in_hand_.clear();
    paused_bound_.reset();
    work_ = earlier_work + expansion.work;
    settled_ = std::min(settled_, expansion.settled);
    if (expansion.is_restart) {
      queue_.clear();
      bytes_ = 0;
    }
    for (Region<Node>& region : expansion.open) {
      if (region.bound >= bracket_.cutoff()) {
        settled_ = std::min(settled_, region.bound);
      } else {
        push(std::move(region));
      }
    }
    if (bytes_ + brancher_->shared_bytes() > memory_budget_) free_memory();
    bracket_.offer_bound(bound());
    bracket_.count_nodes(count);
  }

  void leave_checkpoint() override {
    if (!std::exchange(is_followed_, false)) return;
    const std::string section = std::exchange(section_, {});
    bracket_.checkpoint()->forget(section);
    bracket_.checkpoint()->keep(section, [this](Archive& archive) { save(archive); });
  }

 private:
  struct Entry {
    Region<Node> region;
    Index age;
  };

  static bool comes_later(const Entry& left, const Entry& right) {
    if (left.region.bound != right.region.bound) return left.region.bound > right.region.bound;
    return left.age < right.age;
  }

  /// It keeps the batch's nodes as they are now, for checkpoints that are written before it ends.
  void hold(const std::vector<Region<Node>>& batch) {
    if (section_.empty() || !bracket_.checkpoint()->is_writing()) return;
    for (const Region<Node>& region : batch) brancher_->shrink(in_hand_.emplace_back(region).node);
    if (std::exchange(is_followed_, true)) return;
    bracket_.checkpoint()->follow(section_, [this](Archive& archive) { save(archive); });
  }

  /// It returns the number of regions that follow.
  Index transfer_heading(Archive& archive) {
    archive(settled_, work_);
    brancher_->transfer_state(archive);
    return archive.count(std::ssize(queue_) + std::ssize(in_hand_));
  }

  void transfer(Archive& archive, Region<Node>& region) const {
    archive(region.bound);
    brancher_->transfer(archive, region.node);
  }

  void save(Archive& archive) {
    transfer_heading(archive);
    for (Entry& entry : queue_) transfer(archive, entry.region);
    for (Region<Node>& region : in_hand_) transfer(archive, region);
  }

  bool restore(Node blank) {
    brancher_->shrink(blank);
    return bracket_.checkpoint()->restore(section_, [&](Archive& archive) {
      for (Index left = transfer_heading(archive); left > 0; --left) {
        Region<Node> region{-infinity, blank};
        transfer(archive, region);
        push(std::move(region));
      }
      bracket_.offer_bound(bound());
    });
  }

  [[nodiscard]] bool has_open_node() const {
    return !out_of_memory_ && !queue_.empty() && least_open() < bracket_.cutoff();
  }

  [[nodiscard]] double least_open() const {
    return queue_.empty() ? infinity : queue_.front().region.bound;
  }

  [[nodiscard]] double bytes_of(const Region<Node>& region) const {
    return 2 * sizeof(Entry) + brancher_->bytes(region.node);
  }

  void push(Region<Node> region) {
    bytes_ += bytes_of(region);
    queue_.push_back({std::move(region), pushed_++});
    std::push_heap(queue_.begin(), queue_.end(), comes_later);
  }

  Region<Node> pop() {
    std::pop_heap(queue_.begin(), queue_.end(), comes_later);
    Region<Node> region = std::move(queue_.back().region);
    queue_.pop_back();
    bytes_ -= bytes_of(region);
    return region;
  }

  /// It shrinks nodes from the back of the heap, where those needed last are.
  void free_memory() {
    for (auto entry = queue_.rbegin(); entry != queue_.rend() && bytes_ > 0.8 * memory_budget_;
         ++entry) {
      bytes_ -= bytes_of(entry->region);
      brancher_->shrink(entry->region.node);
      bytes_ += bytes_of(entry->region);
    }
    out_of_memory_ = bytes_ + brancher_->shared_bytes() > memory_budget_;
    if (out_of_memory_) bracket_.note_obstacle(Status::memory_limit);
  }

  std::unique_ptr<Brancher<Node>> brancher_;
  proof::Bracket& bracket_;
  double memory_budget_;
  std::vector<Entry> queue_;
  Index pushed_ = 0;
  double settled_ = infinity;
  std::optional<double> paused_bound_;  // It is on the batch in hand.
  double work_ = 0;
  double bytes_ = 0;
  bool out_of_memory_ = false;

  std::string section_;  // It is empty unless it is, or will be, in a checkpoint.
  bool is_followed_ = false;
  std::vector<Region<Node>> in_hand_;
};

}  // namespace quadbound::search
