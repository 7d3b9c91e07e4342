#include "engine/search/checkpoint.hpp"

#include <limits>

#include <fmt/format.h>

#include "core/fingerprint.hpp"

namespace quadbound::search {
namespace {

constexpr double writing_ratio = 10;  // Writing takes at most one part in so many of the time.

std::string approach_of(const Options& options, Command command) {
  std::vector<std::string> steps = options.without;
  std::ranges::sort(steps);
  return fmt::format("{} with the method {}{}{}", command == Command::solve ? "solve" : "bound",
                     options.method, steps.empty() ? "" : " without ", fmt::join(steps, ","));
}

std::string bytes_of(const Transfer& transfer) {
  Archive archive;
  transfer(archive);
  return std::move(archive).finish_writing();
}

void read_bytes(std::string_view bytes, const Transfer& transfer) {
  Archive archive(bytes);
  transfer(archive);
  archive.finish_reading();
}

bool holds_nothing(const std::filesystem::path& file) {
  std::error_code error;
  const bool is_empty = std::filesystem::file_size(file, error) == 0;
  return is_empty || error == std::errc::no_such_file_or_directory;
}

}  // namespace

Checkpoint::Checkpoint(const Options& options, CheckpointSubject subject, proof::Bracket& bracket,
                       Summary& summary)
    : options_(options),
      subject_(std::move(subject)),
      bracket_(bracket),
      summary_(summary),
      heading_{
          .problem = subject_.fingerprint(),
          .approach = approach_of(options, subject_.command),
          .gap = bracket.tolerance().relative,
          .abs_gap = bracket.tolerance().absolute,
          .iteration_limit = options.iteration_limit.value_or(std::numeric_limits<Index>::max())} {
  // This is so that one command line serves a job's first run and all later ones.
  const bool is_first_run =
      is_writing() && options.resume.lexically_normal() == options.checkpoint.lexically_normal() &&
      subject_.ranks.all(holds_nothing(options.resume));
  if (!options.resume.empty() && !is_first_run) resume();
  if (is_writing()) {
    if (subject_.ranks.is_first()) require_own_file();
    try {
      write();
    } catch (const InputError& error) {
      throw InputError("checkpoint", error.what());
    }
  }
  bracket.attach(this);
}

void Checkpoint::require_own_file() const {
  if (holds_nothing(options_.checkpoint)) return;
  if (std::filesystem::is_regular_file(options_.checkpoint) && is_checkpoint(options_.checkpoint))
    return;
  throw InputError("checkpoint", options_.checkpoint.string() +
                                     " is not a checkpoint, and so will not be replaced");
}

void Checkpoint::resume() {
  const auto require = [&](bool holds, const std::string& cause) {
    if (!holds) throw InputError("resume", options_.resume.string() + " " + cause);
  };
  std::string bytes;
  const Snapshot saved = read_snapshot(options_.resume, bytes);
  require(!subject_.ranks.is_shared() || subject_.ranks.agree_on(hash_of(bytes)),
          "is not the same on all ranks");
  require(saved.problem == heading_.problem, "is the checkpoint of another problem");
  require(saved.approach == heading_.approach,
          fmt::format("was written by {}, but this is {}", saved.approach, heading_.approach));

  if (saved.value < bracket_.value() * bracket_.to_first_units())
    read_bytes(saved.point, subject_.point);
  bracket_.resume(saved.value, saved.bound, saved.is_unbounded);
  bracket_.count_nodes(saved.nodes);
  heading_.is_certified = saved.is_certified;
  // The default absolute gap is no choice of the user's, and has changed between releases.
  const bool is_as_tight = !options_.abs_gap || saved.abs_gap <= heading_.abs_gap;
  if (saved.gap <= heading_.gap && is_as_tight &&
      saved.iteration_limit >= heading_.iteration_limit) {
    sections_ = {saved.sections.begin(), saved.sections.end()};
  } else if (!bracket_.is_closed() && !saved.sections.empty()) {
    summary_.warnings.emplace_back(
        "the checkpoint was written with a wider gap or fewer iterations, so its point and its "
        "bound were kept but the search began again");
  }
}

bool Checkpoint::restore(const std::string& name, const Transfer& transfer) {
  const auto found = sections_.find(name);
  if (found != sections_.end()) read_bytes(found->second, transfer);
  return found != sections_.end();
}

void Checkpoint::keep(const std::string& name, const Transfer& transfer) {
  if (is_writing()) sections_[name] = bytes_of(transfer);
}

void Checkpoint::write() {
  const double start = clock_.seconds();
  next_write_ = start + options_.checkpoint_interval;
  Snapshot snapshot = heading_;
  snapshot.value = bracket_.value() * bracket_.to_first_units();
  snapshot.bound = bracket_.bound() * bracket_.to_first_units();
  snapshot.nodes = bracket_.nodes();
  snapshot.is_unbounded = bracket_.is_unbounded();
  snapshot.is_certified = heading_.is_certified && summary_.certified;
  const std::string point = bracket_.value() < infinity ? bytes_of(subject_.point) : "";
  snapshot.point = point;
  for (const auto& [name, transfer] : followed_) keep(name, transfer);
  snapshot.sections = {sections_.begin(), sections_.end()};
  if (subject_.ranks.is_first()) write_snapshot(std::move(snapshot), options_.checkpoint);
  next_write_ = std::max(next_write_, start + writing_ratio * (clock_.seconds() - start));
}

void Checkpoint::write_or_warn() {
  try {
    subject_.ranks.together([&] { write(); });
    last_failure_.clear();
  } catch (const std::bad_alloc&) {
    last_failure_ = "out of memory";
  } catch (const InputError& error) {
    last_failure_ = error.what();
  } catch (const ResourceError& error) {
    last_failure_ = error.what();
  }
}

void Checkpoint::write_if_due() {
  if (is_writing() && subject_.ranks.all(clock_.seconds() >= next_write_)) write_or_warn();
}

void Checkpoint::finish() {
  summary_.certified = summary_.certified && heading_.is_certified;
  if (is_writing()) write_or_warn();
  if (last_failure_.empty()) return;
  summary_.warnings.push_back(fmt::format(
      "the last checkpoint was not written ({}); the file holds an earlier one", last_failure_));
}

bool restore_or_keep(const proof::Bracket& bracket, const std::string& name,
                     const Transfer& transfer) {
  Checkpoint* const checkpoint = bracket.checkpoint();
  if (checkpoint == nullptr) return false;
  if (checkpoint->restore(name, transfer)) return true;
  checkpoint->keep(name, transfer);
  return false;
}

}  // namespace quadbound::search
