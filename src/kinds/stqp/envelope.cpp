// The envelope bound replaces the concave recourse slope (see recourse_slope.hpp) by its
// interpolation between the vertices of a region of the first stage. What remains is a small
// standard quadratic program in the weights of the vertices, which SupportWalk solves.

#include <limits>
#include <utility>

#include "core/parallel.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/prism.hpp"
#include "kinds/stqp/recourse_slope.hpp"

namespace quadbound::stqp {
namespace {

using Vector = std::vector<double>;

constexpr Index largest_first_stage = 128;
constexpr Index parallel_entries = 50'000;  // One region of a larger tree fills the threads.
constexpr Index prism_batch = 8;            // So many regions keep the threads busy.

class EnvelopeBrancher final : public search::Brancher<Prism> {
 public:
  explicit EnvelopeBrancher(Context& context) : context_(context) {}

  /// With many scenarios, the threads share one prism's scenarios instead.
  [[nodiscard]] Index batch_size() const override {
    return context_.model.stored_entries() > parallel_entries ? 1 : prism_batch;
  }

  [[nodiscard]] double bytes(const Prism& prism) const override {
    const auto size = static_cast<double>(prism.directions.size());
    return (size + 2) * (size + 5) * sizeof(double);
  }

  [[nodiscard]] std::string name() const override { return "envelope"; }
  void transfer(Archive& archive, Prism& prism) const override {
    for (Vector& direction : prism.directions) archive.same_size(direction);
    for (Vector& slopes : prism.slopes) archive.same_size(slopes);
    archive(prism.masses, prism.budget, prism.is_root);
  }

  search::Expansion<Prism> expand(std::vector<search::Region<Prism>> batch,
                                  const search::Pause& /*pause*/) override {
    if (batch[0].node.is_root) batch[0].node.slopes[0] = corner_slopes(context_);
    batch[0].node.is_root = false;
    // Ranks exchange their sums in one order, and on one thread.
    const int threads = context_.model.ranks().is_shared() ? 1 : context_.threads;
    std::vector<PrismOutcome> outcomes =
        map_chunks(threads, std::ssize(batch), 1,
                   [&](Index k, Index) { return solve_prism(context_, std::move(batch[k].node)); });

    search::Expansion<Prism> expansion;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      PrismOutcome& outcome = outcomes[k];
      expansion.work += outcome.work;
      if (outcome.plan) improve(context_, std::move(*outcome.plan));
      if (outcome.children.empty()) expansion.settle(batch[k].bound, outcome.bound);
      for (Prism& child : outcome.children)
        expansion.add(batch[k].bound, outcome.bound, std::move(child));
    }
    return expansion;
  }

 private:
  Context& context_;
};

}  // namespace

bool bound_by_envelope(Context& context) {
  const Model& model = context.model;
  if (!can_bound_slopes(model)) return false;
  const StageView& root = model.root();
  const double budget = default_walk_budget(context);
  Vector slopes;
  if (!root.is_last) {
    slopes = corner_slopes(context);
    slopes.push_back(recourse_slope(context, Vector(root.size), 1, budget).value);
    if (context.deadline.reason()) return true;
  }
  Vector linear(root.size);
  for (Index i = 0; i < root.size; ++i) linear[i] = root.factor[0] * root.linear(0, i);
  ConvexityGraph graph;
  load_node_problem(root, 0, 1, linear, slopes, graph);
  SupportWalk walk;
  walk.run(graph, {}, infinity, budget);
  context.bracket.offer_bound(walk.bound() -
                              static_cast<double>(model.stages()) * model.rounding_margin());
  return true;
}

std::unique_ptr<search::Search> make_envelope_search(Context& context) {
  const Model& model = context.model;
  const Index size = model.root().size;
  if (model.stages() != 2 || size > largest_first_stage || !can_bound_slopes(model)) return nullptr;
  Prism whole;
  whole.directions.assign(size, Vector(size));
  for (Index k = 0; k < size; ++k) whole.directions[k][k] = 1;
  whole.slopes.fill(Vector(size, std::numeric_limits<double>::quiet_NaN()));
  whole.is_root = true;
  whole.budget = default_walk_budget(context);
  return std::make_unique<search::BestFirstSearch<Prism>>(
      std::make_unique<EnvelopeBrancher>(context), std::move(whole), context.bracket,
      context.memory / 8);
}

}  // namespace quadbound::stqp
