#include <atomic>

#include "backend/cpu/batches.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {
namespace {

class LaneRowScanner final : public RowScanner {
 public:
  LaneRowScanner(const RowSystem& system, const LaneKernels& kernels, int threads)
      : system_(system), kernels_(kernels), threads_(threads) {}

  // Every pack of points passes over a block while that is in the cache.
  bool scan(std::span<const double> points, std::span<WorstRow> worst,
            const Deadline& deadline) override {
    const Index n = system_.columns;
    const Index count = std::ssize(points) / n;
    const Index lanes = kernels_.dnn.lanes;
    const Index packs = divide_up(count, lanes);
    const Buffer interleaved(packs * n * lanes);
    for (Index k = 0; k < packs * lanes; ++k) {
      const double* const point = points.data() + std::min(k, count - 1) * n;
      for (Index j = 0; j < n; ++j)
        interleaved.data()[(k / lanes * n + j) * lanes + k % lanes] = point[j];
    }

    const Index blocks = system_.blocks();
    std::atomic<bool> is_complete = true;
    const auto scan_blocks = [&](Index begin, Index end) {
      if (deadline.passed()) is_complete = false;
      for (Index block = begin; block < end && is_complete; ++block) {
        for (Index first = 0; first < count; first += lanes) {
          ScanPack pack = pack_of(block, interleaved.data() + first * n);
          kernels_.scan_rows(pack);
          for (Index lane = 0; lane < std::min(lanes, count - first); ++lane) {
            worst[(first + lane) * blocks + block] = {pack.excesses[lane], pack.rows[lane]};
          }
        }
      }
    };
    for_each_chunk(threads_, blocks, chunk_for(packs * system_.entries() / blocks), scan_blocks);
    return is_complete;
  }

 private:
  [[nodiscard]] ScanPack pack_of(Index block, double* points) const {
    const SparseRows* const sparse = system_.sparse;
    return {.first = block * system_.block_length(),
            .end = std::min(system_.rows(), (block + 1) * system_.block_length()),
            .columns = system_.columns,
            .values = sparse != nullptr ? sparse->value.data() : system_.dense.data(),
            .start = sparse != nullptr ? sparse->start.data() : nullptr,
            .column = sparse != nullptr ? sparse->column.data() : nullptr,
            .sides = system_.sides.data(),
            .weights = system_.weights.data(),
            .points = points};
  }

  RowSystem system_;
  const LaneKernels& kernels_;
  int threads_;
};

}  // namespace

std::unique_ptr<RowScanner> make_row_scanner(const RowSystem& system, const LaneKernels& kernels,
                                             int threads) {
  return std::make_unique<LaneRowScanner>(system, kernels, threads);
}

}  // namespace quadbound::cpu
