#include "cuda/dnn_start.hpp"
#include "cuda/launch.cuh"

namespace quadbound::cuda {
namespace {

constexpr Index staging_doubles = Index{4} << 20;

struct MemberStart {
  Index first_run;
  Index end_run;
  const float* saved;
  Index saved_order;
};

struct StartItems {
  DnnData data;
  const MemberStart* starts;
  const Index* first_leaves;       // Each run has one.
  const kernels::Origin* origins;  // Each run has one for each coordinate.
  const double* plan;
  bool forbids_concave_pairs;
  bool is_filled;
  bool is_single;

  __device__ void operator()(const TileTeam& team, Index i, double* shared) const {
    const MemberStart start = starts[i / data.leaves];
    const Index leaf = i % data.leaves;
    Index run = start.first_run;
    while (run + 1 < start.end_run && first_leaves[run + 1] <= leaf) ++run;
    team.for_each(1, [&](int) { data.run_of[i] = static_cast<std::int32_t>(run); });

    const DnnData::Place at = data.place(i);
    kernels::DnnItem<double> item = data.item<double>(at);
    double* const cost = item.state + data.entries();
    if (is_single) item.state = shared + kernels::DnnStarter::scratch_size(data.shape);
    if (!is_filled) {
      kernels::DnnStarter(data.shape, data.tree, leaf)
          .run(team,
               {plan, start.saved, start.saved_order, origins + run * data.shape.order,
                1 / at.member.step, forbids_concave_pairs},
               shared, cost, item.state);
    }
    kernels::dnn_propose(team, data.shape, item,
                         data.outgoing + i * data.outgoing_width(DnnPass::step));
    if (!is_single) return kernels::copy(team, data.vectors_size(), data.basis(i), item.vectors);
    const kernels::DnnItem<float> floats = data.item<float>(at);
    kernels::copy(team, data.entries(), item.state, floats.state);
    kernels::copy(team, data.entries(), cost, floats.state + data.entries());
    kernels::copy(team, data.vectors_size(), data.basis(i), floats.vectors);
  }
};

bool upload_filled(const BatchHome& home, const DnnProblems& problems, const DnnData& data,
                   const Deadline& deadline) {
  const Index items = std::ssize(problems.members) * data.leaves;
  const Index size = Index{2} * data.entries();
  const Index slice = std::clamp<Index>(staging_doubles / size, 1, items);
  Vector staging(slice * size);
  for (Index first = 0; first < items; first += slice) {
    if (deadline.passed()) return false;
    const Index count = std::min(slice, items - first);
    home.host_loop(count, 8 * size, [&](Index k) {
      const Index item = first + k;
      problems.fill(item / data.leaves, item % data.leaves, &staging[k * size + size / 2],
                    &staging[k * size]);
    });
    home.context.upload(data.matrices + first * size, staging.data(),
                        count * size * sizeof(double));
  }
  return true;
}

}  // namespace

Vector lifts_of(const DnnProblems& problems) {
  Vector lifts;
  for (const DnnMember& member : problems.members) {
    for (const DnnRun& run : member.runs) {
      lifts.insert(lifts.end(), run.lift.transposed.begin(), run.lift.transposed.end());
      lifts.insert(lifts.end(), run.lift.basis.begin(), run.lift.basis.end());
    }
  }
  return lifts;
}

bool start_items(const BatchHome& home, const DnnProblems& problems, const DnnData& data,
                 bool is_single, const Deadline& deadline) {
  if (deadline.passed() || (problems.fill && !upload_filled(home, problems, data, deadline)))
    return false;
  std::vector<MemberStart> starts;
  std::vector<Index> first_leaves;
  std::vector<kernels::Origin> origins;
  for (const DnnMember& member : problems.members) {
    starts.push_back(
        {std::ssize(first_leaves), std::ssize(first_leaves) + std::ssize(member.runs),
         member.start.memory_space == &home.context ? member.start.matrices.get() : nullptr,
         member.start.order});
    for (const DnnRun& run : member.runs) {
      first_leaves.push_back(run.first_leaf);
      origins.insert(origins.end(), run.origins.begin(), run.origins.end());
      origins.resize(first_leaves.size() * problems.shape.order);
    }
  }
  Context& context = home.context;
  const DeviceArray<MemberStart> device_starts(context, starts);
  const DeviceArray<Index> device_first_leaves(context, first_leaves);
  const DeviceArray<kernels::Origin> device_origins(context, origins);
  launch_tiles(
      context, std::ssize(starts) * data.leaves, start_tiling(problems.shape, is_single),
      StartItems{data, device_starts.data(), device_first_leaves.data(), device_origins.data(),
                 problems.plan.shares.get(), problems.forbids_concave_pairs,
                 static_cast<bool>(problems.fill), is_single});
  context.synchronize();  // The arrays above are about to be freed.
  return true;
}

}  // namespace quadbound::cuda
