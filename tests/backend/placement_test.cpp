#include "backend/device/placement.hpp"

#include <catch2/catch.hpp>

#include "backend/cpu/cpu_backend.hpp"

namespace quadbound::test {
namespace {

/// It is as fast as 64 cores in single precision, and as two in double.
class GamingCard final : public cpu::CpuBackend {
 public:
  GamingCard() : CpuBackend(1, "auto") {}

 private:
  [[nodiscard]] double speed_in(Precision precision) const override {
    return precision == Precision::fp32 ? 64 : 2;
  }
};

struct BesideGamingCard {
  Placement with_cores(int cores) {
    const auto open = [this] {
      ++openings;
      return std::make_unique<GamingCard>();
    };
    return {std::make_unique<cpu::CpuBackend>(1, "auto"), open, warnings, {1e9, 1e5, cores}};
  }

  int openings = 0;
  std::vector<std::string> warnings;
};

TEST_CASE_METHOD(BesideGamingCard, "the GPU opens for the whole solve's work, not for one job's") {
  Placement announced = with_cores(1);
  announced.expect(2e9);
  CHECK(announced.gpu_for({1e7}) != nullptr);

  Placement unannounced = with_cores(1);
  for (int job = 1; job < 100; ++job) CHECK(unannounced.gpu_for({1e7}) == nullptr);
  CHECK(unannounced.gpu_for({1e7}) != nullptr);
  CHECK(openings == 2);
}

TEST_CASE_METHOD(BesideGamingCard, "a job goes where its precision and its waits make it faster") {
  Placement placement = with_cores(8);
  placement.expect(1e12);
  CHECK(placement.gpu_for({1e9, 1, Precision::fp32}) != nullptr);
  CHECK(placement.gpu_for({1e9, 1, Precision::fp64}) == nullptr);
  CHECK(placement.gpu_for({1e9, 1e4, Precision::fp32}) == nullptr);
}

}  // namespace
}  // namespace quadbound::test
