#include "core/memory.hpp"

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <new>

#include <sys/mman.h>
#include <unistd.h>

namespace quadbound {

double physical_memory() {
  static const double bytes = [] {
    const double machine =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    double group = 0;
    std::ifstream("/sys/fs/cgroup/memory.max") >> group;
    return group > 0 ? std::min(machine, group) : machine;
  }();
  return bytes;
}

Buffer::Buffer(Index count) : size_(count) {
  constexpr Index huge_page = Index{2} << 20;
  const Index bytes = std::max<Index>(count, 1) * Index{sizeof(double)};
  const Index alignment = bytes >= huge_page ? huge_page : 64;
  const Index padded = divide_up(bytes, alignment) * alignment;
  data_.reset(static_cast<double*>(std::aligned_alloc(alignment, padded)));
  if (!data_) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (alignment == huge_page) madvise(data_.get(), padded, MADV_HUGEPAGE);
#endif
}

void Buffer::Release::operator()(double* data) const {
  std::free(data);
}

}  // namespace quadbound
