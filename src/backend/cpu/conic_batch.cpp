// Members keep separate records, and are packed into lanes anew for each round. So no lane idles
// when some members finish early.

#include <algorithm>
#include <atomic>
#include <utility>

#include "backend/cpu/batches.hpp"
#include "backend/kernels/conic_round.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {
namespace {

constexpr double least_shared_work = 2e4;  // Less work does not pay for waking threads.
constexpr Index widest_packed_order = 40;  // A pack of larger cones leaves the cache.

class CpuConicBatch final : public ConicBatch {
 public:
  CpuConicBatch(const ConicProblems& problems, const LaneKernels& kernels, int threads,
                const Deadline& deadline)
      : shape_(problems.shape),
        pattern_(*problems.product_pattern),
        kernels_(kernels),
        deadline_(deadline),
        stride_(shape_.at.size + pattern_.entries()),
        records_(problems.members * stride_),
        scratch_(problems.iteration_work * static_cast<double>(problems.members) > least_shared_work
                     ? threads
                     : 1) {
    for (Index c = 0; c < shape_.cone_count; ++c) {
      if (shape_.cones[c].kind != kernels::ConeKind::semidefinite) continue;
      largest_order_ = std::max(largest_order_, shape_.cones[c].order);
    }
    parallel_for(workers(), problems.members, [&](Index member) {
      std::fill_n(record(member), shape_.at.size, 0.0);
      problems.fill(member, record(member), record(member) + shape_.at.size);
    });
  }

  bool run_round(std::span<const Index> members, Index iterations,
                 std::span<ConicReport> reports) override {
    const std::vector<std::span<const Index>> packs = form_packs(members);
    const bool is_first_round = std::exchange(is_fresh_, false);
    std::atomic<Index> next = 0;
    std::atomic<Index> done = 0;
    parallel_for(workers(), std::min<Index>(workers(), std::ssize(packs)), [&](Index worker) {
      for (Index k = next++; k < std::ssize(packs) && !deadline_.passed(); k = next++, ++done) {
        run_pack(packs[k], {&shape_, iterations, is_first_round}, scratch_[worker], reports);
      }
    });
    return done == std::ssize(packs);
  }

  void write(Index member, Index first, std::span<const double> values) override {
    std::ranges::copy(values, record(member) + first);
  }
  void read(Index member, Index first, std::span<double> values) override {
    std::copy_n(record(member) + first, values.size(), values.begin());
  }

 private:
  [[nodiscard]] int workers() const { return static_cast<int>(scratch_.size()); }
  [[nodiscard]] double* record(Index member) const { return records_.data() + member * stride_; }

  /// A pack of one puts its lanes along the rows of its matrices. That is faster than leaving most
  /// lanes empty, and than filling the cache with several large matrices.
  [[nodiscard]] std::vector<std::span<const Index>> form_packs(
      std::span<const Index> members) const {
    const Index lanes = kernels_.dnn.lanes;
    std::vector<std::span<const Index>> packs;
    while (!members.empty()) {
      Index size = std::min(lanes, std::ssize(members));
      if (3 * size <= lanes || largest_order_ > (size == lanes ? widest_packed_order : 5 * size))
        size = 1;
      packs.push_back(members.first(size));
      members = members.subspan(size);
    }
    return packs;
  }

  void run_pack(std::span<const Index> members, ConicPack pack, Buffer& scratch,
                std::span<ConicReport> reports) const {
    const kernels::SerialTeam team;
    pack.live = static_cast<int>(members.size());
    for (int lane = 0; lane < max_lanes; ++lane)
      pack.records[lane] = record(members[std::min(lane, pack.live - 1)]);
    const Index needed = std::max(pack.live > 1 ? kernels_.dnn.lanes * shape_.at.iteration_end : 0,
                                  shape_.product_count());
    if (scratch.size() < needed) scratch = Buffer(needed);
    pack.scratch = scratch.data();

    for (const Index member : members) kernels::ConicRound(team, shape_, record(member)).begin();
    (pack.live > 1 ? kernels_.iterate_conic : kernels_.iterate_conic_alone)(pack);
    for (const Index member : members) {
      multiply(record(member), scratch.data());
      reports[member] = kernels::report_on(team, shape_, record(member), scratch.data());
      kernels::ConicRound(team, shape_, record(member)).end();
    }
  }

  void multiply(const double* of_member, double* products) const {
    const double* const values = of_member + shape_.at.size;
    for (Index i = 0; i < pattern_.count(); ++i) products[i] = pattern_.dot(i, of_member, values);
  }

  kernels::ConicShape shape_;
  const SparseRows& pattern_;
  const LaneKernels& kernels_;
  const Deadline& deadline_;
  Index stride_;
  Buffer records_;
  std::vector<Buffer> scratch_;  // It is for each thread.
  Index largest_order_ = 0;
  bool is_fresh_ = true;
};

}  // namespace

std::unique_ptr<ConicBatch> load_conic_batch(const ConicProblems& problems,
                                             const LaneKernels& kernels, int threads,
                                             const Deadline& deadline) {
  return std::make_unique<CpuConicBatch>(problems, kernels, threads, deadline);
}

}  // namespace quadbound::cpu
