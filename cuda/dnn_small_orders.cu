#include "cuda/dnn_small_orders.hpp"
#include "cuda/launch.cuh"
#include "cuda/round_robin_jacobi.cuh"

namespace quadbound::cuda {
namespace {

using kernels::DnnItem;
using kernels::DnnScratch;

/// A step reads and writes the state where it lies, in one sweep each.
template <class Real>
struct FusedStep {
  DnnData data;

  template <class Team>
  __device__ void operator()(const Team& team, Index i, double* shared) const {
    const DnnData::Place at = data.place(i);
    if (at.member.is_retired != 0) return;
    const DnnItem<Real> home = data.item<Real>(at);
    DnnItem<Real> item = home;
    item.vectors = reinterpret_cast<Real*>(shared);
    const DnnScratch<Real> scratch(data.shape, item.vectors + data.vectors_size(), DnnPass::step);
    kernels::copy(team, data.vectors_size(), home.vectors, item.vectors);
    if constexpr (kernels::is_single<Real>) {
      kernels::copy(team, data.shared_entries(), at.shared, scratch.primal);
      item.shared = scratch.primal;
    }

    data.begin<DnnPass::step>(team, at, item, scratch);
    RoundRobinJacobi::for_positive_part(kernels::dnn_sweeps(data.shape.order))(
        team, scratch.eigenproblem(data.shape, item.vectors));
    data.finish<DnnPass::step>(team, at, item, scratch);
    kernels::copy(team, data.vectors_size(), item.vectors, home.vectors);
  }
};

/// It brings an item into shared memory in double, and mends the vectors of one that is in floats.
template <class Stored, class Team>
__device__ __forceinline__ DnnItem<double> widened(const Team& team, const DnnData& data,
                                                   const DnnData::Place& at, double* shared) {
  const DnnItem<Stored> home = data.item<Stored>(at);
  DnnItem<double> item = data.item<double>(at);
  item.vectors = shared;
  kernels::copy(team, data.vectors_size(), home.vectors, item.vectors);
  if constexpr (kernels::is_single<Stored>) {
    double* const scratch = shared + data.vectors_size();
    item.state = scratch + DnnScratch<double>::size(data.shape);
    kernels::copy(team, data.entries(), home.state, item.state);
    kernels::restore_basis(team, data.shape, data.basis(at.item), item.vectors,
                           DnnScratch<double>(data.shape, scratch));
  }
  return item;
}

template <class Stored>
struct FusedCertificate {
  DnnData data;

  template <class Team>
  __device__ void operator()(const Team& team, Index i, double* shared) const {
    const DnnData::Place at = data.place(i);
    if (at.member.is_retired != 0) return;
    const DnnItem<double> item = widened<Stored>(team, data, at, shared);
    const DnnScratch<double> scratch(data.shape, shared + data.vectors_size());
    data.begin<DnnPass::certify>(team, at, item, scratch);
    RoundRobinJacobi::to_convergence()(team, scratch.eigenproblem(data.shape, item.vectors));
    kernels::copy(team, data.vectors_size(), item.vectors, data.item<Stored>(at).vectors);
    data.finish<DnnPass::certify>(team, at, item, scratch);
  }
};

struct RaisePrecision {
  DnnData data;

  template <class Team>
  __device__ void operator()(const Team& team, Index i, double* shared) const {
    const DnnData::Place at = data.place(i);
    const DnnItem<double> item = widened<float>(team, data, at, shared);
    kernels::copy(team, data.entries(), item.state, data.item<double>(at).state);
    kernels::copy(team, data.vectors_size(), item.vectors, data.item<double>(at).vectors);
  }
};

class SmallOrderPasses final : public DnnItemPasses {
 public:
  SmallOrderPasses(const Context& context, const DnnData& data, Index items, bool is_single)
      : context_(context), data_(data), items_(items), is_single_(is_single) {}

  void run(DnnPass pass) override {
    if (pass == DnnPass::step) {
      is_single_ ? launch<FusedStep<float>>(pass) : launch<FusedStep<double>>(pass);
    } else {
      is_single_ ? launch<FusedCertificate<float>>(pass) : launch<FusedCertificate<double>>(pass);
    }
  }

  void raise_precision() override {
    if (is_single_) launch<RaisePrecision>(DnnPass::certify);
    is_single_ = false;
  }

  [[nodiscard]] bool can_be_recorded() const override { return true; }

 private:
  template <class Task>
  void launch(DnnPass pass) const {
    launch_teams(context_, items_, fused_tiling(context_.limits(), data_.shape, pass, is_single_),
                 Task{data_});
  }

  const Context& context_;
  DnnData data_;
  Index items_;
  bool is_single_;
};

}  // namespace

std::unique_ptr<DnnItemPasses> small_order_passes(const Context& context, const DnnData& data,
                                                  Index items, bool is_single) {
  return std::make_unique<SmallOrderPasses>(context, data, items, is_single);
}

}  // namespace quadbound::cuda
