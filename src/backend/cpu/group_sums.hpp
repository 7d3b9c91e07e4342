#pragma once

#include <algorithm>
#include <vector>

#include "core/memory.hpp"
#include "core/numbers.hpp"

namespace quadbound::cpu {

/// It sums vectors over groups of consecutive items, which threads take in chunks. Each chunk has
/// its own partial sums, which are added in order: the threads never change the rounding.
class GroupSums {
 public:
  GroupSums(Index chunks, Index groups, Index width)
      : width_(width),
        ranges_(chunks),
        partials_((chunks + groups) * width + chunks * cache_line) {}

  /// It sets the sums of the groups that a chunk touches to zero.
  void open(Index chunk, Index first_group, Index last_group) {
    ranges_[chunk] = {first_group, last_group};
    std::fill(partial(chunk, first_group), partial(chunk, last_group) + width_, 0.0);
  }

  /// Groups and chunks both ascend with the items, so chunk + group is unique.
  [[nodiscard]] double* partial(Index chunk, Index group) const {
    return partials_.data() + (chunk + group) * width_ + chunk * cache_line;
  }

  /// It calls `use(group, sum)` once for each group, in order. Every chunk must have been opened.
  template <class Use>
  void collect(const Use& use) {
    for (Index chunk = 0; chunk < std::ssize(ranges_); ++chunk) {
      const auto [first, last] = ranges_[chunk];
      const bool continues = chunk + 1 < std::ssize(ranges_) && ranges_[chunk + 1].first == last;
      for (Index group = first; group < (continues ? last : last + 1); ++group)
        use(group, partial(chunk, group));
      if (!continues) continue;
      const double* const so_far = partial(chunk, last);
      double* const next = partial(chunk + 1, last);
      for (Index k = 0; k < width_; ++k) next[k] += so_far[k];
    }
  }

 private:
  // So many doubles part the chunks, against false sharing.
  static constexpr Index cache_line = 16;

  struct Range {
    Index first;
    Index last;
  };
  Index width_;
  std::vector<Range> ranges_;
  Buffer partials_;
};

}  // namespace quadbound::cpu
