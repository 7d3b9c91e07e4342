#include "engine/model/propagation.hpp"
#include "engine/proof/point.hpp"
#include "engine/scenarios/expansion.hpp"
#include "engine/scenarios/inner_solve.hpp"
#include "engine/scenarios/methods.hpp"
#include "engine/scenarios/node_solver.hpp"

namespace quadbound::scenarios {
namespace {

constexpr double first_budget = 3e6;  // This is in nominal nanoseconds for each scenario.
constexpr double quick_expansion = 1e4;

class FirstStageBrancher final : public search::Brancher<Node> {
 public:
  explicit FirstStageBrancher(Decomposition& shared) : shared_(shared) {}

  /// The scenarios of one node are the batch.
  [[nodiscard]] Index batch_size() const override { return 1; }
  /// Two children share each cut.
  [[nodiscard]] double bytes(const Node& node) const override {
    return static_cast<double>(sizeof(Interval) * node.box.size() +
                               node.cuts.size() * (sizeof(Cut) + 4 * node.box.size()));
  }
  void shrink(Node& node) const override { node.cuts = {}; }

  [[nodiscard]] std::string name() const override { return "first-stage"; }
  void transfer(Archive& archive, Node& node) const override { archive.same_size(node.box); }

  search::Expansion<Node> expand(std::vector<search::Region<Node>> batch,
                                 const search::Pause& pause) override {
    return solve_node(shared_, std::move(batch[0]), pause);
  }

 private:
  Decomposition& shared_;
};

/// The rows give the bounds that the variables lack. It returns false if nothing is left.
bool find_root_box(const Model& first_stage, Ranges& box, const Deadline& deadline) {
  box = first_stage.box;
  for (Index j = 0; j < first_stage.variables(); ++j) {
    if (first_stage.is_integer[j]) {
      box[j] = {std::ceil(box[j].lower - proof::integrality_tolerance),
                std::floor(box[j].upper + proof::integrality_tolerance)};
    }
    if (box[j].width() < 0) return false;
  }
  Ranges derived = box;
  if (!quadratic::Propagation(first_stage, deadline).shrink(derived, infinity)) return false;
  // A derived bound is rounded outwards, and so would draw proposals just outside its row.
  constexpr double room = 1e-3;
  for (std::size_t j = 0; j < box.size(); ++j) {
    const double margin = first_stage.is_integer[j] ? 0 : room;
    const auto [lower, upper] = derived[j];
    box[j] = {std::max(box[j].lower, lower - quadratic::times(margin, std::abs(lower))),
              std::min(box[j].upper, upper + quadratic::times(margin, std::abs(upper)))};
  }
  return true;
}

/// It hands the cuts of the last solve to this one, if they still hold.
void inherit(Retained& earlier, Decomposition& shared) {
  const std::uint64_t recourse = shared.context.tree.fingerprint_of_recourse();
  if (std::exchange(earlier.recourse, recourse) != recourse) earlier.cuts.clear();
  shared.inherited = earlier.cuts;
  shared.pool.assign(earlier.cuts.begin(), earlier.cuts.end());
}

void bequeath(const Decomposition& shared, Retained& next) {
  constexpr Index most_cuts = 2000;  // The next master starts with them all.
  next.cuts.assign(shared.pool.end() - std::min(std::ssize(shared.pool), most_cuts),
                   shared.pool.end());
}

}  // namespace

Decomposition::Decomposition(Context& its_context, const RecourseTraits& its_traits)
    : context(its_context),
      traits(its_traits),
      first_stage(first_stage_model(context.tree)),
      recourse(context, traits, first_stage),
      guess(first_stage.variables()),
      budget(first_budget),
      expands_boxes(traits.has_integers && !context.tree.ranks.is_shared() &&
                    expanded_size(context.tree) <= quick_expansion) {
  Model typical = minimised(expand(traits.typical, Naming::none, context.deadline));
  if (traits.has_convex_relaxation) typical = relaxed(std::move(typical));
  const InnerResult found = solve_inner(context, context.deadline, typical, {});
  if (found.value < infinity) std::copy_n(found.x.begin(), guess.size(), guess.begin());
  if (!context.guess.empty()) guess = context.guess;
  cost_size = found.value < infinity ? std::abs(found.value) : context.bracket.units().scale;
  for (Index j = 0; j < first_stage.variables(); ++j) {
    has_whole_links &=
        !traits.is_linking[j] || first_stage.box[j].width() == 0 || first_stage.is_integer[j];
  }
}

void decompose(Context& context, const RecourseTraits& traits) {
  Decomposition shared(context, traits);
  Node root;
  if (!find_root_box(shared.first_stage, root.box, context.deadline))
    return context.bracket.offer_bound(infinity);
  if (context.retained != nullptr) inherit(*context.retained, shared);
  Options options = context.options;
  if (context.command == Command::bound) options.node_limit = 1;
  const std::unique_ptr<search::Search> search = std::make_unique<search::BestFirstSearch<Node>>(
      std::make_unique<FirstStageBrancher>(shared), std::move(root), context.bracket,
      context.memory / 2);
  search::run({&search, 1}, context.bracket, options, context.deadline);
  if (context.retained != nullptr) bequeath(shared, *context.retained);
  if (shared.seems_unbounded)
    context.warn("the problem seems to be unbounded, which only the method expansion can prove");
}

}  // namespace quadbound::scenarios
