#include "formats/dimacs/dimacs.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "formats/text/text.hpp"

namespace quadbound::formats {
namespace {

constexpr Index most_vertices = 10'000'000;

using Edge = std::pair<Index, Index>;

/// The edges must be sorted, with the smaller vertex first.
Array adjacency_matrix(Index vertices, std::vector<Edge> edges) {
  std::erase_if(edges, [](const Edge& edge) { return edge.first == edge.second; });
  std::vector<Index> next(vertices + 1);  // Filling each row in order saves a sort.
  for (const auto& [from, to] : edges) {
    ++next[from + 1];
    ++next[to + 1];
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<Index> indices(4 * edges.size());
  const auto add = [&](Index row, Index column) {
    indices[2 * next[row]] = row;
    indices[2 * next[row]++ + 1] = column;
  };
  for (const auto& [from, to] : edges) {
    add(from, to);
    add(to, from);
  }
  return Array::sparse({vertices, vertices}, indices, std::vector<double>(2 * edges.size(), 1));
}

}  // namespace

Array read_dimacs_graph(const Path& path) {
  const std::string text = lower_case(read_text(path));
  Lines lines(text);
  Index vertices = 0;
  Index promised = 0;
  std::vector<Edge> edges;
  while (lines.next()) {
    const std::vector<std::string_view> words = split_words(lines.text());
    if (words[0].starts_with('c')) continue;
    if (words[0] == "p" && words.size() == 4 && vertices == 0) {
      vertices = lines.whole(words[2], "the number of vertices", 1, most_vertices);
      promised = lines.whole(words[3], "the number of edges", 0, most_vertices * most_vertices);
    } else if (vertices == 0) {
      lines.fail("expected \"p edge VERTICES EDGES\", but found " + excerpt(lines.text()));
    } else if (words[0] == "e" && words.size() == 3) {
      const Index from = lines.whole(words[1], "a vertex", 1, vertices) - 1;
      const Index to = lines.whole(words[2], "a vertex", 1, vertices) - 1;
      edges.emplace_back(std::min(from, to), std::max(from, to));
    } else if (words[0] == "n") {
      lines.fail("vertex weights are not supported; remove the \"n\" lines to ignore them");
    } else {
      lines.fail("expected \"e VERTEX VERTEX\", but found " + excerpt(lines.text()));
    }
  }
  if (vertices == 0) throw InputError("header", "there is no line \"p edge VERTICES EDGES\"");

  // A file that lists edges in both directions may count either the lines or the edges.
  const Index listed = std::ssize(edges);
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  if (promised != listed && promised != std::ssize(edges)) {
    throw InputError("header",
                     fmt::format("promises {} edges, but the file lists {}", promised, listed));
  }
  return adjacency_matrix(vertices, std::move(edges));
}

}  // namespace quadbound::formats
