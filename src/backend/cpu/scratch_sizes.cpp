#include "backend/cpu/lane_kernels.hpp"
#include "backend/kernels/frank_wolfe.hpp"

namespace quadbound::cpu {

Index dnn_scratch_size(const kernels::DnnShape& shape) {
  const Index shared_and_outgoing =
      2 * kernels::triangle(shape.shared_order) + kernels::tally_count;
  return shared_and_outgoing + shape.rank * shape.order + kernels::DnnScratch<double>::size(shape);
}

Index descent_scratch_size(Index size, Index above) {
  const Index blocks = size * (above + size + 1);
  const Index shares_path_and_summary = size + (above + 1) + (kernels::summary_header + above);
  return blocks + shares_path_and_summary + kernels::descent_scratch(size);
}

}  // namespace quadbound::cpu
