// This is branch and bound on the faces of the polytope, for one stage with limits.

#include "backend/kernels/path_search.hpp"
#include "core/parallel.hpp"
#include "kinds/stqp/methods.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index most_items = 300;  // A relaxation of so many decisions takes a tenth of a second.
constexpr Index face_batch = 8;    // So many nodes keep the threads busy.
constexpr double walk_budget = 2e6;

/// A node is the record of a kernels::FaceNode.
class FaceBrancher final : public search::Brancher<Vector> {
 public:
  FaceBrancher(Context& context, Index rows)
      : context_(context),
        memory_(kernels::PathProblem::scratch_size(context.model.root().size, rows)) {
    kernels::Carver<double> memory{memory_.data()};
    problem_ = kernels::PathProblem(context.model.tree().data(), 1, 0, memory).view();
  }

  [[nodiscard]] Vector root() const { return run({}, 0).open.front().node; }
  [[nodiscard]] Index batch_size() const override { return face_batch; }
  [[nodiscard]] double bytes(const Vector& node) const override {
    return static_cast<double>(sizeof(double) * node.size());
  }

  [[nodiscard]] std::string name() const override { return "faces"; }
  void transfer(Archive& archive, Vector& node) const override { archive.same_size(node); }

  search::Expansion<Vector> expand(std::vector<search::Region<Vector>> batch,
                                   const search::Pause& /*pause*/) override {
    const std::optional<Index> limit = context_.options.iteration_limit;
    std::vector<Walk> walks(batch.size());
    parallel_for(context_.threads, std::ssize(batch), [&](Index k) {
      walks[k] = run(batch[k].node, limit ? static_cast<double>(*limit) + 1 : walk_budget);
    });

    search::Expansion<Vector> expansion;
    const double margin = context_.model.rounding_margin();
    for (std::size_t k = 0; k < batch.size(); ++k) {
      Walk& walk = walks[k];
      // The descent mends what the point misses of the rows.
      if (walk.value < context_.bracket.value())
        improve(context_, {context_.worker().store({walk.point})});
      expansion.work += walk.work;
      expansion.settle(batch[k].bound, walk.searched_bound - margin);
      for (auto& [bound, node] : walk.open)
        expansion.add(batch[k].bound, bound - margin, std::move(node));
    }
    return expansion;
  }

 private:
  struct Walk {
    double searched_bound = -infinity;
    double work = 0;
    double value = infinity;
    Vector point;
    std::vector<search::Region<Vector>> open;
  };

  /// An empty node stands for the whole polytope.
  [[nodiscard]] Walk run(const Vector& node, double budget) const {
    Vector scratch(kernels::FaceSearch::scratch_size(problem_.size, problem_.rows));
    kernels::FaceSearch search(problem_, {scratch.data()});
    std::ranges::copy(node, search.open_node(0).record);
    const proof::Bracket& bracket = context_.bracket;
    search.value = bracket.value();
    search.run(search.value < infinity ? bracket.allowed_gap(search.value) / 2 : 0, budget);

    Walk walk{search.searched_bound(), search.work()};
    if (search.best() != nullptr) {
      walk.value = search.value;
      walk.point.assign(search.best(), search.best() + problem_.size);
    }
    for (int k = 0; k < search.open_nodes(); ++k) {
      const kernels::FaceNode open = search.open_node(k);
      walk.open.push_back(
          {open.bound() - search.margin(),
           {open.record, open.record + kernels::FaceNode::record_size(open.items)}});
    }
    return walk;
  }

  Context& context_;
  Vector memory_;  // The problem lies here.
  kernels::PolytopeProblem problem_{};
};

}  // namespace

std::unique_ptr<search::Search> make_face_search(Context& context) {
  const Index rows = kernels::PathProblem::rows_of(context.model.tree().data(), 1);
  if (context.model.root().size + rows > most_items) return nullptr;
  auto brancher = std::make_unique<FaceBrancher>(context, rows);
  Vector root = brancher->root();
  return std::make_unique<search::BestFirstSearch<Vector>>(std::move(brancher), std::move(root),
                                                           context.bracket, context.memory / 8);
}

}  // namespace quadbound::stqp
