#include "cuda/dnn_batch.hpp"

#include <limits>
#include <new>
#include <optional>

#include "cuda/dnn_consensus.hpp"
#include "cuda/dnn_large_orders.hpp"
#include "cuda/dnn_small_orders.hpp"
#include "cuda/dnn_start.hpp"
#include "cuda/graph.hpp"

namespace quadbound::cuda {
namespace {

/// The host waits only to look at the clock: about ten times a second, on a slow GPU.
constexpr Index operations_between_waits = Index{1} << 30;

/// Everything is allocated here, so that an iteration is launches alone.
class CudaDnnBatch final : public LocalDnnBatch {
 public:
  CudaDnnBatch(const BatchHome& home, const DnnProblems& problems, const Deadline& deadline)
      : context_(home.context),
        reader_(home.reader),
        deadline_(deadline),
        layout_{problems.shape, home.tree.host().data()},
        cost_size_(problems.cost_size),
        count_(std::ssize(problems.members)),
        data_(sizes_of(layout_)),
        items_(count_ * data_.leaves),
        is_single_(problems.precision == Precision::fp32 && !problems.fill &&
                   fits_shared_memory(context_.limits(), problems.shape, true)),
        matrices_(context_, items_ * 2 * data_.entries()),
        vectors_(context_, items_ * data_.vectors_size()),
        outgoing_(context_, items_ * data_.outgoing_width(DnnPass::certify)),
        blocks_(context_, count_ * data_.blocks_size),
        shape_blocks_(context_, std::span(problems.shape.blocks, problems.shape.stages)),
        pivots_(context_, std::span(problems.shape.pivots, problems.shape.rank)),
        caps_(context_, std::span(problems.shape.caps,
                                  problems.shape.caps != nullptr ? problems.shape.order : 0)),
        members_(context_, count_),
        lifts_(context_, lifts_of(problems)),
        run_of_(context_, items_),
        consensus_(context_, home.tree, layout_, link_data(home.tree), count_),
        passes_(fits_shared_memory(context_.limits(), problems.shape, false)
                    ? small_order_passes(context_, data_, items_, is_single_)
                    : large_order_passes(context_, data_, items_)) {
    for (const DnnMember& member : problems.members)
      host_members_.push_back({1 / member.penalty, 1 / member.penalty, 0});
    record_iteration();
  }

  bool load(const BatchHome& home, const DnnProblems& problems) {
    enter();
    blocks_.set_to_zero();
    if (!start_items(home, problems, data_, is_single_, deadline_)) return false;
    consensus_.agree();
    return true;
  }

  bool iterate(Index iterations) override {
    enter();
    const Index order = layout_.shape.order;
    const Index between_waits = divide_up(operations_between_waits, items_ * order * order * order);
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
    for (MemberState& member : host_members_)
      member.step = iterations > 0 ? member.next_step : member.step;
    return true;
  }

  bool certify(std::span<DnnReport> reports) override {
    if (!launch_certificate()) return false;
    std::vector<DnnReport> all(count_);
    consensus_.reports.download(all);
    for (Index m = 0; m < count_; ++m) {
      if (host_members_[m].is_retired == 0) reports[m] = all[m];
    }
    return true;
  }

  bool certify_totals(std::span<double> totals) override {
    if (!launch_certificate()) return false;
    consensus_.totals.download(totals);
    return true;
  }

  std::optional<Vector> certify_apart(Index member, std::span<const Index> leaves) override {
    if (!launch_certificate()) return std::nullopt;
    const Index width = data_.outgoing_width(DnnPass::certify);
    Vector rows((leaves.size() + 1) * width);
    consensus_.totals.download(std::span(rows).first(width), member * width);
    for (Index k = 0; k < std::ssize(leaves); ++k)
      outgoing_.download(std::span(rows).subspan((k + 1) * width, width),
                         (member * data_.leaves + leaves[k]) * width);
    return rows;
  }

  bool read_proposals(std::span<double> proposals) override {
    context_.activate();
    consensus_.proposals.download(proposals);
    return true;
  }

  bool replace_roots(std::span<const double> blocks) override {
    context_.activate();
    consensus_.proposals.upload(blocks);
    consensus_.replace_roots();
    return true;
  }

  void set_penalty(Index member, double penalty) override {
    host_members_[member].next_step = 1 / penalty;
    members_have_changed_ = true;
  }

  void raise_precision() override {
    if (!std::exchange(is_single_, false)) return;
    enter();
    passes_->raise_precision();
    record_iteration();
  }

  void retire(Index member) override {
    host_members_[member].is_retired = 1;
    members_have_changed_ = true;
  }

  std::optional<Vector> root_block(Index member) override {
    context_.activate();
    Vector block(layout_.width(0));
    blocks_.download(block, member * data_.blocks_size);
    return block;
  }
  std::optional<Rounding> round(Index member, const RoundingRule& rule) override {
    return reader_.round(view_of(member), rule);
  }
  StoredIterate save(Index member) override { return reader_.save(view_of(member)); }

 private:
  static DnnData sizes_of(const kernels::SharedLayout& layout) {
    DnnData data{};
    data.shape = layout.shape;
    data.leaves = layout.tree[layout.shape.stages - 1].count;
    data.parents = layout.tree[layout.deepest()].count;
    data.blocks_size = layout.size();
    return data;
  }

  const DnnData& link_data(const DeviceTree& tree) {
    data_.shape.blocks = shape_blocks_.data();
    data_.shape.pivots = pivots_.data();
    data_.shape.caps = caps_.data();
    data_.tree = tree.on_device();
    data_.parent = tree.stage(data_.shape.stages - 1).parent;
    data_.weight = tree.stage(data_.shape.stages - 1).weight;
    data_.members = members_.data();
    data_.blocks = blocks_.data();
    data_.matrices = matrices_.data();
    data_.vectors = vectors_.data();
    data_.lifts = lifts_.data();
    data_.run_of = run_of_.data();
    data_.outgoing = outgoing_.data();
    return data_;
  }

  [[nodiscard]] kernels::IterateView view_of(Index member) const {
    const Index stride = Index{2} * data_.entries();
    kernels::IterateView view{.layout = {data_.shape, data_.tree},
                              .blocks = data_.blocks + member * data_.blocks_size,
                              .first_item = member * data_.leaves,
                              .costs = {data_.matrices + data_.entries(), 1, stride},
                              .step = host_members_[member].step};
    if (is_single_) {
      view.single_states = {reinterpret_cast<const float*>(data_.matrices), 1, 2 * stride};
    } else {
      view.states = {data_.matrices, 1, stride};
    }
    return view;
  }

  void enter() {
    context_.activate();
    if (std::exchange(members_have_changed_, false)) members_.upload(host_members_);
  }

  bool launch_certificate() {
    enter();
    if (deadline_.passed()) return false;
    passes_->run(DnnPass::certify);
    consensus_.prove_bounds(cost_size_);
    return true;
  }

  void launch_iteration() const {
    passes_->run(DnnPass::step);
    consensus_.agree();
  }

  void record_iteration() {
    if (passes_->can_be_recorded()) iteration_.emplace(context_, [this] { launch_iteration(); });
  }

  Context& context_;
  IterateReader& reader_;
  const Deadline& deadline_;
  kernels::SharedLayout layout_;  // It has the host's pointers.
  double cost_size_;
  Index count_;  // There are so many members.
  DnnData data_;
  Index items_;
  bool is_single_;
  std::vector<MemberState> host_members_;
  bool members_have_changed_ = true;

  DeviceArray<double> matrices_;
  DeviceArray<double> vectors_;
  DeviceArray<double> outgoing_;
  DeviceArray<double> blocks_;
  DeviceArray<kernels::DnnBlock> shape_blocks_;
  DeviceArray<Index> pivots_;
  DeviceArray<double> caps_;
  DeviceArray<MemberState> members_;
  DeviceArray<double> lifts_;
  DeviceArray<std::int32_t> run_of_;
  Consensus consensus_;
  std::unique_ptr<DnnItemPasses> passes_;
  std::optional<Graph> iteration_;
};

}  // namespace

double dnn_batch_bytes(const Context& context, const kernels::DnnShape& shape, TreeView tree,
                       Index members) {
  const Index items = members * tree.back().count;
  const Index outgoing = kernels::triangle(shape.shared_order) + kernels::tally_count;
  const Index item = 2 * kernels::triangle(shape.order) + shape.rank * shape.order + outgoing + 3;
  const kernels::SharedLayout layout{shape, tree.data(), kernels::tally_count};
  const Index member = 4 * layout.size() + 2 * layout.width(0) + (2 * shape.rank + 4) * shape.order;
  const double libraries =
      fits_shared_memory(context.limits(), shape, false) ? 0 : large_order_bytes(shape, items);
  return 1.02 * sizeof(double) * static_cast<double>(items * item + members * member) + libraries;
}

std::unique_ptr<LocalDnnBatch> load_dnn_batch(const BatchHome& home, const DnnProblems& problems,
                                              const Deadline& deadline) {
  const Index leaves = home.tree.host()[problems.shape.stages - 1].count;
  if (std::ssize(problems.members) * leaves > std::numeric_limits<int>::max())
    throw std::bad_alloc();
  auto batch = std::make_unique<CudaDnnBatch>(home, problems, deadline);
  if (!batch->load(home, problems)) return nullptr;
  return batch;
}

}  // namespace quadbound::cuda
