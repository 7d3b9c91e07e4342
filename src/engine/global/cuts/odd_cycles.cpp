#include <queue>

#include "engine/global/cuts/product_cuts.hpp"

namespace quadbound::qcqp {
namespace {

constexpr std::size_t largest_clique_of_edges = 6;  // A longer row would add too many edges.
constexpr double longest_violated_cycle = 1 - 1e-3;
constexpr double edge_toll = 1e-5;  // Among equally violated cycles, the shortest is the strongest.
constexpr int most_cycles_through_a_node = 3;

}  // namespace

OddCycleSeparator::OddCycleSeparator(const Formulation& formulation) {
  std::vector<int> node_of(formulation.size(), -1);
  const auto fits = [&](Index j) {
    return formulation.box[j].lower == 0 && formulation.box[j].upper > 0 &&
           formulation.box[j].is_finite();
  };
  const auto node_for = [&](Index j) {
    if (node_of[j] >= 0) return node_of[j];
    nodes_.push_back({j, shortened(quotient_down(1, formulation.box[j].upper))});
    return node_of[j] = static_cast<int>(nodes_.size()) - 1;
  };
  for (const ProductLink& link : formulation.products) {
    if (link.first != link.second && fits(link.first) && fits(link.second))
      add_edge({node_for(link.first), node_for(link.second), link.column});
  }
  for (const LiftedRow& row : formulation.rows) {
    if (row.is_cut || row.terms.size() > largest_clique_of_edges || edges_.empty()) continue;
    for (const double sign : {1, -1}) {
      const auto knapsack = proof::Knapsack::of(row, sign > 0, formulation.integer_box());
      for (std::size_t k = 0; knapsack && k < knapsack->items.size(); ++k) {
        for (std::size_t l = 0; l < k; ++l) {
          const auto [one, one_weight] = knapsack->items[k];
          const auto [other, other_weight] = knapsack->items[l];
          if (one_weight + other_weight > knapsack->capacity && !one.is_complement &&
              !other.is_complement && node_of[one.column] >= 0 && node_of[other.column] >= 0)
            add_edge({node_of[one.column], node_of[other.column], -1});
        }
      }
    }
  }
}

void OddCycleSeparator::add_edge(Edge edge) {
  for (const int end : {edge.first, edge.second})
    nodes_[end].edges.push_back(static_cast<int>(edges_.size()));
  edges_.push_back(edge);
}

/// This is Dijkstra's method on two copies of the graph. An edge within a copy has the length of
/// the difference between its ends, and one across has 1 less that. A path from a node to its twin
/// is an odd cycle, and by symmetry half of it is enough.
class OddCycleSeparator::Search {
 public:
  Search(const OddCycleSeparator& graph, Separation& separation)
      : graph_(graph),
        separation_(separation),
        labels_(2 * graph.nodes_.size()),
        uses_(graph.nodes_.size()) {
    for (const auto& [first, second, product] : graph.edges_) {
      const double both =
          product < 0 ? 0 : scale_of(first) * scale_of(second) * separation.x[product];
      differences_.push_back(std::clamp(value_of(first) + value_of(second) - 2 * both, 0.0, 1.0));
    }
    separation.work += 10 * static_cast<double>(differences_.size());
  }

  void from(int source) {
    if (!is_inside(source) || uses_[source] >= most_cycles_through_a_node) return;
    Meeting best;
    std::priority_queue<std::pair<double, int>> queue;
    const auto reach = [&](int place, Label label) {
      if (labels_[place].distance == infinity) touched_.push_back(place);
      labels_[place] = label;
      queue.emplace(-label.distance, place);
      separation_.work += 40;
    };
    reach(2 * source, {0});
    for (; !queue.empty() && -2 * queue.top().first < best.length;) {
      const auto [key, place] = queue.top();
      queue.pop();
      if (-key > labels_[place].distance) continue;
      const std::vector<int>& edges = graph_.nodes_[place / 2].edges;
      separation_.work += 8 * static_cast<double>(edges.size());
      for (const int edge : edges) {
        const int other = graph_.edges_[edge].first + graph_.edges_[edge].second - place / 2;
        if (edge == labels_[place].edge || !is_inside(other)) continue;
        for (const int crosses : {0, 1}) {
          const int next = 2 * other + ((place % 2) ^ crosses);
          const double distance =
              -key + edge_toll + (crosses == 1 ? 1 - differences_[edge] : differences_[edge]);
          const double length = distance + labels_[next ^ 1].distance;
          if (length < best.length) best = {length, {distance, place, edge}, next};
          if (distance < labels_[next].distance && 2 * distance < best.length)
            reach(next, {distance, place, edge});
        }
      }
    }
    if (best.place >= 0) add_cut(best);
    for (const int place : touched_) labels_[place] = {};
    touched_.clear();
  }

 private:
  struct Label {
    double distance = infinity;
    int previous = -1;
    int edge = -1;
  };
  struct Meeting {
    double length = longest_violated_cycle;
    Label last;
    int place = -1;
  };

  [[nodiscard]] double scale_of(int node) const { return graph_.nodes_[node].scale; }
  [[nodiscard]] double value_of(int node) const {
    return scale_of(node) * separation_.x[graph_.nodes_[node].column];
  }
  /// The envelopes already imply every cycle through a node at 0 or 1.
  [[nodiscard]] bool is_inside(int node) const {
    return std::abs(value_of(node) - 0.5) < 0.5 - 1e-4;
  }

  /// The two paths and the edge between them form a closed walk with an odd number of crossings.
  /// The cut says that its length is at least 1.
  void add_cut(const Meeting& meeting) {
    RowSum& sum = separation_.sum;
    double crossings = 0;
    const auto add_path = [&](int place, Label label) {
      for (; label.edge >= 0; place = label.previous, label = labels_[place]) {
        const double sign = place % 2 != label.previous % 2 ? 1 : -1;
        crossings += sign > 0 ? 1 : 0;
        const auto [first, second, product] = graph_.edges_[label.edge];
        for (const int end : {first, second})
          sum.add(graph_.nodes_[end].column, sign, scale_of(end));
        if (product >= 0) sum.add(product, -2 * sign * scale_of(first), scale_of(second));
        ++uses_[place / 2];
      }
    };
    add_path(meeting.place, meeting.last);
    add_path(meeting.place ^ 1, labels_[meeting.place ^ 1]);
    sum.add_to_sides({-infinity, crossings - 1});
    LinearRow cut = sum.finish(separation_.formulation.box);
    if (std::fmod(crossings, 2) == 1) separation_.offer(std::move(cut));
  }

  const OddCycleSeparator& graph_;
  Separation& separation_;
  Vector differences_;
  std::vector<Label> labels_;
  std::vector<int> touched_;
  std::vector<int> uses_;
};

void OddCycleSeparator::separate(Separation& separation, Index turn) const {
  Search search(*this, separation);
  const Index count = std::ssize(nodes_);
  for (Index k = 0; k < count && separation.has_time(); ++k)
    search.from(static_cast<int>((k + turn * (count / 3 + 1)) % count));
}

}  // namespace quadbound::qcqp
