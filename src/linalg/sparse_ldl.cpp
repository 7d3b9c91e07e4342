// The factor looks left: a panel gathers what the earlier ones do to it, and is then factored.

#include "linalg/sparse_ldl.hpp"

#include <limits>
#include <memory>

#include "linalg/dense.hpp"

namespace quadbound {
namespace {

constexpr Index strip_height = 512;       // A thread takes so many rows of a panel.
constexpr Index narrow_panel = 8;         // Plain loops factor so many columns.
constexpr Index least_blas_update = 600;  // An update with fewer products does not repay a call.
constexpr Index least_blas_solve = 400;   // Nor does a solve with a panel of fewer entries.
constexpr Index entries_between_polls = 20'000;

bool suits_blas_solve(const Panel& panel) {
  return panel.width >= 4 && Index{panel.width} * panel.height >= least_blas_solve;
}

}  // namespace

SparseLdl::SparseLdl(const LdlPattern& pattern, const Deadline& deadline, int threads)
    : rank_(pattern.rank()),
      layout_(pattern.layout(deadline)),
      host_{threads, deadline},
      pivots_(rank_.size()),
      place_(rank_.size()) {}

void SparseLdl::assemble(Values values) {
  host_.deadline.poll(entries_.empty() ? 8 * static_cast<double>(layout_.entries) : 0);
  entries_.assign(layout_.entries, 0);
  for (std::size_t k = 0; k < values.size(); ++k) entries_[layout_.slots[k]] += values[k];
}

bool SparseLdl::factor(Values values) {
  assemble(values);
  guard_ = nullptr;
  return factor_panels();
}

bool SparseLdl::factor_guarded(const PivotGuard& guard) {
  guard_ = &guard;
  if (std::exchange(positive_rows_, guard.positive_rows) != guard.positive_rows) {
    signs_.resize(rank_.size());
    for (Index i = 0; i < std::ssize(rank_); ++i) signs_[rank_[i]] = i < positive_rows_ ? 1 : -1;
  }
  term_sizes_.resize(rank_.size());
  std::ranges::transform(layout_.diagonals, term_sizes_.begin(),
                         [&](Index place) { return std::abs(entries_[place]); });
  replaced_ranks_.clear();
  const bool is_factored = factor_panels();
  std::ranges::sort(replaced_ranks_);
  return is_factored;
}

bool SparseLdl::factor_pendants() {
  for (const auto [rank, parent, entry] : layout_.pendants) {
    if (!take_pivot(rank, entries_[entry])) return false;
    const double given = entries_[entry + 1];
    const double quotient = entries_[entry + 1] = given / pivots_[rank];
    entries_[layout_.diagonals[parent]] -= given * quotient;
    if (guard_ != nullptr) term_sizes_[parent] += std::abs(given * quotient);
  }
  return true;
}

bool SparseLdl::factor_panels() {
  if (!factor_pendants()) return false;
  Index last_poll = 0;
  for (const Panel& panel : layout_.trunk) {
    const int p = panel.number;
    if (panel.entries > last_poll + entries_between_polls) {
      host_.deadline.poll();
      last_poll = panel.entries;
    }
    const bool is_wide = panel.width > narrow_panel;
    if (layout_.first_update[p] < layout_.first_update[p + 1]) {
      for (int i = 0; i < panel.height; ++i) place_[layout_.rows[panel.rows + i]] = i;
      host_.for_each_strip(panel.height, is_wide ? strip_height : panel.height,
                           [&](Index begin, Index end) {
                             Scratch own;
                             gather_updates(p, begin, end, begin == 0 ? scratch_ : own);
                           });
    }
    if (!factor_columns(panel, 0, panel.width, is_wide ? panel.width : panel.height)) return false;
    if (!is_wide) continue;
    host_.for_each_strip(panel.height - panel.width, strip_height, [&](Index begin, Index end) {
      finish_rows(panel, panel.width + begin, panel.width + end);
    });
  }
  return true;
}

void SparseLdl::gather_updates(int target, Index begin, Index end, Scratch& scratch) {
  const Panel& panel = layout_.panels[target];
  const int* const own = &layout_.rows[panel.rows];
  for (Index u = layout_.first_update[target]; u < layout_.first_update[target + 1]; ++u) {
    const PanelLayout::Update& update = layout_.updates[u];
    const Panel& source = layout_.panels[update.panel];
    const int* const rows = &layout_.rows[source.rows];
    const auto first_from = [&](Index place) {
      return static_cast<int>(
          std::lower_bound(rows + update.offset, rows + source.height, own[place]) - rows);
    };
    const int from = begin == 0 ? update.offset : first_from(begin);
    const int to = end == panel.height ? source.height : first_from(end);
    if (source.width < 3 || Index{source.width} * update.count * (to - from) < least_blas_update) {
      update_plainly(panel, update, from, to);
    } else {
      update_by_product(panel, update, from, to, scratch);
    }
  }
}

void SparseLdl::update_plainly(const Panel& target, const PanelLayout::Update& update, int from,
                               int to) {
  const Panel& source = layout_.panels[update.panel];
  const int* const rows = &layout_.rows[source.rows];
  const int* const place = place_.data();
  const blas::Output factor = matrix_of(source);
  const double* const pivots = &pivots_[source.first];
  for (int j = update.offset; j < update.offset + update.count; ++j) {
    double* const column = matrix_of(target).column(rows[j] - target.first);
    Index k = 0;
    for (; k + 2 <= source.width; k += 2) {
      const double* const first = factor.column(k);
      const double* const second = factor.column(k + 1);
      const double of_first = first[j] * pivots[k];
      const double of_second = second[j] * pivots[k + 1];
      for (int i = std::max(j, from); i < to; ++i)
        column[place[rows[i]]] -= of_first * first[i] + of_second * second[i];
    }
    if (k == source.width) continue;
    const double* const last = factor.column(k);
    const double of_last = last[j] * pivots[k];
    for (int i = std::max(j, from); i < to; ++i) column[place[rows[i]]] -= of_last * last[i];
  }
}

void SparseLdl::update_by_product(const Panel& target, const PanelLayout::Update& update, int from,
                                  int to, Scratch& scratch) {
  const Panel& source = layout_.panels[update.panel];
  const int* const rows = &layout_.rows[source.rows];
  const blas::Output factor = matrix_of(source);
  const Index height = to - from;
  const Index count = update.count;
  const auto grown = [](auto& buffer, Index size) {
    if (std::ssize(buffer) < size) buffer.resize(size);
    return buffer.data();
  };
  const blas::Output weighted{grown(scratch.weighted, count * source.width), count, source.width};
  for (Index k = 0; k < source.width; ++k) {
    const double* const column = factor.column(k) + update.offset;
    const double pivot = pivots_[source.first + k];
    for (Index j = 0; j < count; ++j) weighted.column(k)[j] = column[j] * pivot;
  }
  const blas::Input left = factor.part(from, 0, height, source.width);
  const int top = place_[rows[from]];
  const int* const columns = rows + update.offset;
  if (place_[rows[to - 1]] - top == height - 1 && columns[count - 1] - columns[0] == count - 1) {
    return blas::multiply(-1, left, weighted, blas::Turn::right, 1,
                          matrix_of(target).part(top, columns[0] - target.first, height, count));
  }
  const blas::Output product{grown(scratch.product, height * count), height, count};
  blas::multiply(1, left, weighted, blas::Turn::right, 0, product);
  int* const places = grown(scratch.places, height);
  for (Index i = 0; i < height; ++i) places[i] = place_[rows[from + i]];
  for (Index j = 0; j < count; ++j) {
    double* const column = matrix_of(target).column(columns[j] - target.first);
    const double* const change = product.column(j);
    for (Index i = std::max<Index>(update.offset + j - from, 0); i < height; ++i)
      column[places[i]] -= change[i];
  }
}

/// It factors these columns of the panel, down to the row `height`.
bool SparseLdl::factor_columns(const Panel& panel, Index first, Index end, Index height) {
  const blas::Output matrix = matrix_of(panel);
  const double* const pivots = &pivots_[panel.first];
  if (end - first > narrow_panel) {
    const Index middle = first + (end - first + narrow_panel) / (2 * narrow_panel) * narrow_panel;
    if (!factor_columns(panel, first, middle, height)) return false;
    // The triangle above the diagonal is free, and takes D L'.
    const blas::Output weighted = matrix.part(first, middle, middle - first, end - middle);
    for (Index j = middle; j < end; ++j) {
      for (Index k = first; k < middle; ++k) matrix.column(j)[k] = pivots[k] * matrix.column(k)[j];
    }
    blas::multiply(-1, matrix.part(middle, first, height - middle, middle - first), weighted,
                   blas::Turn::none, 1, matrix.part(middle, middle, height - middle, end - middle));
    return factor_columns(panel, middle, end, height);
  }
  const int* const rows = &layout_.rows[panel.rows];
  for (Index j = first; j < end; ++j) {
    double* const column = matrix.column(j);
    for (Index k = first; k < j; ++k) {
      const double* const earlier = matrix.column(k);
      const double weight = earlier[j] * pivots[k];
      for (Index i = j; i < height; ++i) column[i] -= weight * earlier[i];
    }
    if (!take_pivot(panel.first + j, column[j])) return false;
    const double inverse = 1 / pivots[j];
    for (Index i = j + 1; i < height && guard_ != nullptr; ++i)
      term_sizes_[rows[i]] += std::abs(column[i] * column[i] * inverse);
    for (Index i = j + 1; i < height; ++i) column[i] *= inverse;
  }
  return true;
}

inline bool SparseLdl::take_pivot(Index rank, double pivot) {
  if (guard_ != nullptr) pivot += signs_[rank] * guard_->lift * term_sizes_[rank];
  if (guard_ != nullptr && signs_[rank] * pivot <= guard_->least_share * term_sizes_[rank]) {
    const double size = term_sizes_[rank] > 0 ? term_sizes_[rank] : 1;
    pivot = signs_[rank] * std::max(guard_->replacement_share * size, std::abs(pivot));
    replaced_ranks_.push_back(rank);
  }
  pivots_[rank] = pivot;
  return std::isfinite(pivot) && std::abs(pivot) >= std::numeric_limits<double>::min();
}

/// These rows lie below the factored triangle of a wide panel.
void SparseLdl::finish_rows(const Panel& panel, Index begin, Index end) {
  const blas::Output matrix = matrix_of(panel);
  const blas::Output strip = matrix.part(begin, 0, end - begin, panel.width);
  blas::divide_by_transpose(matrix.part(0, 0, panel.width, panel.width), blas::Diagonal::unit,
                            strip);
  std::array<double, strip_height> sizes;  // NOLINT(*-member-init): Only a part is used.
  std::fill_n(sizes.begin(), strip.rows, 0);
  for (Index j = 0; j < panel.width; ++j) {
    double* const column = strip.column(j);
    const double inverse = 1 / pivots_[panel.first + j];
    for (Index i = 0; i < strip.rows; ++i) {
      const double quotient = column[i] * inverse;
      sizes[i] += std::abs(column[i] * quotient);
      column[i] = quotient;
    }
  }
  for (Index i = 0; i < strip.rows && guard_ != nullptr; ++i)
    term_sizes_[layout_.rows[panel.rows + begin + i]] += sizes[i];
}

void SparseLdl::solve(Values right_side, std::span<double> solution) const {
  const auto by_rank = std::make_unique_for_overwrite<double[]>(rank_.size());
  double* const x = by_rank.get();
  for (std::size_t i = 0; i < rank_.size(); ++i) x[rank_[i]] = right_side[i];
  for (const auto [rank, parent, entry] : layout_.pendants)
    x[parent] -= entries_[entry + 1] * x[rank];
  Vector below;
  for (const Panel& panel : layout_.trunk) {
    const int* const rows = &layout_.rows[panel.rows];
    const blas::Input matrix{&entries_[panel.entries], panel.height, panel.width};
    if (suits_blas_solve(panel)) {
      below.assign(panel.height - panel.width, 0);
      blas::solve(matrix.part(0, 0, panel.width, panel.width), blas::Diagonal::unit,
                  blas::Turn::none, x + panel.first);
      blas::add_product(1, matrix.part(panel.width, 0, std::ssize(below), panel.width),
                        blas::Turn::none, x + panel.first, below.data());
      for (int i = panel.width; i < panel.height; ++i) x[rows[i]] -= below[i - panel.width];
      continue;
    }
    for (int j = 0; j < panel.width; ++j) {
      const double* const column = matrix.column(j);
      const double known = x[panel.first + j];
      for (int i = j + 1; i < panel.height; ++i) x[rows[i]] -= column[i] * known;
    }
  }
  for (std::size_t k = 0; k < rank_.size(); ++k) x[k] /= pivots_[k];
  for (auto panel = layout_.trunk.rbegin(); panel != layout_.trunk.rend(); ++panel) {
    const int* const rows = &layout_.rows[panel->rows];
    const blas::Input matrix{&entries_[panel->entries], panel->height, panel->width};
    if (suits_blas_solve(*panel)) {
      below.resize(panel->height - panel->width);
      for (int i = panel->width; i < panel->height; ++i) below[i - panel->width] = x[rows[i]];
      blas::add_product(-1, matrix.part(panel->width, 0, std::ssize(below), panel->width),
                        blas::Turn::left, below.data(), x + panel->first);
      blas::solve(matrix.part(0, 0, panel->width, panel->width), blas::Diagonal::unit,
                  blas::Turn::left, x + panel->first);
      continue;
    }
    for (int j = panel->width - 1; j >= 0; --j) {
      const double* const column = matrix.column(j);
      double sum = x[panel->first + j];
      for (int i = j + 1; i < panel->height; ++i) sum -= column[i] * x[rows[i]];
      x[panel->first + j] = sum;
    }
  }
  for (const auto [rank, parent, entry] : layout_.pendants)
    x[rank] -= entries_[entry + 1] * x[parent];
  for (std::size_t i = 0; i < rank_.size(); ++i) solution[i] = x[rank_[i]];
}

Index SparseLdl::negative_pivots() const {
  return std::ranges::count_if(pivots_, [](double pivot) { return pivot < 0; });
}

std::vector<Index> SparseLdl::replaced_rows() const {
  std::vector<Index> rows;
  for (Index i = 0; i < std::ssize(rank_) && !replaced_ranks_.empty(); ++i) {
    if (std::ranges::binary_search(replaced_ranks_, rank_[i])) rows.push_back(i);
  }
  return rows;
}

}  // namespace quadbound
