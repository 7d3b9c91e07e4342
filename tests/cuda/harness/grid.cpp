// Built without TSan's instrumentation, so that TSan sees the kernels' memory and not the
// scheduler's.

#include "cuda/harness/grid.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <boost/context/detail/fcontext.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>

#include <sanitizer/asan_interface.h>
#include <sanitizer/tsan_interface.h>

#include "cuda/harness/harness.hpp"
#include "cuda/harness/memory.hpp"

namespace quadbound::cuda {
constexpr std::size_t shared_capacity = 32 << 10;
alignas(16) double shared_memory[shared_capacity];
}  // namespace quadbound::cuda

namespace harness {
namespace {

// Boost's fibers cannot tell the sanitizers of a switch, so this uses the layer below them.
namespace raw = boost::context::detail;

#ifdef HARNESS_UNDER_TSAN
void* new_tsan_fiber() {
  return __tsan_create_fiber(0);
}
void* current_tsan_fiber() {
  return __tsan_get_current_fiber();
}
void tell_tsan(void* fiber) {
  __tsan_switch_to_fiber(fiber, __tsan_switch_to_fiber_no_sync);
}
void publish(void* token) {
  __tsan_release(token);
}
void observe(void* token) {
  __tsan_acquire(token);
}
#else
void* new_tsan_fiber() {
  return nullptr;
}
void* current_tsan_fiber() {
  return nullptr;
}
void tell_tsan(void* /*fiber*/) {}
void publish(void* /*token*/) {}
void observe(void* /*token*/) {}
#endif

struct Fiber {
  raw::fcontext_t context = nullptr;
  const void* stack_bottom = nullptr;
  std::size_t stack_size = 0;
  void* for_tsan = nullptr;
  const struct Meeting* awaited = nullptr;
  unsigned awaited_round = 0;
  bool has_returned = true;
};

/// A barrier or a shuffle. A round's data survives until the next round but one.
struct Meeting {
  unsigned round = 0;
  int arrived = 0;
  bool is_shuffle = false;
  std::array<std::array<double, 32>, 2> values{};
  std::array<char, 2> tokens{};
};

Fiber scheduler;
std::array<Fiber, 1024> fibers;  // kept from launch to launch
Fiber* running = nullptr;
const std::function<void()>* thread_body = nullptr;
Meeting of_block;
std::array<Meeting, 1024> of_warps;  // by the first thread that a mask names
std::array<unsigned, 1024> masks;    // of the meetings in progress
const char* fault = nullptr;
char block_start = 0;
char block_end = 0;

void arrive(raw::transfer_t from, [[maybe_unused]] void* fake_stack) {
  auto* const left = static_cast<Fiber*>(from.data);
  left->context = from.fctx;
#ifdef __SANITIZE_ADDRESS__
  __sanitizer_finish_switch_fiber(fake_stack, &left->stack_bottom, &left->stack_size);
#endif
}

void switch_fibers(Fiber& from, Fiber& to) {
  void* fake_stack = nullptr;
#ifdef __SANITIZE_ADDRESS__
  __sanitizer_start_switch_fiber(&fake_stack, to.stack_bottom, to.stack_size);
#endif
  tell_tsan(to.for_tsan);
  const raw::transfer_t back = raw::jump_fcontext(to.context, &from);
  arrive(back, fake_stack);
}

[[noreturn]] void serve(raw::transfer_t from) {
  arrive(from, nullptr);
  while (true) {
    observe(&block_start);
    (*thread_body)();
    publish(&block_end);
    running->has_returned = true;
    switch_fibers(*running, scheduler);
  }
}

/// A fiber that a fault left inside a kernel starts afresh.
void prepare(Fiber& fiber) {
  if (fiber.context == nullptr || !fiber.has_returned) {
    const boost::context::stack_context stack =
        boost::context::protected_fixedsize_stack(256 << 10).allocate();
    fiber = {raw::make_fcontext(stack.sp, stack.size, serve),
             static_cast<char*>(stack.sp) - stack.size, stack.size, new_tsan_fiber()};
  }
  fiber.has_returned = false;
  fiber.awaited = nullptr;
}

[[noreturn]] void stop_with(const char* cause) {
  fault = cause;
  while (true) switch_fibers(*running, scheduler);
}

/// Only a barrier orders memory; a shuffle does not.
void meet(Meeting& meeting, int expected, bool is_shuffle) {
  if (meeting.arrived > 0 && meeting.is_shuffle != is_shuffle)
    stop_with("a barrier meets a shuffle");
  meeting.is_shuffle = is_shuffle;
  char* const token = &meeting.tokens[meeting.round % 2];
  if (!is_shuffle) publish(token);
  if (++meeting.arrived == expected) {
    meeting.arrived = 0;
    ++meeting.round;
  } else {
    running->awaited = &meeting;
    running->awaited_round = meeting.round;
    switch_fibers(*running, scheduler);
  }
  if (!is_shuffle) observe(token);
}

Meeting& meeting_for(unsigned mask) {
  if ((mask >> threadIdx.x % 32) % 2 == 0) stop_with("a thread is not in its own mask");
  const unsigned first = threadIdx.x / 32 * 32 + std::countr_zero(mask);
  if (of_warps[first].arrived > 0 && masks[first] != mask)
    stop_with("threads meet with different masks");
  masks[first] = mask;
  return of_warps[first];
}

void run_block() {
  const unsigned count = blockDim.x;
  of_block.arrived = 0;
  for (unsigned t = 0; t < count; ++t) {
    prepare(fibers[t]);
    of_warps[t].arrived = 0;
  }
  publish(&block_start);
  for (unsigned left = count; left > 0 && fault == nullptr;) {
    bool has_moved = false;
    for (unsigned k = 0; k < count && fault == nullptr; ++k) {
      threadIdx.x = settings().runs_in_reverse ? count - 1 - k : k;
      running = &fibers[threadIdx.x];
      if (running->has_returned) continue;
      if (running->awaited != nullptr && running->awaited->round == running->awaited_round)
        continue;
      running->awaited = nullptr;
      switch_fibers(scheduler, *running);
      has_moved = true;
      left -= running->has_returned ? 1 : 0;
    }
    if (!has_moved) fault = "threads wait at a barrier that others never reach";
  }
  observe(&block_end);
}

}  // namespace

std::string run_grid(const cudaLaunchConfig_t& config, const std::function<void()>& thread) {
  const std::span<std::byte> all =
      std::as_writable_bytes(std::span(quadbound::cuda::shared_memory));
  const std::span<std::byte> beyond = all.subspan(config.dynamicSmemBytes, 1024);
  const auto is_unwritten = [](std::byte value) { return value == unwritten; };
  gridDim = config.gridDim;
  blockDim = config.blockDim;
  thread_body = &thread;
  scheduler.for_tsan = current_tsan_fiber();
  fault = nullptr;
  for (unsigned k = 0; k < gridDim.x && fault == nullptr; ++k) {
    blockIdx.x = settings().runs_in_reverse ? gridDim.x - 1 - k : k;
    std::fill(all.begin(),
              all.begin() + static_cast<std::ptrdiff_t>(config.dynamicSmemBytes + beyond.size()),
              unwritten);
    ASAN_POISON_MEMORY_REGION(beyond.data(), beyond.size());
    run_block();
    ASAN_UNPOISON_MEMORY_REGION(beyond.data(), beyond.size());
    if (!std::ranges::all_of(beyond, is_unwritten))
      fault = "a kernel wrote beyond its shared memory";
  }
  return fault != nullptr ? fault : "";
}

}  // namespace harness

void __syncthreads() {
  harness::meet(harness::of_block, static_cast<int>(blockDim.x), false);
}

void __syncwarp(unsigned mask) {
  harness::meet(harness::meeting_for(mask), std::popcount(mask), false);
}

double __shfl_sync(unsigned mask, double value, int lane, int width) {
  harness::Meeting& meeting = harness::meeting_for(mask);
  const unsigned own = threadIdx.x % 32;
  const unsigned source = own / width * width + lane % width;
  if (!std::has_single_bit(static_cast<unsigned>(width)) || (mask >> source) % 2 == 0) {
    harness::stop_with("a shuffle reads a lane outside its mask");
  }
  std::array<double, 32>& values = meeting.values[meeting.round % 2];
  values[own] = value;
  harness::meet(meeting, std::popcount(mask), true);
  return values[source] * (harness::settings().miscalculates ? 1 + 1e-6 : 1);
}
