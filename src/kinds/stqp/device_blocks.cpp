#include "kinds/stqp/device_blocks.hpp"

#include <fmt/format.h>

#include "core/memory.hpp"
#include "linalg/fields.hpp"

namespace quadbound::stqp {

bool has_device_blocks(const Problem& problem) {
  return std::ranges::any_of(problem.stages, [](const Stage& stage) {
    return stage.B.device_values() != nullptr || stage.C.device_values() != nullptr ||
           stage.c.device_values() != nullptr;
  });
}

Problem with_zeros_for_device_blocks(Problem problem) {
  for (Stage& stage : problem.stages) {
    for (Array* array : {&stage.B, &stage.C, &stage.c}) {
      if (array->device_values() != nullptr) *array = Array::sparse(array->shape(), {}, {});
    }
  }
  return problem;
}

HostCopy::HostCopy(Problem given, const GpuSource& gpus) : problem(std::move(given)) {
  for (std::size_t d = 0; d < problem.stages.size(); ++d) {
    Stage& stage = problem.stages[d];
    for (const auto& [key, array] :
         {std::pair('B', &stage.B), std::pair('C', &stage.C), std::pair('c', &stage.c)}) {
      const double* const on_device = array->device_values();
      if (on_device == nullptr) continue;
      const std::string place = fmt::format("stages[{}].{}", d, key);
      Vector values = zeros(entry_count(array->shape()));
      int owner = -1;
      try {
        owner = gpus().fetch(values, on_device, array->stream());
      } catch (const Error& error) {
        throw ResourceError(fmt::format("{}: lies on a GPU, but {}", place, error.what()));
      }
      if (owner < 0) throw InputError(place, "is said to lie on a GPU, but no GPU has its address");
      if (device >= 0 && owner != device)
        throw InputError(place,
                         fmt::format("lies on GPU {}, but other blocks on GPU {}", owner, device));
      device = owner;
      void* const stream = array->stream();
      *array = Array(array->shape(), std::move(values));
      loans.push_back({array->values().data(), on_device, stream});
    }
  }
}

Options HostCopy::placed(Options options) const {
  validate(options);
  if (requested_gpu(options).value_or(device) != device)
    throw InputError("device",
                     fmt::format("is {}, but the blocks lie on GPU {}", options.device, device));
  if (options.device != "cpu") options.device = fmt::format("cuda:{}", device);
  return options;
}

}  // namespace quadbound::stqp
