#include "backend/kernels/recourse.hpp"
#include "backend/recourse_batch.hpp"
#include "cuda/device_array.hpp"
#include "cuda/launch.cuh"
#include "cuda/recourse_batch.hpp"

namespace quadbound::cuda {
namespace {

/// The host looks at the deadline between launches, and a budget bounds each search.
struct NeverStop {
  __device__ bool operator()() const { return false; }
};

struct SolveRuns {
  kernels::RecoursePass pass;
  double* memory;
  int* index_memory;
  double* tallies;
  Index reals;
  Index indices;
  Index first_item;
  Index stride;

  template <class Team>
  __device__ void operator()(const Team& team, Index slot, double* /*shared*/) const {
    const NeverStop stop;
    const Index item = first_item + slot;
    kernels::RecourseSolver<Team, NeverStop>(team, pass, stop, {memory + slot * reals},
                                             {index_memory + slot * indices})
        .solve_item(item * stride,
                    tallies + item * kernels::recourse_width(pass.program.first_stage));
  }
};

}  // namespace

template <>
struct Residents<SolveRuns> {
  static constexpr int threads = usual_block_team;
};

namespace {

/// A thread has one entry of one group, and adds its items in order.
struct SumRuns {
  const double* of_items;
  double* of_groups;
  Index items;
  Index groups;
  Index width;

  __device__ void operator()(Index k) const {
    const Index group = k / width;
    const Index end = first_item_of(group + 1, groups, items);
    for (Index item = first_item_of(group, groups, items); item < end; ++item)
      kernels::add_recourse_tally(of_groups + group * width, of_items + item * width, k % width);
  }
};

class DeviceRecourseBatch final : public RecourseBatch {
 public:
  DeviceRecourseBatch(Context& context, const RecourseProblems& problems)
      : context_(context),
        problems_(problems),
        reals_each_(kernels::RecourseSolver<kernels::SerialTeam, NeverStop>::reals(problems.shape)),
        indices_each_(kernels::DualSimplex<kernels::SerialTeam>::indices(problems.shape)),
        indices_(context, problems.indices),
        reals_(context, problems.reals),
        change_start_(context, problems.changes->start),
        change_place_(context, problems.changes->column),
        change_value_(context, problems.changes->value),
        probabilities_(context, problems.probabilities),
        decisions_(context, problems.scenarios() * problems.shape.own),
        query_(context, 3 * Index{problems.shape.first_stage}),
        of_items_(context, problems.items() * problems.width()),
        of_groups_(context, problems.groups * problems.width()) {
    constexpr Index items_per_multiprocessor = 128;
    const double fitting =
        context.spare_bytes() / 2 / static_cast<double>(8 * reals_each_ + 4 * indices_each_);
    const Index wanted =
        std::min(problems.items(), items_per_multiprocessor * context.multiprocessors());
    slots_ = std::max<Index>(1, static_cast<Index>(std::min(fitting, static_cast<double>(wanted))));
    memory_ = {context, slots_ * reals_each_};
    index_memory_ = {context, slots_ * indices_each_};
  }

  bool solve(const RecourseQuery& query, std::span<double> tallies,
             const Deadline& deadline) override {
    context_.activate();
    query_.upload(query.first_stage);
    if (query.settling != Settling::none && is_settled_.size() == 0) {
      settled_tallies_ = {context_, of_items_.size()};
      settled_tallies_.set_to_zero();
      is_settled_ = {context_, problems_.scenarios()};
      is_settled_.set_to_zero();
    }
    const kernels::RecoursePass pass{{problems_.shape, {indices_.data()}, {reals_.data()}},
                                     problems_.scenarios(),
                                     problems_.run_length,
                                     change_start_.data(),
                                     change_place_.data(),
                                     change_value_.data(),
                                     probabilities_.data(),
                                     decisions_.data(),
                                     query.mode,
                                     query.limits,
                                     query_.data(),
                                     query.settling,
                                     query.reach,
                                     is_settled_.data(),
                                     settled_tallies_.data()};
    const Index items = divide_up(problems_.items(), query.stride);
    for (Index first = 0; first < items; first += slots_) {
      if (first > 0) context_.synchronize();
      if (deadline.passed()) return false;
      launch_teams(context_, std::min(slots_, items - first), team_for(problems_.shape.variables()),
                   SolveRuns{pass, memory_.data(), index_memory_.data(), of_items_.data(),
                             reals_each_, indices_each_, first, query.stride});
    }
    of_groups_.set_to_zero();
    launch_threads(
        context_, of_groups_.size(),
        SumRuns{of_items_.data(), of_groups_.data(), items, problems_.groups, problems_.width()});
    of_groups_.download(tallies);
    return true;
  }

  void take_decisions(Vector& decisions) override {
    context_.activate();
    Vector fetched(decisions_.size());  // A fault must leave the earlier decisions whole.
    decisions_.download(fetched);
    decisions = std::move(fetched);
  }

 private:
  Context& context_;
  const RecourseProblems& problems_;
  Index reals_each_;
  Index indices_each_;
  Index slots_ = 1;  // So many items run in one launch.
  DeviceArray<int> indices_;
  DeviceArray<double> reals_;
  DeviceArray<int> change_start_;
  DeviceArray<int> change_place_;
  DeviceArray<double> change_value_;
  DeviceArray<double> probabilities_;
  DeviceArray<double> decisions_;
  DeviceArray<double> query_;
  DeviceArray<double> of_items_;
  DeviceArray<double> of_groups_;
  DeviceArray<unsigned char> is_settled_;
  DeviceArray<double> settled_tallies_;
  DeviceArray<double> memory_;
  DeviceArray<int> index_memory_;
};

}  // namespace

std::unique_ptr<RecourseBatch> load_recourse_batch(Context& context,
                                                   const RecourseProblems& problems) {
  context.activate();
  return std::make_unique<DeviceRecourseBatch>(context, problems);
}

}  // namespace quadbound::cuda
