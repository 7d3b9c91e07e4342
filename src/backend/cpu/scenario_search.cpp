// This file runs kernels::ScenarioSearch with one query in each lane.

#include <atomic>

#include "backend/cpu/search_pack.hpp"
#include "backend/cpu/tree_jobs.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {
namespace {

constexpr double search_work_between_looks = 1e6;  // Reading the clock must cost little.
constexpr Index chunks_per_thread = 8;             // Tiles differ much in their work.

/// This is one thread's memory for kernels::ScenarioSearch.
struct SearchScratch {
  SearchScratch(const kernels::StageView& leaves, Index lanes)
      : sizes(leaves.size),
        paths((leaves.above + 1) * lanes),
        reals(sizes.reals * lanes),
        numbers(sizes.numbers),
        indices(sizes.indices) {}

  kernels::SearchSizes sizes;
  Buffer paths;
  Buffer reals;
  Buffer numbers;
  std::vector<std::int32_t> indices;
};

/// These are some queries about one node, on some of its leaves.
struct Tile {
  Index first_query;
  Index queries;
  Index first_leaf;
  Index end_leaf;
  Index output;
};

/// So many leaves stay in the cache while all queries pass over them.
Index leaves_per_tile(const kernels::StageView& leaves) {
  return chunk_for(4 * leaves.size * (leaves.above + leaves.size));
}

std::vector<Tile> tiles_for(TreeView tree, std::span<const Index> parents) {
  const Index* const first_child = tree[tree.size() - 2].first_child;
  const Index length = leaves_per_tile(tree.back());
  std::vector<Tile> tiles;
  for (Index first = 0, end = 0, output = 0; first < std::ssize(parents); first = end) {
    while (end < std::ssize(parents) && parents[end] == parents[first]) ++end;
    const Index end_leaf = first_child[parents[first] + 1];
    for (Index leaf = first_child[parents[first]]; leaf < end_leaf; leaf += length) {
      tiles.push_back({first, end - first, leaf, std::min(leaf + length, end_leaf), output});
      output += end - first;
    }
  }
  return tiles;
}

bool search_tile(const TreeJob& job, const Tile& tile, const SlopeQueries& queries,
                 SearchScratch& scratch, SlopeRange* sums, const Deadline& deadline) {
  const Index lanes = job.kernels.dnn.lanes;
  const Index length = job.tree.back().above + 1;
  for (Index first = 0; first < tile.queries; first += lanes) {
    const Index live = std::min(lanes, tile.queries - first);
    for (Index lane = 0; lane < lanes; ++lane) {
      const Index query = tile.first_query + first + std::min(lane, live - 1);
      for (Index i = 0; i < length; ++i)
        scratch.paths.data()[i * lanes + lane] = queries.paths[query * length + i];
    }
    SearchPack pack{&job.tree.back(),       queries.budget,        tile.first_leaf,
                    tile.end_leaf,          scratch.paths.data(),  scratch.reals.data(),
                    scratch.numbers.data(), scratch.indices.data()};
    while (pack.next_leaf < pack.end_leaf) {
      if (deadline.passed()) return false;
      pack.pause_at = pack.work + search_work_between_looks;
      job.kernels.search_scenarios(pack);
    }
    for (Index lane = 0; lane < live; ++lane)
      sums[first + lane] = {pack.lower[lane], pack.upper[lane],
                            pack.work / static_cast<double>(live)};
  }
  return true;
}

}  // namespace

bool sum_slopes(const TreeJob& job, const SlopeQueries& queries, std::span<SlopeRange> sums,
                const Deadline& deadline) {
  const std::vector<Tile> tiles = tiles_for(job.tree, queries.parents);
  std::vector<SlopeRange> parts(tiles.empty() ? 0 : tiles.back().output + tiles.back().queries);
  const Index chunk = 1 + std::ssize(tiles) / (chunks_per_thread * job.threads);
  std::atomic<bool> is_complete = true;
  for_each_chunk(job.threads, std::ssize(tiles), chunk, [&](Index begin, Index end) {
    SearchScratch scratch(job.tree.back(), job.kernels.dnn.lanes);
    for (Index k = begin; k < end && is_complete; ++k) {
      if (!search_tile(job, tiles[k], queries, scratch, &parts[tiles[k].output], deadline))
        is_complete = false;
    }
  });
  std::ranges::fill(sums, SlopeRange{});
  for (const Tile& tile : tiles) {
    for (Index q = 0; q < tile.queries; ++q) sums[tile.first_query + q] += parts[tile.output + q];
  }
  return is_complete;
}

void write_responses(const TreeJob& job, const double* paths, double budget,
                     const Deadline& deadline, double* shares) {
  const kernels::StageView& leaves = job.tree.back();
  for_each_chunk(job.threads, leaves.count, leaves_per_tile(leaves), [&](Index begin, Index end) {
    SearchScratch scratch(leaves, 1);
    kernels::ScenarioSearch<double, 1, true> search(
        leaves, budget,
        {{scratch.reals.data()}, {scratch.numbers.data()}, {scratch.indices.data()}});
    std::fill(shares + begin * leaves.size, shares + end * leaves.size, 0.0);
    for (Index leaf = begin; leaf < end; ++leaf) shares[leaf * leaves.size] = 1;
    double work = infinity;
    for (Index leaf = begin; leaf < end; ++leaf) {
      if (work > search_work_between_looks) {
        if (deadline.passed()) return;
        work = 0;
      }
      const double* const path = paths + leaves.parent[leaf] * (leaves.above + 1);
      work += search.run(leaf, path, shares + leaf * leaves.size).work;
    }
  });
}

}  // namespace quadbound::cpu
