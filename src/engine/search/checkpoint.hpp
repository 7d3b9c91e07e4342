#pragma once

// A resumed solve gets back its point and its bound, and then runs its method from the top. Each
// search that the method starts finds its open nodes by its name, and goes on with them.
//
// That is sound because a saved search, together with the regions that it has set aside, covers all
// points that beat the saved point. So it may be older than the point, but never newer.

#include <functional>
#include <map>
#include <string>

#include "core/archive.hpp"
#include "core/options.hpp"
#include "core/ranks.hpp"
#include "engine/proof/bracket.hpp"
#include "engine/search/checkpoint_file.hpp"

namespace quadbound::search {

/// It names the values that are saved or restored.
using Transfer = std::function<void(Archive&)>;

/// This is what a kind tells of its solve.
struct CheckpointSubject {
  Command command;
  std::function<std::uint64_t()> fingerprint;
  Transfer point;  ///< This is the one that has the bracket's value.
  Ranks ranks;
};

/// The bracket points to it as long as it lives.
class Checkpoint {
 public:
  /// It resumes, and writes a first checkpoint, as the options ask. It throws an InputError for a
  /// file that cannot be used.
  Checkpoint(const Options& options, CheckpointSubject subject, proof::Bracket& bracket,
             Summary& summary);
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;
  ~Checkpoint() { bracket_.attach(nullptr); }

  [[nodiscard]] bool is_writing() const { return !options_.checkpoint.empty(); }

  /// It returns false if there is no such section.
  bool restore(const std::string& name, const Transfer& transfer);
  /// It restores a section that only an earlier release writes, and then drops it.
  bool take(const std::string& name, const Transfer& transfer) {
    return restore(name, transfer) && sections_.erase(name) > 0;
  }
  /// It sets a section to what `transfer` gives now.
  void keep(const std::string& name, const Transfer& transfer);
  /// It keeps a section anew before each write, until `forget`. It then stays as it was last kept.
  void follow(const std::string& name, Transfer transfer) { followed_[name] = std::move(transfer); }
  void forget(const std::string& name) { followed_.erase(name); }

  [[nodiscard]] bool has(const std::string& name) const { return sections_.contains(name); }
  [[nodiscard]] bool has_sections() const { return !sections_.empty(); }
  /// A solve calls this when it begins its searches again.
  void drop_sections() { sections_.clear(); }

  void write_if_due();
  /// It writes the last one. If that fails, the solve gets a warning.
  void finish();

 private:
  void resume();
  void require_own_file() const;
  void write();
  void write_or_warn();

  const Options& options_;
  CheckpointSubject subject_;
  proof::Bracket& bracket_;
  Summary& summary_;
  Snapshot heading_;  // This is what stays the same during a solve.
  std::map<std::string, std::string> sections_;
  std::map<std::string, Transfer> followed_;
  Deadline clock_;
  double next_write_ = 0;
  std::string last_failure_;
};

/// It serves values that a search's nodes rest on. It restores them, and returns true, if the solve
/// resumes from a checkpoint that has them. Otherwise they are kept as they are now.
bool restore_or_keep(const proof::Bracket& bracket, const std::string& name,
                     const Transfer& transfer);

}  // namespace quadbound::search
