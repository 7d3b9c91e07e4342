#include <algorithm>
#include <utility>

#include "backend/cpu/batches.hpp"
#include "backend/cpu/dnn_consensus.hpp"
#include "backend/cpu/dnn_storage.hpp"
#include "backend/cpu/group_sums.hpp"
#include "backend/cpu/tree_jobs.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {
namespace {

using kernels::tally_count;
using kernels::triangle;

/// This many doubles are fetched ahead at most. Larger packs spend their time on arithmetic, and
/// need the cache for themselves.
constexpr Index largest_prefetch = 8192;

/// Item i is leaf i % leaves of member i / leaves. A group is the leaves of one parent.
class CpuDnnBatch final : public LocalDnnBatch {
 public:
  CpuDnnBatch(const TreeJob& job, const DnnProblems& problems, IterateReader& reader,
              const Deadline& deadline)
      : problems_(problems),
        layout_{problems.shape, job.tree.data()},
        leaves_(job.tree.back()),
        items_(std::ssize(problems.members) * leaves_.count),
        kernels_(dnn_kernels_for(job.kernels, problems.shape.order, items_)),
        threads_(job.threads),
        reader_(reader),
        deadline_(deadline),
        is_single_(problems.precision == Precision::fp32 && kernels_.step_in_single != nullptr &&
                   items_ > kernels_.lanes),
        shared_entries_(triangle(problems.shape.shared_order)),
        parents_(job.tree[layout_.deepest()].count),
        packs_(divide_up(items_, kernels_.lanes * packs_at_once()) * packs_at_once()),
        chunk_(packs_at_once() *
               chunk_for(DnnStorage::item_size(problems.shape) * problems.shape.order)),
        storage_(problems.shape, kernels_, packs_),
        sums_(divide_up(packs_, chunk_), std::ssize(problems.members) * parents_,
              shared_entries_ + tally_count),
        proposals_(problems.members.size() * root_entries()) {
    for (const DnnMember& member : problems.members) {
      const Vector blocks(layout_.size());
      members_.push_back({1 / member.penalty, 1 / member.penalty, blocks, blocks});
    }
  }

  bool load() {
    const bool is_loaded = launch(1, [&](Index chunk, Index index, DnnPack& pack, double* spare) {
      const DnnArrays arrays = is_single_ ? storage_.beside(index, spare) : storage_.doubles(index);
      fill_pack(index, pack.scratch, arrays);
      if (is_single_) storage_.narrow(arrays, index);
      pack.arrays = arrays;
      if (describe_lanes(chunk, index, kernels_.lanes, pack)) kernels_.propose(pack);
    });
    problems_.plan = {};
    for (DnnMember& member : problems_.members) member.start = {};
    if (is_loaded) agree_members();
    return is_loaded;
  }

  bool iterate(Index iterations) override {
    const Index packs = packs_at_once();
    const auto step = [&](Index chunk, Index index, DnnPack& pack, double* /*spare*/) {
      if (!describe_lanes(chunk, index, packs * kernels_.lanes, pack)) return;
      pack.arrays = is_single_ ? storage_.floats(index / 2) : storage_.doubles(index);
      pack.upcoming = upcoming(index, packs);
      (is_single_ ? kernels_.step_in_single : kernels_.step)(pack);
    };
    for (Index i = 0; i < iterations; ++i) {
      if (!launch(packs, step)) return false;
      agree_members();
      for (Member& member : members_) member.step = member.next_step;
    }
    needs_new_basis_ = needs_new_basis_ || (is_single_ && iterations > 0);
    return true;
  }

  bool certify(std::span<DnnReport> reports) override {
    Vector totals(members_.size() * totals_size());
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
    return certify_items(totals, {}, nullptr);
  }

  std::optional<Vector> certify_apart(Index member, std::span<const Index> leaves) override {
    std::vector<Index> items(leaves.begin(), leaves.end());
    for (Index& item : items) item += member * leaves_.count;
    Vector totals(members_.size() * totals_size());
    Vector rows((items.size() + 1) * totals_size());
    if (!certify_items(totals, items, rows.data() + totals_size())) return std::nullopt;
    std::copy_n(&totals[member * totals_size()], totals_size(), rows.begin());
    return rows;
  }

  /// The listed items also add what they send to their own rows.
  bool certify_items(std::span<double> totals, std::span<const Index> listed, double* own_rows) {
    const auto certify_pack = [&](Index chunk, Index index, DnnPack& pack, double* spare) {
      if (!describe_lanes(chunk, index, kernels_.lanes, pack)) return;
      describe_lifts(index, pack);
      pack.arrays = is_single_ ? storage_.beside(index, spare) : storage_.doubles(index);
      pack.upcoming = is_single_ ? 0 : upcoming(index, 1);
      pack.restores_basis = needs_new_basis_;
      if (is_single_) storage_.widen(index, pack.arrays);
      std::vector<std::pair<double*, const double*>> diverted;
      const Index first = index * kernels_.lanes;
      for (auto item = std::lower_bound(listed.begin(), listed.end(), first);
           item != listed.end() && *item < first + pack.live; ++item) {
        double* const row = own_rows + (item - listed.begin()) * totals_size();
        diverted.emplace_back(std::exchange(pack.sums[*item - first], row), row);
      }
      kernels_.certify(pack);
      for (const auto& [sum, row] : diverted)
        std::transform(row, row + totals_size(), sum, sum, std::plus());
      if (is_single_) storage_.narrow_vectors(pack.arrays, index);
    };
    if (!launch(1, certify_pack)) return false;
    needs_new_basis_ = is_single_;

    const kernels::SharedLayout of_totals{layout_.shape, layout_.tree, tally_count};
    Vector rows(of_totals.size());
    sums_.collect([&](Index group, const double* sum) {
      const Member& member = members_[group / parents_];
      if (member.retired) return;
      std::copy_n(sum, shared_entries_ + tally_count,
                  &rows[of_totals.offset(layout_.deepest(), group % parents_)]);
      if (group % parents_ < parents_ - 1) return;
      add_up_totals(layout_, member.blocks.data(), member.last_blocks.data(), rows.data());
      std::copy_n(rows.begin(), totals_size(), &totals[group / parents_ * totals_size()]);
    });
    return true;
  }

  bool read_proposals(std::span<double> proposals) override {
    std::ranges::copy(proposals_, proposals.begin());
    return true;
  }

  bool replace_roots(std::span<const double> blocks) override {
    for (Index m = 0; m < std::ssize(members_); ++m) {
      for (Index d = 0; d <= layout_.deepest(); ++d) {
        for (Index k = 0; k < layout_.tree[d].count; ++k) {
          std::copy_n(&blocks[m * root_entries()], root_entries(),
                      &members_[m].blocks[layout_.offset(d, k)]);
        }
      }
    }
    return true;
  }

  void set_penalty(Index member, double penalty) override {
    members_[member].next_step = 1 / penalty;
  }

  void raise_precision() override {
    if (!std::exchange(is_single_, false)) return;
    for_each_chunk(threads_, packs_ / 2, chunk_, [&](Index begin, Index end) {
      const Buffer spare(storage_.pack_size());
      for (Index pair = begin; pair < end; ++pair) storage_.raise(pair, spare.data());
    });
  }

  void retire(Index member) override { members_[member].retired = true; }

  std::optional<Vector> root_block(Index member) override {
    const auto first = members_[member].blocks.begin();
    return Vector(first, first + root_entries());
  }
  std::optional<Rounding> round(Index member, const RoundingRule& rule) override {
    return reader_.round(view_of(member), rule);
  }
  StoredIterate save(Index member) override { return reader_.save(view_of(member)); }

 private:
  struct Member {
    double step;
    double next_step;
    Vector blocks;       // These are the shared blocks of W.
    Vector last_blocks;  // These are the blocks an iteration earlier.
    bool retired = false;
  };

  [[nodiscard]] Index packs_at_once() const { return is_single_ ? 2 : 1; }
  [[nodiscard]] Index root_entries() const { return layout_.width(0); }
  [[nodiscard]] Index totals_size() const { return tally_count + root_entries(); }

  [[nodiscard]] kernels::IterateView view_of(Index member) const {
    kernels::IterateView view{.layout = layout_,
                              .blocks = members_[member].blocks.data(),
                              .first_item = member * leaves_.count,
                              .step = members_[member].step};
    storage_.describe(is_single_, view);
    return view;
  }

  [[nodiscard]] Index item_in(Index pack, Index lane) const {
    return std::min(pack * kernels_.lanes + lane, items_ - 1);
  }

  [[nodiscard]] Index group_of(Index item) const {
    return item / leaves_.count * parents_ + leaves_.parent[item % leaves_.count];
  }

  [[nodiscard]] Index upcoming(Index index, Index packs) const {
    const bool fits = storage_.pack_size() <= largest_prefetch;
    return fits && index + packs < packs_ ? packs * storage_.pack_size() : 0;
  }

  void fill_pack(Index pack, double* scratch, const DnnArrays& to) const {
    const Index lanes = kernels_.lanes;
    const Index entries = triangle(problems_.shape.order);
    double* const cost = scratch;
    double* const state = cost + entries;
    for (Index lane = 0; lane < lanes; ++lane) {
      const Index number = item_in(pack, lane) / leaves_.count;
      const Index leaf = item_in(pack, lane) % leaves_.count;
      const DnnMember& member = problems_.members[number];
      const DnnRun& run = member.run_of(leaf);
      if (problems_.fill) {
        problems_.fill(number, leaf, cost, state);
      } else {
        const kernels::DnnStart start{
            problems_.plan.shares.get(),
            member.start.memory_space == nullptr ? member.start.matrices.get() : nullptr,
            member.start.order,
            run.origins.data(),
            member.penalty,
            problems_.forbids_concave_pairs};
        kernels::DnnStarter(problems_.shape, layout_.tree, leaf)
            .run(kernels::SerialTeam{}, start, state + entries, cost, state);
      }
      for (Index e = 0; e < entries; ++e) {
        to.cost[e * lanes + lane] = cost[e];
        to.state[e * lanes + lane] = state[e];
      }
      const Values basis = run.lift.basis;
      for (Index e = 0; e < std::ssize(basis); ++e) to.vectors[e * lanes + lane] = basis[e];
    }
  }

  /// It returns false if the lanes have no item that is not retired.
  bool describe_lanes(Index chunk, Index index, Index lanes, DnnPack& pack) const {
    const Index first = index * kernels_.lanes;
    pack.live = static_cast<int>(std::min(lanes, items_ - first));
    if (pack.live <= 0) return false;
    Index number = first / leaves_.count;
    Index leaf = first % leaves_.count;
    bool active = false;
    for (int lane = 0; lane < lanes; ++lane) {
      const Member& member = members_[number];
      const Index parent = leaves_.parent[leaf];
      active = active || !member.retired;
      pack.shared[lane] =
          &member.blocks[member.blocks.size() - (parents_ - parent) * shared_entries_];
      pack.sums[lane] = sums_.partial(chunk, number * parents_ + parent);
      pack.weight[lane] = leaves_.weight[leaf];
      pack.step[lane] = member.step;
      pack.step_change[lane] = member.next_step == member.step ? 1 : member.next_step / member.step;
      if (lane + 1 < pack.live && ++leaf == leaves_.count) {
        leaf = 0;
        ++number;
      }
    }
    return active;
  }

  void describe_lifts(Index index, DnnPack& pack) const {
    for (int lane = 0; lane < kernels_.lanes; ++lane) {
      const Index item = item_in(index, lane);
      const Lift& lift = problems_.members[item / leaves_.count].run_of(item % leaves_.count).lift;
      pack.lift[lane] = lift.transposed.data();
      pack.basis[lane] = lift.basis.data();
    }
  }

  /// It calls `task(chunk, index, pack, spare)` for every `stride`-th pack.
  template <class Task>
  bool launch(Index stride, const Task& task) {
    for_each_chunk(threads_, packs_, chunk_, [&](Index begin, Index end) {
      if (deadline_.passed()) return;
      const Index chunk = begin / chunk_;
      sums_.open(chunk, group_of(item_in(begin, 0)), group_of(item_in(end, -1)));
      const Index scratch_size = kernels_.lanes * dnn_scratch_size(problems_.shape);
      const Buffer scratch(scratch_size + (is_single_ ? storage_.pack_size() : 0));
      DnnPack pack{};
      pack.shape = &problems_.shape;
      pack.scratch = scratch.data();
      for (Index index = begin; index < end; index += stride)
        task(chunk, index, pack, scratch.data() + scratch_size);
    });
    return !deadline_.reason();
  }

  void agree_members() {
    sums_.collect([&](Index group, const double* sum) {
      Member& member = members_[group / parents_];
      if (member.retired) return;
      const Index parent = group % parents_;
      if (parent == 0) member.blocks.swap(member.last_blocks);
      std::copy_n(sum, shared_entries_, &member.blocks[layout_.offset(layout_.deepest(), parent)]);
      if (parent == parents_ - 1)
        agree(layout_, member.blocks.data(), &proposals_[group / parents_ * root_entries()]);
    });
  }

  DnnProblems problems_;
  kernels::SharedLayout layout_;
  kernels::StageView leaves_;
  Index items_;
  const DnnKernels& kernels_;
  int threads_;
  IterateReader& reader_;
  const Deadline& deadline_;
  bool is_single_;
  bool needs_new_basis_ = is_single_;  // The vectors have been floats since their last repair.
  Index shared_entries_;
  Index parents_;
  Index packs_;
  Index chunk_;  // A chunk has so many packs.
  DnnStorage storage_;
  GroupSums sums_;
  Vector proposals_;
  std::vector<Member> members_;
};

}  // namespace

const DnnKernels& dnn_kernels_for(const LaneKernels& kernels, Index order, Index items) {
  // Jacobi wins until its matrices leave the cache, and for longer the more lanes it fills.
  const Index filled = std::min<Index>(items, kernels.dnn.lanes);
  return order <= 24 + 16 * filled ? kernels.dnn : large_order_kernels;
}

double dnn_batch_bytes(const kernels::DnnShape& shape, TreeView tree, Index members, int lanes) {
  const Index at_once = lanes > 1 ? 2 * lanes : 1;
  const Index items = divide_up(members * tree.back().count, at_once) * at_once + at_once / 2;
  const kernels::SharedLayout layout{shape, tree.data(), tally_count};
  const Index shared = (3 * members + 1) * layout.size() + 2 * members * layout.width(0);
  const Index scratch = lanes * dnn_scratch_size(shape);
  return 1.02 * sizeof(double) *
         static_cast<double>(items * DnnStorage::item_size(shape) + shared + scratch);
}

std::unique_ptr<LocalDnnBatch> load_dnn_batch(const TreeJob& job, const DnnProblems& problems,
                                              IterateReader& reader, const Deadline& deadline) {
  auto batch = std::make_unique<CpuDnnBatch>(job, problems, reader, deadline);
  if (!batch->load()) return nullptr;
  return batch;
}

}  // namespace quadbound::cpu
