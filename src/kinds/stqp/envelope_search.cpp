// This is branch and bound on the first stage's shares. subdivision.hpp has the bound.

#include <utility>

#include "core/fingerprint.hpp"
#include "kinds/stqp/envelope.hpp"
#include "kinds/stqp/methods.hpp"
#include "kinds/stqp/slopes.hpp"

namespace quadbound::stqp {
namespace {

constexpr Index largest_subdivided_stage = 256;  // A cell holds a matrix of twice this order.
constexpr double most_first_work = 3e10;         // Each stage multiplies the work of one slope.
constexpr Index envelope_batch = 64;             // Their new vertices fill the lanes.
constexpr Index largest_envelope_batch = 4096;
constexpr double leaves_per_core = 4000;       // A batch gives each core of a device so many.
constexpr double worthwhile_gain = 0.1;        // A vertex must gain this share of the gap allowed.
constexpr double first_shortfall_share = 0.1;  // The first bound lacks about this much of a value.

class EnvelopeBrancher final : public search::Brancher<Cell> {
 public:
  explicit EnvelopeBrancher(Context& context)
      : context_(context),
        model_(context.model),
        problem_(model_.root(), 0, {}, 1),
        slopes_(context) {}

  [[nodiscard]] Cell root() const { return problem_.whole(); }
  [[nodiscard]] Index batch_size() const override {
    const double cores = context_.tree_backend.speed(Precision::fp64);
    if (cores == 1) return envelope_batch;
    const auto leaves = static_cast<double>(model_.spread_of_leaves().most);
    return std::clamp(static_cast<Index>(cores * leaves_per_core / leaves), envelope_batch,
                      largest_envelope_batch);
  }
  [[nodiscard]] double entry_work() const override {
    return model_.stages() > 2 ? first_slopes_work(model_) : 0;
  }
  [[nodiscard]] double bytes(const Cell& cell) const override {
    return static_cast<double>(16 + cell.vertices.capacity() * sizeof(Subdivision::Vertex));
  }
  [[nodiscard]] double shared_bytes() const override { return problem_.bytes(); }

  [[nodiscard]] std::string name() const override { return "cells"; }
  void transfer(Archive& archive, Cell& cell) const override { problem_.transfer(archive, cell); }

  search::Expansion<Cell> expand(std::vector<search::Region<Cell>> batch,
                                 const search::Pause& /*pause*/) override {
    search::Expansion<Cell> expansion;
    if (take_over_prisms(expansion)) return expansion;
    std::vector<search::Region<Cell>> ready;
    std::vector<search::Region<Cell>> waiting;
    for (search::Region<Cell>& region : batch) {
      const bool is_ready = problem_.require(region.node, shortfall_of(region.bound));
      (is_ready ? ready : waiting).push_back(std::move(region));
    }
    // The host bounds the cells that have their slopes while the device finds those of the others.
    const bool has_slopes = find_slopes([&] { relax(std::exchange(ready, {}), expansion); });
    relax(ready, expansion);
    if (!has_slopes) {
      std::ranges::move(waiting, std::back_inserter(expansion.open));
      return expansion;
    }
    try_best_vertex();
    relax(waiting, expansion);
    expansion.work += model_.ranks().sum_of(slopes_.take_work());
    return expansion;
  }

 private:
  [[nodiscard]] double shortfall_of(double bound) const {
    const double value = context_.bracket.value();
    return std::max(bound > -infinity ? value - bound : first_shortfall_share * std::abs(value),
                    context_.bracket.allowed_gap(value));
  }

  void relax(const std::vector<search::Region<Cell>>& cells, search::Expansion<Cell>& expansion) {
    // Slopes and vertices are rounded at each stage.
    const double margin = 2 * static_cast<double>(model_.stages()) * model_.rounding_margin();
    const proof::Bracket& bracket = context_.bracket;
    Subdivision::Targets targets =
        slopes_.targets(bracket.value(), bracket.value() - bracket.cutoff());
    targets.cutoff = std::min(targets.cutoff + margin, targets.value - targets.negligible);
    for (const auto& [bound, cell] : cells) {
      Subdivision::Outcome outcome = problem_.relax(cell, targets);
      expansion.work += outcome.work;
      if (outcome.children.empty()) expansion.settle(bound, outcome.bound - margin);
      for (Cell& child : outcome.children)
        expansion.add(bound, outcome.bound - margin, std::move(child));
    }
  }

  /// It may run `meanwhile`, before any slope changes.
  bool find_slopes(const std::function<void()>& meanwhile) {
    const std::vector<Subdivision::Vertex> vertices = problem_.take_requests();
    if (vertices.empty()) return true;
    ChildQueries queries{.meanwhile = meanwhile};
    for (const Subdivision::Vertex vertex : vertices)
      queries.add(0, Vector{1}, problem_, vertex, model_.root().size);
    Vector sums(2 * vertices.size());
    if (const auto slopes = slopes_.solve(0, queries)) {
      for (std::size_t k = 0; k < vertices.size(); ++k) {
        sums[2 * k] = (*slopes)[k].lower;
        sums[2 * k + 1] = (*slopes)[k].upper;
      }
    }
    model_.ranks().sum(sums, fingerprint_of(queries.paths));
    if (context_.deadline.reason()) return false;
    for (std::size_t k = 0; k < vertices.size(); ++k)
      problem_.record(vertices[k], {sums[2 * k], sums[2 * k + 1]});
    return true;
  }

  void try_best_vertex() {
    const double value = problem_.best_value();
    const double gain = worthwhile_gain * context_.bracket.allowed_gap(value);
    if (!(value < std::min(context_.bracket.value() - gain, last_tried_))) return;
    last_tried_ = value;
    Vector shares(model_.root().shares());
    problem_.write_shares(problem_.best(), shares);
    improve(context_,
            {slopes_.complete(std::move(shares), problem_.accuracy_for(problem_.best()))});
  }

  /// Checkpoints of 0.3 and before hold prisms: a simplex of directions times a range of masses.
  /// Their staircases take the place of the first cell.
  bool take_over_prisms(search::Expansion<Cell>& expansion) {
    search::Checkpoint* const checkpoint = context_.bracket.checkpoint();
    const Index size = model_.root().size;
    const auto read = [&](Archive& archive) {
      double work = 0;
      archive(expansion.settled, work);
      for (Index left = archive.count(0); left > 0; --left) {
        double bound = 0;
        std::vector<Vector> directions(size, Vector(size));
        std::array<Vector, 2> slopes;
        std::array<double, 2> masses{};
        bool is_root = false;
        archive(bound);
        for (Vector& direction : directions) archive.same_size(direction);
        archive(slopes, masses, work, is_root);
        for (Index step = 0; step < size; ++step)
          expansion.open.push_back({bound, stair(directions, masses, step)});
      }
    };
    return checkpoint != nullptr && checkpoint->take("envelope", read);
  }

  Cell stair(const std::vector<Vector>& directions, std::array<double, 2> masses, Index step) {
    Cell cell{.core = static_cast<std::int32_t>(directions.size() + 1)};
    for (Index k = 0; k < cell.core; ++k) {
      const double mass = masses[k > step ? 1 : 0];
      Vector shares = directions[k > step ? k - 1 : k];
      for (double& share : shares) share *= 1 - mass;
      shares.push_back(mass);
      cell.vertices.push_back(problem_.vertex_at(shares));
    }
    return cell;
  }

  Context& context_;
  const Model& model_;
  mutable Subdivision problem_;  // Reading a cell adds its vertices.
  SlopeSolver slopes_;
  double last_tried_ = infinity;
};

}  // namespace

std::unique_ptr<search::Search> make_envelope_search(Context& context) {
  const Model& model = context.model;
  const auto is_too_wide = [](const StageView& stage) {
    return !stage.is_last && stage.size > largest_subdivided_stage;
  };
  if (model.stages() < 2 || model.has_limits() || std::ranges::any_of(model.tree(), is_too_wide) ||
      !can_bound_slopes(model) ||
      (model.stages() > 2 && first_slopes_work(model) > most_first_work))
    return nullptr;
  auto brancher = std::make_unique<EnvelopeBrancher>(context);
  Cell root = brancher->root();
  return std::make_unique<search::BestFirstSearch<Cell>>(std::move(brancher), std::move(root),
                                                         context.bracket, context.memory / 8);
}

}  // namespace quadbound::stqp
