#include "core/memory.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <new>

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

namespace quadbound {
namespace {

constexpr Index huge_page = Index{2} << 20;

void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, start, bytes) == nullptr) return;
  madvise(start, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

}  // namespace

double available_memory() {
  static const double bytes = [] {
    const double machine =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    double group = 0;
    std::ifstream("/sys/fs/cgroup/memory.max") >> group;
    double least = group > 0 ? std::min(machine, group) : machine;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
      if (rlimit limit{}; getrlimit(resource, &limit) == 0)
        least = std::min(least, static_cast<double>(limit.rlim_cur));
    }
    return least;
  }();
  return bytes;
}

double resident_memory() {
  double mapped = 0;
  double pages = 0;
  std::ifstream("/proc/self/statm") >> mapped >> pages;
  return pages * static_cast<double>(sysconf(_SC_PAGESIZE));
}

std::vector<double> reserved(Index capacity) {
  std::vector<double> values;
  values.reserve(capacity);
  ask_for_huge_pages(values.data(), capacity * sizeof(double));
  return values;
}

std::vector<double> zeros(Index count) {
  std::vector<double> values = reserved(count);
  values.resize(count);
  return values;
}

Buffer::Buffer(Index count) : size_(count) {
  const Index bytes = std::max<Index>(count, 1) * Index{sizeof(double)};
  const Index alignment = bytes >= huge_page ? huge_page : 64;
  const Index padded = divide_up(bytes, alignment) * alignment;
  data_.reset(static_cast<double*>(std::aligned_alloc(alignment, padded)));
  if (!data_) throw std::bad_alloc();
  ask_for_huge_pages(data_.get(), padded);
}

void Buffer::Release::operator()(double* data) const {
  std::free(data);
}

}  // namespace quadbound
