#include <optional>
#include <unordered_map>

#include "cuda/device_tree.hpp"
#include "cuda/dnn_batch.hpp"
#include "cuda/dnn_large_orders.hpp"
#include "cuda/dnn_member_kernels.cuh"
#include "cuda/dnn_small_orders.hpp"
#include "cuda/graph.hpp"
#include "cuda/launch.cuh"
#include "cuda/sibling_sums.hpp"

namespace quadbound::cuda {
namespace {

constexpr Index staging_doubles = Index{4} << 20;

/// One member's matrices, on the host.
struct DownloadedIterate final : DnnIterate {
  void read(Index leaf, double* primal, double* dual) const override {
    const double* const state = &matrices[2 * kernels::triangle(shape.order) * leaf];
    kernels::dnn_read(shape, state, 1,
                      &deepest_blocks[parent[leaf] * kernels::triangle(shape.shared_order)], step,
                      primal, dual);
  }

  kernels::DnnShape shape{};
  const Index* parent = nullptr;
  double step = 0;
  std::vector<double> matrices;
  std::vector<double> deepest_blocks;
};

/// Everything is allocated here, so that an iteration is launches alone.
class CudaDnnBatch final : public LocalDnnBatch {
 public:
  CudaDnnBatch(Context& context, const DnnProblems& problems, const Deadline& deadline)
      : context_(context),
        deadline_(deadline),
        shape_(problems.shape),
        leaves_(problems.tree.back()),
        cost_size_(problems.cost_size),
        count_(std::ssize(problems.penalties)),
        items_(count_ * leaves_.count),
        tree_(context, problems.tree, DeviceTree::Contents::structure),
        data_(sizes_of(problems)),
        matrices_(context, 2 * data_.entries() * items_),
        vectors_(context, data_.vectors_size() * items_),
        outgoing_(context, data_.outgoing_width(DnnPass::certify) * items_),
        sums_(context, data_.outgoing_width(DnnPass::certify) * data_.parents * count_),
        blocks_(context, 3 * data_.blocks_size * count_),
        proposals_(context, data_.root_entries * count_),
        totals_(context, kernels::dnn_totals_size(data_.root_entries) * count_),
        shape_blocks_(context, std::span(shape_.blocks, shape_.stages)),
        pivots_(context, std::span(shape_.pivots, shape_.rank)),
        members_(context, count_),
        reports_(context, count_),
        adder_(context, leaves_, count_, data_.outgoing_width(DnnPass::certify)) {
    for (const double penalty : problems.penalties)
      host_members_.push_back({1 / penalty, 1 / penalty, 0});
    upload_lifts(problems);
    link_data();
    passes_ = fits_shared_memory(context, shape_) ? small_order_passes(context, data_, items_)
                                                  : large_order_passes(context, data_, items_);
    if (passes_->can_be_recorded()) iteration_.emplace(context, [this] { launch_iteration(); });
  }

  bool load(const DnnProblems& problems, const HostLoop& host_loop) {
    const Index size = 2 * data_.entries();
    const Index slice = std::clamp<Index>(staging_doubles / size, 1, items_);
    std::vector<double> staging(slice * size);
    for (Index first = 0; first < items_; first += slice) {
      if (deadline_.passed()) return false;
      const Index count = std::min(slice, items_ - first);
      host_loop(count, 8 * size, [&](Index k) {
        const Index item = first + k;
        problems.fill(item / leaves_.count, item % leaves_.count, &staging[k * size + size / 2],
                      &staging[k * size]);
      });
      matrices_.upload(std::span(staging).first(count * size), first * size);
    }
    enter();
    blocks_.set_to_zero();
    launch_tiles(context_, items_, {tile_width(shape_.order), 0}, StartItems{data_});
    agree();
    return true;
  }

  bool iterate(Index iterations) override {
    enter();
    // The host waits only to look at the clock: about ten times a second, on a slow GPU.
    const Index between_waits =
        divide_up(Index{1} << 30, items_ * shape_.order * shape_.order * shape_.order);
    for (Index i = 0; i < iterations; ++i) {
      if (i % between_waits == 0) {
        if (i > 0) context_.synchronize();
        if (deadline_.passed()) return false;
      }
      if (iteration_) {
        iteration_->launch();
      } else {
        launch_iteration();
      }
    }
    context_.synchronize();
    for (DnnMember& member : host_members_)
      member.step = iterations > 0 ? member.next_step : member.step;
    return true;
  }

  bool certify(std::span<DnnReport> reports) override {
    if (!launch_certificate()) return false;
    std::vector<DnnReport> all(count_);
    reports_.download(all);
    for (Index m = 0; m < count_; ++m) {
      if (host_members_[m].is_retired == 0) reports[m] = all[m];
    }
    return true;
  }

  bool certify_totals(std::span<double> totals) override {
    if (!launch_certificate()) return false;
    totals_.download(totals);
    return true;
  }

  bool read_proposals(std::span<double> proposals) override {
    context_.activate();
    proposals_.download(proposals);
    return true;
  }

  bool replace_roots(std::span<const double> blocks) override {
    context_.activate();
    proposals_.upload(blocks);
    launch_teams(context_, count_, data_.blocks_size, ReplaceRoots{data_});
    return true;
  }

  void set_penalty(Index member, double penalty) override {
    host_members_[member].next_step = 1 / penalty;
    members_have_changed_ = true;
  }

  void retire(Index member) override {
    host_members_[member].is_retired = 1;
    members_have_changed_ = true;
  }

  std::unique_ptr<DnnIterate> fetch(Index member) override {
    context_.activate();
    auto iterate = std::make_unique<DownloadedIterate>();
    iterate->shape = shape_;
    iterate->parent = leaves_.parent;
    iterate->step = host_members_[member].step;
    iterate->matrices.resize(2 * data_.entries() * leaves_.count);
    matrices_.download(iterate->matrices, member * std::ssize(iterate->matrices));
    iterate->deepest_blocks.resize(data_.parents * data_.shared_entries());
    blocks_.download(iterate->deepest_blocks,
                     (member + 1) * data_.blocks_size - std::ssize(iterate->deepest_blocks));
    return iterate;
  }

 private:
  static DnnData sizes_of(const DnnProblems& problems) {
    const kernels::SharedBlocks layout{problems.shape, problems.tree.data(), nullptr};
    DnnData data{};
    data.shape = problems.shape;
    data.leaves = problems.tree.back().count;
    data.parents = problems.tree[layout.deepest()].count;
    data.blocks_size = layout.size();
    data.root_entries = layout.entries(0);
    return data;
  }

  void link_data() {
    data_.shape.blocks = shape_blocks_.data();
    data_.shape.pivots = pivots_.data();
    data_.tree = tree_.on_device();
    data_.parent = tree_.stage(shape_.stages - 1).parent;
    data_.weight = tree_.stage(shape_.stages - 1).weight;
    data_.members = members_.data();
    data_.blocks = blocks_.data();
    data_.last_blocks = blocks_.data() + count_ * data_.blocks_size;
    data_.proposals = proposals_.data();
    data_.matrices = matrices_.data();
    data_.vectors = vectors_.data();
    data_.lifts = lifts_.data();
    data_.lift_of = lift_of_.data();
    data_.outgoing = outgoing_.data();
  }

  /// Most items share their lift with many others.
  void upload_lifts(const DnnProblems& problems) {
    std::unordered_map<const Lift*, std::int32_t> numbers;
    std::vector<std::int32_t> lift_of(items_);
    std::vector<double> lifts;
    for (Index item = 0; item < items_; ++item) {
      const Lift& lift = problems.lift(item / leaves_.count, item % leaves_.count);
      const auto [entry, is_new] =
          numbers.try_emplace(&lift, static_cast<std::int32_t>(numbers.size()));
      lift_of[item] = entry->second;
      if (!is_new) continue;
      lifts.insert(lifts.end(), lift.transposed.begin(), lift.transposed.end());
      lifts.insert(lifts.end(), lift.basis.begin(), lift.basis.end());
    }
    lifts_ = {context_, lifts};
    lift_of_ = {context_, lift_of};
  }

  void enter() {
    context_.activate();
    if (std::exchange(members_have_changed_, false)) members_.upload(host_members_);
  }

  void add_up(DnnPass pass) const {
    const Index width = data_.outgoing_width(pass);
    adder_.run(outgoing_.data(), count_, width, sums_.data(), width);
  }

  void agree() const {
    add_up(DnnPass::step);
    launch_teams(context_, count_, data_.blocks_size, AgreeMembers{data_, sums_.data()});
  }

  bool launch_certificate() {
    enter();
    if (deadline_.passed()) return false;
    passes_->run(DnnPass::certify);
    add_up(DnnPass::certify);
    double* const scratch = data_.last_blocks + count_ * data_.blocks_size;
    launch_teams(
        context_, count_, data_.blocks_size,
        ReportMembers{data_, sums_.data(), scratch, cost_size_, totals_.data(), reports_.data()});
    return true;
  }

  void launch_iteration() const {
    passes_->run(DnnPass::step);
    agree();
  }

  Context& context_;
  const Deadline& deadline_;
  kernels::DnnShape shape_;    // with the host's pointers
  kernels::StageView leaves_;  // likewise
  double cost_size_;
  Index count_;  // of members
  Index items_;
  std::vector<DnnMember> host_members_;
  bool members_have_changed_ = true;

  DeviceTree tree_;
  DnnData data_;
  DeviceArray<double> matrices_;
  DeviceArray<double> vectors_;
  DeviceArray<double> outgoing_;
  DeviceArray<double> sums_;
  DeviceArray<double> blocks_;  // of W, of the last W, and scratch for the reports
  DeviceArray<double> proposals_;
  DeviceArray<double> totals_;
  DeviceArray<kernels::DnnBlock> shape_blocks_;
  DeviceArray<Index> pivots_;
  DeviceArray<DnnMember> members_;
  DeviceArray<DnnReport> reports_;
  DeviceArray<double> lifts_;
  DeviceArray<std::int32_t> lift_of_;
  SiblingSums adder_;
  std::unique_ptr<DnnItemPasses> passes_;
  std::optional<Graph> iteration_;
};

}  // namespace

double dnn_batch_bytes(const Context& context, const kernels::DnnShape& shape, TreeView tree,
                       Index members) {
  const Index items = members * tree.back().count;
  const Index outgoing = kernels::triangle(shape.shared_order) + kernels::tally_count;
  const Index item = 2 * kernels::triangle(shape.order) + shape.rank * shape.order + outgoing + 3;
  const kernels::SharedBlocks layout{shape, tree.data(), nullptr};
  const Index member = 5 * layout.size() + 2 * kernels::dnn_totals_size(layout.entries(0)) +
                       2 * shape.rank * shape.order;
  const double libraries = fits_shared_memory(context, shape) ? 0 : large_order_bytes(shape, items);
  return 1.02 * sizeof(double) * static_cast<double>(items * item + members * member) + libraries;
}

std::unique_ptr<LocalDnnBatch> load_dnn_batch(Context& context, const DnnProblems& problems,
                                              const HostLoop& host_loop, const Deadline& deadline) {
  context.activate();
  auto batch = std::make_unique<CudaDnnBatch>(context, problems, deadline);
  if (!batch->load(problems, host_loop)) return nullptr;
  return batch;
}

}  // namespace quadbound::cuda
