#pragma once

// This is the order of the passes in a round of Halpern steps, for both back ends. A Runner has
//
//   Array<T>, array_of(values), zeros(count)    memory, with data(), upload() and download()
//   Matrix, load(rows, columns)                 a sparse matrix
//   for_each(items, task)                       a task on every entry of every member
//   multiply(matrix, vectors, task)             a task on every entry of a product
//   add_up(matrix, vectors, task, reports)      the same, with a sum for each member
//   step_cones(task)
//   run(steps, step)                            calls step(0), step(1) and so on, or replays that

#include <algorithm>
#include <optional>

#include "backend/halpern_batch.hpp"
#include "backend/kernels/halpern_cones.hpp"

namespace quadbound {

template <class Runner>
class HalpernRounds final : public HalpernBatch {
 public:
  template <class... Arguments>
  explicit HalpernRounds(const HalpernProblems& problems, Arguments&&... arguments)
      : runner_(problems, std::forward<Arguments>(arguments)...),
        n_(problems.variables()),
        m_(problems.rows->count()),
        members_(problems.members),
        round_length_(problems.round_length),
        rows_(runner_.load(*problems.rows, n_)),
        columns_(runner_.load(problems.columns(), m_)) {
    if (problems.coupled->entries() > 0) coupled_.emplace(runner_.load(*problems.coupled, n_));
    view_ = {.members = members_,
             .scalar_rows = problems.cones.empty() ? m_ : problems.cones[0].first_row,
             .controls = runner_.controls().data(),
             .squares = copy_of(problems.squares),
             .row_weights = copy_of(problems.row_weights),
             .cost = copy_of(problems.cost),
             .lower = copy_of(problems.lower),
             .upper = copy_of(problems.upper),
             .row_lower = copy_of(problems.row_lower),
             .row_upper = copy_of(problems.row_upper),
             .x = part_from(problems.x),
             .y = part_from(problems.y),
             .reflected = zeros(n_),
             .pull = zeros(n_)};
    view_.cone_rows = m_ - view_.scalar_rows;
    view_.slacks = zeros(view_.cone_rows);
    if (coupled_) {
      view_.shadow = part_from(problems.x);
      view_.curvature = zeros(n_);
      view_.anchor_curvature = zeros(n_);
    }
    lay_out_cones(problems.cones);
  }

  [[nodiscard]] bool is_on_gpu() const override { return Runner::is_on_gpu; }

  Norms estimate_norms(Index steps) override {
    // No symmetry of a problem makes this start orthogonal to a singular vector.
    Vector start(n_ * members_);
    for (Index e = 0; e < std::ssize(start); ++e)
      start[e] = static_cast<double>((e / members_ + 3) * 7919 % 1009) - 400;
    const auto power = [&](auto& first, double* between, auto& second) {
      array_at(view_.pull).upload(start);
      double length = 1;
      for (Index k = 0; k < steps && length > 0 && !runner_.is_overdue(); ++k) {
        std::vector<HalpernReport> sums(members_);
        runner_.multiply(first, view_.pull, kernels::StoreProduct{between, 1 / length});
        runner_.add_up(second, between, kernels::MeasureProduct{view_.pull, 1}, sums);
        length = std::sqrt(sums[0].primal_way);
      }
      return std::sqrt(length);
    };
    return {power(rows_, view_.y.change, columns_),
            coupled_ ? power(*coupled_, view_.reflected, *coupled_) : 0};
  }

  bool run_round(std::span<const HalpernControl> controls,
                 std::span<HalpernReport> reports) override {
    runner_.activate();
    runner_.controls().upload(controls);
    const auto goes_on = [](const HalpernControl& control) {
      return control.action == HalpernControl::Action::go_on;
    };
    if (!std::ranges::all_of(controls, goes_on)) restart();
    if (runner_.is_overdue() || !runner_.run(round_length_, [this](Index k) { step(k); }))
      return false;
    std::ranges::fill(reports, HalpernReport{});
    if (coupled_)
      runner_.multiply(*coupled_, view_.x.latest, kernels::StoreProduct{view_.curvature, 1});
    runner_.add_up(columns_, view_.y.latest, kernels::ReportColumn{view_}, reports);
    runner_.add_up(rows_, view_.x.latest, kernels::ReportRow{view_}, reports);
    return true;
  }

  Vector read(Part part) override {
    runner_.activate();
    Vector values((part == Part::x ? n_ : m_) * members_);
    if (values.empty()) return values;
    array_at(part == Part::x   ? view_.x.latest
             : part == Part::y ? view_.y.latest
                               : view_.y.saved)
        .download(values);
    return values;
  }

 private:
  using Array = typename Runner::template Array<double>;

  double* copy_of(Values values) { return arrays_.emplace_back(runner_.array_of(values)).data(); }
  double* zeros(Index items) { return copy_of(Vector(items * members_)); }
  Array& array_at(const double* data) { return *std::ranges::find(arrays_, data, &Array::data); }
  kernels::HalpernPart part_from(Values start) {
    return {copy_of(start), copy_of(start), copy_of(start), copy_of(start), copy_of(start)};
  }

  void lay_out_cones(std::vector<kernels::ConeView> cones) {
    Index size = 0;
    for (kernels::ConeView& cone : cones) {
      if (cone.kind != kernels::ConeKind::semidefinite) continue;
      cone.vectors = size;
      cone.scratch = size + cone.order * cone.order;
      size = cone.scratch + kernels::semidefinite_scratch_size(cone.order);
    }
    Vector matrices(size * members_);
    for (const kernels::ConeView& cone : cones) {
      for (Index k = 0; k < members_ * cone.order && cone.kind == kernels::ConeKind::semidefinite;
           ++k)
        matrices[k / cone.order * size + cone.vectors + k % cone.order * (cone.order + 1)] = 1;
    }
    cones_ = runner_.array_of(std::span<const kernels::ConeView>(cones));
    cone_task_ = {view_, 0, cones_.data(), std::ssize(cones), copy_of(matrices), size};
  }

  void restart() {
    runner_.for_each(n_, kernels::RestartPart{view_.x, false});
    runner_.for_each(m_, kernels::RestartPart{view_.y, true});
    if (!coupled_) return;
    runner_.for_each(n_, kernels::RestartPart{view_.shadow, false});
    runner_.multiply(*coupled_, view_.x.anchor, kernels::StoreProduct{view_.anchor_curvature, 1});
  }

  void step(Index k) {
    using namespace kernels;
    const auto steps = static_cast<double>(k);
    if (!coupled_ && view_.cone_rows == 0 && k + 1 < round_length_) {
      runner_.multiply(columns_, view_.y.now, StepColumn<true>{view_, steps});
      return runner_.multiply(rows_, view_.reflected, StepRow<true>{view_, steps});
    }
    if (coupled_) runner_.multiply(*coupled_, view_.shadow.now, StoreProduct{view_.curvature, 1});
    runner_.multiply(columns_, view_.y.now, StepColumn<false>{view_, steps});
    if (coupled_) runner_.multiply(*coupled_, view_.shadow.change, CorrectForShadow{view_});
    runner_.multiply(rows_, view_.reflected, StepRow<false>{view_, steps});
    cone_task_.steps = steps;
    if (view_.cone_rows > 0) runner_.step_cones(cone_task_);
    if (coupled_) runner_.multiply(columns_, view_.y.change, StepShadow{view_, steps});
  }

  Runner runner_;
  Index n_;
  Index m_;
  Index members_;
  Index round_length_;
  typename Runner::Matrix rows_;
  typename Runner::Matrix columns_;
  std::optional<typename Runner::Matrix> coupled_;
  std::vector<Array> arrays_;
  typename Runner::template Array<kernels::ConeView> cones_;
  kernels::HalpernView view_{};
  kernels::StepCones cone_task_{};
};

}  // namespace quadbound
