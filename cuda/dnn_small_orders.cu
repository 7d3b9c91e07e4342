#include "cuda/dnn_small_orders.hpp"
#include "cuda/launch.cuh"
#include "cuda/round_robin_jacobi.cuh"

namespace quadbound::cuda {
namespace {

using kernels::DnnScratch;

Index shared_doubles(const kernels::DnnShape& shape) {
  return kernels::triangle(shape.order) + shape.rank * shape.order +
         DnnScratch<double>::size(shape);
}

template <DnnPass pass>
struct FusedPass {
  DnnData data;

  __device__ void operator()(const TileTeam& team, Index i, double* shared) const {
    if (data.member_of(i).is_retired != 0) return;
    const kernels::DnnItem<double> home = data.item(i);
    kernels::DnnItem<double> item = home;
    item.state = shared;
    item.vectors = shared + data.entries();
    const DnnScratch<double> scratch(data.shape, item.vectors + data.vectors_size());
    kernels::copy(team, data.entries(), home.state, item.state);
    kernels::copy(team, data.vectors_size(), home.vectors, item.vectors);

    data.begin<pass>(team, i, item, scratch);
    const RoundRobinJacobi jacobi = pass == DnnPass::step ? RoundRobinJacobi::for_positive_part()
                                                          : RoundRobinJacobi::to_convergence();
    jacobi(team, scratch.eigenproblem(data.shape, item.vectors));
    data.finish<pass>(team, i, item, scratch);

    if (pass == DnnPass::step) kernels::copy(team, data.entries(), item.state, home.state);
    kernels::copy(team, data.vectors_size(), item.vectors, home.vectors);
  }
};

class SmallOrderPasses final : public DnnItemPasses {
 public:
  SmallOrderPasses(const Context& context, const DnnData& data, Index items)
      : context_(context), data_(data), items_(items) {}

  void run(DnnPass pass) override {
    const Tiling tiling{tile_width(data_.shape.order), shared_doubles(data_.shape)};
    if (pass == DnnPass::step) {
      launch_tiles(context_, items_, tiling, FusedPass<DnnPass::step>{data_});
    } else {
      launch_tiles(context_, items_, tiling, FusedPass<DnnPass::certify>{data_});
    }
  }

  [[nodiscard]] bool can_be_recorded() const override { return true; }

 private:
  const Context& context_;
  DnnData data_;
  Index items_;
};

}  // namespace

bool fits_shared_memory(const Context& context, const kernels::DnnShape& shape) {
  return shared_doubles(shape) * Index{sizeof(double)} <= context.shared_bytes();
}

std::unique_ptr<DnnItemPasses> small_order_passes(const Context& context, const DnnData& data,
                                                  Index items) {
  return std::make_unique<SmallOrderPasses>(context, data, items);
}

}  // namespace quadbound::cuda
