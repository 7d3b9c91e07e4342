// Times a first-order step of a linear program. Usage: quadbound_halpern_step FILE [DEVICE]

#include <exception>

#include <fmt/format.h>

#include "convex_file.hpp"
#include "engine/convex/first_order/scaled_batch.hpp"
#include "engine/convex/first_order/steering.hpp"
#include "engine/device/devices.hpp"

namespace quadbound {
namespace {

/// A step reads the matrix twice, at 12 bytes an entry. For a variable it reads its cost, square,
/// bounds, anchor and value, writes the value and the reflection, and reads that again. For a row
/// it reads its sides and anchor, reads its price twice, and writes that.
Index bytes_of_step(const convex::Program& program) {
  return 24 * program.rows.entries() + 72 * program.variables() + 48 * program.rows.count();
}

void measure(const char* file, const char* device) {
  const convex::Program program = read_convex_program(file);
  const Options options{.threads = 1, .device = device};
  std::vector<std::string> warnings;
  const std::unique_ptr<Backend> backend = open_backend(options, installed_gpu_module, warnings);
  const Deadline never;
  const convex::ScaledBatch scaled(std::array{&program}, {}, never);
  const std::unique_ptr<HalpernBatch> batch = backend->load_halpern(scaled.problems(), never);
  convex::Steering steering({1, 0}, scaled.natural_step(0));
  const Index steps = scaled.problems().round_length;
  const double seconds = best_seconds(5, [&] {
    HalpernReport report;
    batch->run_round({&steering.control(), 1}, {&report, 1});
    steering.follow(report, steps);
  });
  fmt::print("{{\"seconds\": {}, \"bytes\": {}}}\n", seconds / static_cast<double>(steps),
             bytes_of_step(program));
}

}  // namespace
}  // namespace quadbound

int main(int count, char** arguments) {
  try {
    if (count != 2 && count != 3)
      throw std::invalid_argument("usage: quadbound_halpern_step FILE [DEVICE]");
    quadbound::measure(arguments[1], count == 3 ? arguments[2] : "cpu");
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
