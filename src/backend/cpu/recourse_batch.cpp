#include "backend/recourse_batch.hpp"

#include <atomic>

#include "backend/cpu/batches.hpp"
#include "backend/kernels/recourse.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"

namespace quadbound::cpu {
namespace {

struct AtDeadline {
  const Deadline& deadline;

  bool operator()() const { return deadline.passed(); }
};

class CpuRecourseBatch final : public RecourseBatch {
 public:
  CpuRecourseBatch(const RecourseProblems& problems, int threads)
      : problems_(problems), threads_(threads), of_items_(problems.items() * problems.width()) {}

  bool solve(const RecourseQuery& query, std::span<double> tallies,
             const Deadline& deadline) override {
    const Index size = problems_.scenarios() * problems_.shape.own;
    if (std::ssize(decisions_) != size) decisions_ = zeros(size);
    if (query.settling != Settling::none) {
      is_settled_.resize(problems_.scenarios());
      settled_tallies_.resize(of_items_.size());
    }
    const kernels::RecoursePass pass{
        {problems_.shape, {problems_.indices.data()}, {problems_.reals.data()}},
        problems_.scenarios(),
        problems_.run_length,
        problems_.changes->start.data(),
        problems_.changes->column.data(),
        problems_.changes->value.data(),
        problems_.probabilities.data(),
        decisions_.data(),
        query.mode,
        query.limits,
        query.first_stage.data(),
        query.settling,
        query.reach,
        is_settled_.data(),
        settled_tallies_.data()};
    const Index items = divide_up(problems_.items(), query.stride);
    const Index width = problems_.width();
    const auto item_work = static_cast<Index>(problems_.scenario_work()) * problems_.run_length;
    const Index chunk = query.mode == RecourseMode::relaxed ? chunk_for(item_work) : 1;
    std::atomic<bool> is_complete = true;
    for_each_chunk(threads_, items, chunk, [&](Index begin, Index end) {
      if (deadline.passed()) is_complete = false;
      if (is_complete) solve_items(pass, query.stride, begin, end, deadline);
    });
    if (!is_complete) return false;

    std::ranges::fill(tallies, 0);
    for (Index item = 0, group = 0; item < items; ++item) {
      while (item >= first_item_of(group + 1, problems_.groups, items)) ++group;
      for (Index entry = 0; entry < width; ++entry)
        kernels::add_recourse_tally(&tallies[group * width], &of_items_[item * width], entry);
    }
    return true;
  }

  void take_decisions(Vector& decisions) override { decisions.swap(decisions_); }

 private:
  using Solver = kernels::RecourseSolver<kernels::SerialTeam, AtDeadline>;

  void solve_items(const kernels::RecoursePass& pass, Index stride, Index begin, Index end,
                   const Deadline& deadline) {
    const Buffer memory(Solver::reals(problems_.shape));
    std::vector<int> indices(kernels::DualSimplex<kernels::SerialTeam>::indices(problems_.shape));
    const kernels::SerialTeam team;
    const AtDeadline stop{deadline};
    for (Index item = begin; item < end; ++item) {
      Solver(team, pass, stop, {memory.data()}, {indices.data()})
          .solve_item(item * stride, &of_items_[item * problems_.width()]);
    }
  }

  const RecourseProblems& problems_;
  int threads_;
  Vector of_items_;
  Vector decisions_;
  std::vector<unsigned char> is_settled_;
  Vector settled_tallies_;
};

}  // namespace

std::unique_ptr<RecourseBatch> load_recourse_batch(const RecourseProblems& problems, int threads) {
  return std::make_unique<CpuRecourseBatch>(problems, threads);
}

}  // namespace quadbound::cpu
