// These count what crosses to the harness's device when its data is there already, or is alike.

#include <cuda_runtime.h>

#include <catch2/catch.hpp>

#include "cuda/fixture.hpp"
#include "cuda/harness/harness.hpp"
#include "kinds/qcqp/solver.hpp"
#include "kinds/stqp/methods.hpp"
#include "support/claims.hpp"
#include "support/files.hpp"
#include "support/integer_models.hpp"
#include "support/qcqps.hpp"
#include "support/trees.hpp"

namespace quadbound::test {
namespace {

/// This is a caller's own memory on the second GPU, and its stream.
class CallersGpu {
 public:
  CallersGpu() {
    cudaSetDevice(1);
    cudaStreamCreateWithFlags(&stream_, cudaStreamNonBlocking);
  }
  CallersGpu(const CallersGpu&) = delete;
  CallersGpu& operator=(const CallersGpu&) = delete;
  ~CallersGpu() {
    cudaSetDevice(1);
    for (void* block : blocks_) cudaFree(block);
    cudaStreamDestroy(stream_);
  }

  Array copy_of(const Array& array) {
    cudaMalloc(&blocks_.emplace_back(), array.values().size_bytes());
    overwrite(blocks_.size() - 1, array);
    return Array::on_device(array.shape(), static_cast<double*>(blocks_.back()), stream_);
  }
  [[nodiscard]] const void* stream() const { return stream_; }
  void overwrite(std::size_t block, const Array& array) {
    cudaSetDevice(1);
    cudaMemcpyAsync(blocks_[block], array.values().data(), array.values().size_bytes(),
                    cudaMemcpyHostToDevice, stream_);
  }

 private:
  cudaStream_t stream_ = nullptr;
  std::vector<void*> blocks_;
};

TEST_CASE_METHOD(OnGpu,
                 "blocks that lie on a GPU are used there, and are read anew by each solve") {
  stqp::Problem on_host = generated("uniform", 3, 3, 100, 1);
  CallersGpu gpu;
  stqp::Problem on_device = on_host;
  on_device.stages[0].B = gpu.copy_of(on_host.stages[0].B);
  on_device.stages[0].C = gpu.copy_of(on_host.stages[0].C);
  const auto solve_counting = [&](const stqp::Problem& problem, const std::string& device) {
    const Options options{.device = device, .method = "fw", .starts = 1};
    const std::int64_t before = harness::record().bytes_up;
    stqp::Result result = stqp::run(problem, {.options = options, .gpus = source()});
    return std::pair(std::move(result), harness::record().bytes_up - before);
  };
  solve_counting(on_host, "cuda:1");  // This has the check before a GPU's first use.
  const auto [expected, uploaded] = solve_counting(on_host, "cuda:1");
  const auto [result, less] = solve_counting(on_device, "auto");
  check_identical(result, expected);
  CHECK(result.device == "cuda");
  CHECK(uploaded - less == 2 * 100 * 9 * 8);

  on_host.stages[0].B = generated("uniform", 3, 3, 100, 2).stages[0].B;
  gpu.overwrite(0, on_host.stages[0].B);
  check_identical(solve_counting(on_device, "cuda").first, solve_counting(on_host, "cuda:1").first);
  check_identical(solve_counting(on_device, "cpu").first, solve_counting(on_host, "cpu").first);

  const auto error_of = [&](const std::string& device) {
    return input_error_of([&] { solve_counting(on_device, device); });
  };
  CHECK(error_of("cuda:0") == "device: is cuda:0, but the blocks lie on GPU 1");
  on_device.stages[0].C = Array::on_device({100, 3, 3}, on_host.stages[0].C.values().data());
  CHECK_THAT(error_of("auto"), Catch::StartsWith("stages[0].C: is said to lie on a GPU"));
  on_device = on_host;
  on_device.A = gpu.copy_of(on_host.A);
  CHECK_THAT(error_of("auto"), Catch::Contains("only B, C and c"));
}

TEST_CASE_METHOD(OnGpu, "a solve of blocks on a GPU has all its work on the caller's stream") {
  const stqp::Problem on_host = generated("uniform", 3, 3, 20, 1);
  const Options options{.device = "cuda:1", .method = "dnn-search", .starts = 1};
  const stqp::Result expected = stqp::run(on_host, {.options = options, .gpus = source()});
  CallersGpu gpu;
  stqp::Problem on_device = on_host;
  on_device.stages[0].B = gpu.copy_of(on_host.stages[0].B);
  harness::Record before = harness::record();
  check_identical(stqp::run(on_device, {.options = options, .gpus = source()}), expected);
  CHECK(harness::record().graph_launches > before.graph_launches);
  for (const auto& [stream, work] : harness::record().work_by_stream)
    CHECK((work > before.work_by_stream[stream]) == (stream == gpu.stream()));

  const std::int64_t bytes_down = harness::record().bytes_down;
  stqp::Solver(on_device).update({.a = Array({3}, {1, 2, 3})});
  CHECK(harness::record().bytes_down == bytes_down);
}

TEST_CASE_METHOD(OnGpu, "the root's iterate stays on the GPU for the next solve") {
  const stqp::Problem problem = generated("uniform", 3, 3, 20, 1);
  const Options options{.gap = 1e-6, .device = "cuda", .method = "dnn-search", .starts = 1};
  KeptBackend kept;
  const auto iterations_of_a_solve = [&] {
    const std::int64_t before = harness::record().graph_launches;
    const Call call{.options = options, .gpus = source(), .kept = &kept};
    CHECK(stqp::run(problem, call).status == Status::optimal);
    return harness::record().graph_launches - before;
  };
  const std::int64_t cold = iterations_of_a_solve();
  CHECK(2 * iterations_of_a_solve() < cold);
}

TEST_CASE_METHOD(OnGpu, "a back end that is kept allocates nothing for a second solve") {
  const stqp::Problem problem = generated("uniform", 3, 3, 50, 1);
  const Options options{.device = "cuda", .method = "dnn", .starts = 1};
  KeptBackend kept;
  const Call call{.options = options, .gpus = source(), .kept = &kept};
  const stqp::Result first = stqp::run(problem, call);
  const std::int64_t allocations = harness::record().allocations;
  check_identical(stqp::run(problem, call), first);
  CHECK(harness::record().allocations == allocations);
}

TEST_CASE_METHOD(OnGpu, "like problems are one batch on the GPU") {
  const auto launches_for = [&](int count) {
    std::vector<qcqp::Problem> problems(
        count, from_lp("Min [ 2 x^2 + 2 y^2 ] / 2\nst\nx + y = 1\nBounds\nx <= 1"));
    for (int k = 0; k < count; ++k)
      problems[k].constraints[0].lower = problems[k].constraints[0].upper = 3 + k % 2;
    const std::int64_t before = harness::record().kernels;
    std::vector<Index> leaders;
    int k = 0;
    for (const qcqp::Result& result :
         solve_in_groups(problems, {.device = "cuda"}, leaders, source())) {
      CHECK(result.status == Status::optimal);
      CHECK(result.device == "cuda");
      CHECK(result.objective == Approx(k++ % 2 == 0 ? 5 : 10).epsilon(1e-4));
    }
    return harness::record().kernels - before;
  };
  launches_for(2);
  CHECK(launches_for(16) < 2 * launches_for(2));
}

TEST_CASE_METHOD(OnGpu, "branch and cut sends its trials to the GPU when it is asked to") {
  const qcqp::Model model = hard_knapsacks(8, 1);
  const Options options{
      .device = "cuda", .without = {"gomory", "mir", "covers", "probing"}, .engine = "first-order"};
  const qcqp::Result result = qcqp::run(model, call_of(options));
  check_closes(result, options, optimum_by_enumeration(model));
  CHECK(result.device == "cuda");
}

}  // namespace
}  // namespace quadbound::test
