#include <algorithm>
#include <utility>

#include "backend/cpu/batches.hpp"
#include "backend/cpu/group_sums.hpp"
#include "backend/kernels/dnn_consensus.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {
namespace {

using kernels::tally_count;
using kernels::triangle;

/// This many doubles are fetched ahead at most. Larger packs spend their time on arithmetic, and
/// need the cache for themselves.
constexpr Index largest_prefetch = 8192;

Index item_size(const kernels::DnnShape& shape) {
  return 2 * triangle(shape.order) + shape.rank * shape.order;
}

/// Item i is leaf i % leaves of member i / leaves. A pack's state, cost and vectors are adjacent,
/// so that an iteration streams through memory once. A group is the leaves of one parent.
class CpuDnnBatch final : public LocalDnnBatch {
 public:
  CpuDnnBatch(DnnProblems problems, const DnnKernels& kernels, int threads,
              const Deadline& deadline)
      : problems_(std::move(problems)),
        kernels_(kernels),
        threads_(threads),
        deadline_(deadline),
        leaves_(problems_.tree.back()),
        entries_(triangle(problems_.shape.order)),
        shared_entries_(triangle(problems_.shape.shared_order)),
        parents_(problems_.tree[view(nullptr).deepest()].count),
        items_(std::ssize(problems_.penalties) * leaves_.count),
        packs_(divide_up(items_, kernels.lanes)),
        chunk_(chunk_for(item_size(problems_.shape) * problems_.shape.order)),
        storage_(packs_ * kernels.lanes * item_size(problems_.shape)),
        sums_(divide_up(packs_, chunk_), std::ssize(problems_.penalties) * parents_,
              shared_entries_ + tally_count),
        proposals_(problems_.penalties.size() * root_entries()) {
    for (const double penalty : problems_.penalties) {
      const std::vector<double> blocks(view(nullptr).size());
      members_.push_back({1 / penalty, 1 / penalty, blocks, blocks});
    }
  }

  bool load() {
    for_each_chunk(threads_, packs_, chunk_, [&](Index begin, Index end) {
      if (deadline_.passed()) return;
      std::vector<double> item(item_size(problems_.shape));
      for (Index pack = begin; pack < end; ++pack) load_pack(pack, item);
    });
    if (!launch(kernels_.propose)) return false;
    agree();
    return true;
  }

  bool iterate(Index iterations) override {
    for (Index i = 0; i < iterations; ++i) {
      if (!launch(kernels_.step)) return false;
      agree();
      for (Member& member : members_) member.step = member.next_step;
    }
    return true;
  }

  bool certify(std::span<DnnReport> reports) override {
    std::vector<double> totals(members_.size() * totals_size());
    if (!certify_totals(totals)) return false;
    for (Index m = 0; m < std::ssize(members_); ++m) {
      if (members_[m].retired) continue;
      reports[m] =
          kernels::dnn_report(kernels::SerialTeam{}, problems_.shape, &totals[m * totals_size()],
                              leaves_.count, problems_.cost_size);
    }
    return true;
  }

  bool certify_totals(std::span<double> totals) override {
    if (!launch(kernels_.certify)) return false;
    const Index width = shared_entries_ + tally_count;
    std::vector<double> rows(parents_ * width);
    std::vector<double> scratch(view(nullptr).size());
    sums_.collect([&](Index group, const double* sum) {
      const Member& member = members_[group / parents_];
      if (member.retired) return;
      std::copy_n(sum, width, &rows[group % parents_ * width]);
      if (group % parents_ < parents_ - 1) return;
      kernels::dnn_add_up(kernels::SerialTeam{}, view(scratch.data()), rows.data(),
                          member.blocks.data(), member.last_blocks.data(),
                          &totals[group / parents_ * totals_size()]);
    });
    return true;
  }

  bool read_proposals(std::span<double> proposals) override {
    std::ranges::copy(proposals_, proposals.begin());
    return true;
  }

  bool replace_roots(std::span<const double> blocks) override {
    for (Index m = 0; m < std::ssize(members_); ++m) {
      kernels::replace_root(kernels::SerialTeam{}, view(members_[m].blocks.data()),
                            &blocks[m * root_entries()]);
    }
    return true;
  }

  void set_penalty(Index member, double penalty) override {
    members_[member].next_step = 1 / penalty;
  }

  void retire(Index member) override { members_[member].retired = true; }

  std::unique_ptr<DnnIterate> fetch(Index member) override {
    return std::make_unique<Iterate>(*this, member);
  }

 private:
  /// It reads the batch where it lies.
  struct Iterate final : DnnIterate {
    Iterate(const CpuDnnBatch& owner, Index number) : batch(owner), member(number) {}

    void read(Index leaf, double* primal, double* dual) const override {
      const Index item = member * batch.leaves_.count + leaf;
      const Index lanes = batch.kernels_.lanes;
      const Member& own = batch.members_[member];
      kernels::dnn_read(batch.problems_.shape, batch.pack_data(item / lanes) + item % lanes, lanes,
                        batch.shared_block(own, batch.leaves_.parent[leaf]), own.step, primal,
                        dual);
    }

    const CpuDnnBatch& batch;
    Index member;
  };

  struct Member {
    double step;
    double next_step;
    std::vector<double> blocks;       // These are the blocks of W, as kernels::SharedBlocks.
    std::vector<double> last_blocks;  // These are the blocks an iteration earlier.
    bool retired = false;
  };

  [[nodiscard]] kernels::SharedBlocks view(double* blocks) const {
    return {problems_.shape, problems_.tree.data(), blocks};
  }

  [[nodiscard]] Index root_entries() const { return view(nullptr).entries(0); }
  [[nodiscard]] Index totals_size() const { return kernels::dnn_totals_size(root_entries()); }

  [[nodiscard]] const double* shared_block(const Member& member, Index parent) const {
    return member.blocks.data() + member.blocks.size() - (parents_ - parent) * shared_entries_;
  }

  [[nodiscard]] double* pack_data(Index pack) const {
    return storage_.data() + pack * kernels_.lanes * item_size(problems_.shape);
  }

  [[nodiscard]] Index item_in(Index pack, Index lane) const {
    return std::min(pack * kernels_.lanes + lane, items_ - 1);
  }

  [[nodiscard]] Index group_of(Index item) const {
    return item / leaves_.count * parents_ + leaves_.parent[item % leaves_.count];
  }

  void load_pack(Index pack, std::vector<double>& item) {
    double* const data = pack_data(pack);
    const Index lanes = kernels_.lanes;
    for (Index lane = 0; lane < lanes; ++lane) {
      const Index member = item_in(pack, lane) / leaves_.count;
      const Index leaf = item_in(pack, lane) % leaves_.count;
      problems_.fill(member, leaf, item.data() + entries_, item.data());
      const std::vector<double>& basis = problems_.lift(member, leaf).basis;
      std::copy(basis.begin(), basis.end(), item.begin() + 2 * entries_);
      for (Index e = 0; e < std::ssize(item); ++e) data[e * lanes + lane] = item[e];
    }
  }

  /// It returns false if every item in the pack is retired.
  bool describe_pack(Index chunk, Index index, bool with_lifts, DnnPack& pack) const {
    const int lanes = kernels_.lanes;
    pack.live = static_cast<int>(std::min<Index>(lanes, items_ - index * lanes));
    pack.state = pack_data(index);
    pack.cost = pack.state + entries_ * lanes;
    pack.vectors = pack.state + 2 * entries_ * lanes;
    pack.upcoming = pack_data(index + 1);
    const Index size = pack.upcoming - pack.state;
    pack.upcoming_size = index + 1 < packs_ && size <= largest_prefetch ? size : 0;
    Index number = index * lanes / leaves_.count;
    Index leaf = index * lanes % leaves_.count;
    bool active = false;
    for (int lane = 0; lane < lanes; ++lane) {
      const Member& member = members_[number];
      active = active || !member.retired;
      pack.shared[lane] = shared_block(member, leaves_.parent[leaf]);
      pack.sums[lane] = sums_.partial(chunk, number * parents_ + leaves_.parent[leaf]);
      pack.weight[lane] = leaves_.weight[leaf];
      pack.step[lane] = member.step;
      pack.step_change[lane] = member.next_step == member.step ? 1 : member.next_step / member.step;
      if (with_lifts) pack.lift[lane] = problems_.lift(number, leaf).transposed.data();
      if (lane + 1 < pack.live && ++leaf == leaves_.count) {
        leaf = 0;
        ++number;
      }
    }
    return active;
  }

  bool launch(void (*kernel)(const DnnPack&)) {
    for_each_chunk(threads_, packs_, chunk_, [&](Index begin, Index end) {
      if (deadline_.passed()) return;
      const Index chunk = begin / chunk_;
      sums_.open(chunk, group_of(item_in(begin, 0)), group_of(item_in(end, -1)));
      const Buffer scratch(kernels_.lanes * dnn_scratch_size(problems_.shape));
      DnnPack pack{};
      pack.shape = &problems_.shape;
      pack.scratch = scratch.data();
      for (Index index = begin; index < end; ++index) {
        if (describe_pack(chunk, index, kernel == kernels_.certify, pack)) kernel(pack);
      }
    });
    return !deadline_.reason();
  }

  void agree() {
    sums_.collect([&](Index group, const double* sum) {
      Member& member = members_[group / parents_];
      if (member.retired) return;
      const Index parent = group % parents_;
      if (parent == 0) member.blocks.swap(member.last_blocks);
      const kernels::SharedBlocks shared = view(member.blocks.data());
      std::copy_n(sum, shared_entries_, shared.at(shared.deepest(), parent));
      if (parent == parents_ - 1)
        kernels::dnn_agree(kernels::SerialTeam{}, shared,
                           &proposals_[group / parents_ * root_entries()]);
    });
  }

  DnnProblems problems_;
  DnnKernels kernels_;
  int threads_;
  const Deadline& deadline_;
  kernels::StageView leaves_;
  Index entries_;
  Index shared_entries_;
  Index parents_;
  Index items_;
  Index packs_;
  Index chunk_;  // A chunk has so many packs.
  Buffer storage_;
  GroupSums sums_;
  std::vector<double> proposals_;
  std::vector<Member> members_;
};

}  // namespace

double dnn_batch_bytes(const kernels::DnnShape& shape, TreeView tree, Index members, int lanes) {
  const Index items = divide_up(members * tree.back().count, lanes) * lanes;
  const kernels::SharedBlocks layout{shape, tree.data(), nullptr};
  const Index shared = (3 * members + 1) * layout.size() + 2 * members * layout.entries(0);
  const Index scratch = lanes * dnn_scratch_size(shape);
  return 1.02 * sizeof(double) * static_cast<double>(items * item_size(shape) + shared + scratch);
}

std::unique_ptr<LocalDnnBatch> load_dnn_batch(DnnProblems problems, const DnnKernels& kernels,
                                              int threads, const Deadline& deadline) {
  auto batch = std::make_unique<CpuDnnBatch>(std::move(problems), kernels, threads, deadline);
  if (!batch->load()) return nullptr;
  return batch;
}

}  // namespace quadbound::cpu
