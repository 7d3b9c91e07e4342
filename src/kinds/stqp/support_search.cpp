#include <algorithm>
#include <numeric>

#include "core/parallel.hpp"
#include "kinds/stqp/envelope.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/support_walk.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index largest_order = 4000;
constexpr Index large_graph = 1000;  // Its nodes are long, and so a batch has few.
constexpr Index support_batch = 8;   // So many nodes keep the threads busy.

class SupportBrancher final : public search::Brancher<FaceFamily> {
 public:
  explicit SupportBrancher(Context& context)
      : context_(context), vertices_(context.model.root().size) {
    const StageView& root = context.model.root();
    std::vector<double> linear(root.size);
    for (Index i = 0; i < root.size; ++i) linear[i] = root.factor[0] * root.linear(0, i);
    ConvexityGraph as_given;
    load_node_problem(root, 0, 1, linear, {}, as_given);
    if (context.deadline.passed()) return;  // No batch is run then.

    // Greedy colourings need fewer colours when vertices of high degree come first.
    std::vector<Index> degrees(root.size);
    for (Index i = 0; i < root.size; ++i) degrees[i] = as_given.degree(i);
    std::iota(vertices_.begin(), vertices_.end(), 0);
    std::stable_sort(vertices_.begin(), vertices_.end(),
                     [&](Index left, Index right) { return degrees[left] > degrees[right]; });
    auto entry = graph_.resize(root.size).begin();
    for (const Index i : vertices_) {
      for (const Index j : vertices_) *entry++ = as_given.entry(i, j);
    }
    if (!context.deadline.passed()) graph_.connect();
  }

  [[nodiscard]] Index batch_size() const override {
    return graph_.order() > large_graph ? 2 : support_batch;
  }

  [[nodiscard]] double bytes(const FaceFamily& family) const override {
    return 8 * static_cast<double>(family.support.size() + family.candidates.size());
  }

  [[nodiscard]] std::string name() const override { return "supports"; }
  void transfer(Archive& archive, FaceFamily& family) const override {
    const Index order = std::ssize(vertices_);
    archive(family.support, family.candidates, family.bound);
    archive.require(family.candidates.empty() ||
                    std::ssize(family.candidates) == divide_up(order, 64));
    for (const Index vertex : family.support) archive.require(vertex >= 0 && vertex < order);
  }

  search::Expansion<FaceFamily> expand(std::vector<search::Region<FaceFamily>> batch,
                                       const search::Pause& /*pause*/) override {
    const double cutoff = context_.bracket.value();
    const auto order = static_cast<double>(graph_.order());
    const double budget = context_.options.iteration_limit
                              ? static_cast<double>(*context_.options.iteration_limit)
                              : 1e6 + 4 * order * order;
    std::vector<SupportWalk> walks(batch.size());
    parallel_for(context_.threads, std::ssize(batch),
                 [&](Index k) { walks[k].run(graph_, batch[k].node, cutoff, budget); });

    search::Expansion<FaceFamily> expansion;
    const double margin = context_.model.rounding_margin();
    for (std::size_t k = 0; k < batch.size(); ++k) {
      if (!walks[k].point().empty()) offer(walks[k].point());
      expansion.work += walks[k].work();
      expansion.settle(batch[k].bound, walks[k].searched_bound() - margin);
      for (const FaceFamily& family : walks[k].open())
        expansion.add(batch[k].bound, family.bound - margin, family);
    }
    return expansion;
  }

 private:
  void offer(const std::vector<double>& point) {
    Plan plan{std::vector<double>(point.size())};
    for (std::size_t i = 0; i < point.size(); ++i) plan[0][vertices_[i]] = point[i];
    context_.offer(plan);
  }

  Context& context_;
  std::vector<Index> vertices_;  // This is the model's index of each vertex of the graph.
  ConvexityGraph graph_;
};

}  // namespace

std::unique_ptr<search::Search> make_support_search(Context& context) {
  const Index order = context.model.root().size;
  if (context.model.stages() > 1 || order > largest_order) return nullptr;
  if (context.limited) return make_face_search(context);
  if (2 * sizeof(double) * static_cast<double>(order * order) > context.memory / 2) {
    context.bracket.note_obstacle(Status::memory_limit);
    return nullptr;
  }
  return std::make_unique<search::BestFirstSearch<FaceFamily>>(
      std::make_unique<SupportBrancher>(context), FaceFamily{}, context.bracket,
      context.memory / 8);
}

}  // namespace quadbound::stqp
