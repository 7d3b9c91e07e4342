#include "support/ranks.hpp"

#include <algorithm>
#include <barrier>
#include <numeric>
#include <thread>

#include <catch2/catch.hpp>

#include "linalg/fields.hpp"

namespace quadbound::test {
namespace {

struct Meeting {
  explicit Meeting(int count) : gate(count), offers(count) {}

  std::barrier<> gate;
  std::vector<std::vector<double>> offers;
  Listener listen;
};

struct Seat {
  Meeting* meeting;
  int rank;
};

/// Fails if the ranks disagree on the count, as they also do once one has left.
int reduce_among_threads(double* values, int count, int operation, void* data) {
  const Seat seat = *static_cast<Seat*>(data);
  Meeting& meeting = *seat.meeting;
  if (meeting.listen) meeting.listen(seat.rank, count);
  meeting.offers[seat.rank].assign(values, values + count);
  meeting.gate.arrive_and_wait();
  const bool agree = std::ranges::all_of(
      meeting.offers, [&](const auto& offer) { return std::ssize(offer) == count; });
  for (int k = 0; agree && k < count; ++k) {
    values[k] = operation == QUADBOUND_SUM ? 0 : infinity;
    for (const std::vector<double>& offer : meeting.offers)
      values[k] = operation == QUADBOUND_SUM ? values[k] + offer[k] : std::min(values[k], offer[k]);
  }
  meeting.gate.arrive_and_wait();
  return agree ? 0 : 1;
}

std::string thrown_by(const std::function<void()>& call) {
  try {
    call();
    return "";
  } catch (const InputError& error) {
    return std::string("input: ") + error.what();
  } catch (const ResourceError& error) {
    return std::string("resource: ") + error.what();
  } catch (const Error& error) {
    return std::string("error: ") + error.what();
  } catch (const std::exception& error) {
    return std::string("foreign: ") + error.what();
  }
}

}  // namespace

std::vector<std::string> on_ranks(int count, const std::function<void(const Communicator&)>& work,
                                  const Listener& listen) {
  Meeting meeting(count);
  meeting.listen = listen;
  std::vector<std::string> errors(count);
  std::vector<std::jthread> threads(count);
  for (int rank = 0; rank < count; ++rank) {
    threads[rank] = std::jthread([&, rank] {
      Seat seat{&meeting, rank};
      errors[rank] = thrown_by([&] {
        work({rank, count, rank, count, reduce_among_threads, &seat});
      });
      meeting.offers[rank].clear();
      meeting.gate.arrive_and_drop();
    });
  }
  threads.clear();
  return errors;
}

stqp::sharded::Share share_of(const stqp::Problem& problem, const std::vector<Index>& counts,
                              int rank) {
  stqp::sharded::Share share{problem};
  share.problem.stages.clear();
  for (const stqp::Stage& whole : problem.stages) {
    stqp::Stage& stage = share.problem.stages.emplace_back();
    std::vector<Index> nodes(share.nodes.empty() ? counts[rank] : 0);
    std::iota(nodes.begin(), nodes.end(),
              std::accumulate(counts.begin(), counts.begin() + rank, Index{0}));
    for (Index k = 0; !share.nodes.empty() && k < std::ssize(whole.parent); ++k) {
      const auto parent = std::ranges::find(share.nodes.back(), whole.parent[k]);
      if (parent == share.nodes.back().end()) continue;
      nodes.push_back(k);
      stage.parent.push_back(parent - share.nodes.back().begin());
    }
    stage.B = select_rows(whole.B, nodes);
    stage.C = select_rows(whole.C, nodes);
    if (!whole.c.empty()) stage.c = select_rows(whole.c, nodes);
    const auto own = [&](const Array& limit, std::size_t axes_by_node) {
      return limit.shape().size() == axes_by_node ? select_rows(limit, nodes) : limit;
    };
    stage.lower = own(whole.lower, 2);
    stage.upper = own(whole.upper, 2);
    stage.rows = {own(whole.rows.A, 3), own(whole.rows.lower, 2), own(whole.rows.upper, 2)};
    for (const Index k : nodes) {
      if (!whole.probabilities.empty()) stage.probabilities.push_back(whole.probabilities[k]);
    }
    share.nodes.push_back(std::move(nodes));
  }
  return share;
}

stqp::Result solve_on_ranks(const stqp::Problem& problem, const std::vector<Index>& counts,
                            const SolveShare& solve, const Listener& listen) {
  const auto size = static_cast<int>(counts.size());
  std::vector<stqp::Result> results(size);
  const auto solve_own = [&](const Communicator& ranks) {
    results[ranks.rank] = solve(share_of(problem, counts, ranks.rank).problem, ranks);
  };
  REQUIRE(on_ranks(size, solve_own, listen) == std::vector<std::string>(size));
  stqp::Result whole = results[0];
  for (const stqp::Result& own : results) {
    CHECK((own.status == whole.status && own.objective == whole.objective &&
           own.bound == whole.bound));
    CHECK((own.nodes == whole.nodes && own.ranks == size && own.solution.x == whole.solution.x));
  }
  for (std::size_t d = 0; d < whole.solution.y.size(); ++d) {
    const Array::Shape& shape = problem.stages[d].C.shape();
    std::vector<double> decisions(shape[0] * shape[1]);
    for (int rank = 0; rank < size; ++rank) {
      const std::vector<Index> nodes = share_of(problem, counts, rank).nodes[d];
      const Array& own = results[rank].solution.y[d];
      REQUIRE(own.shape() == Array::Shape{std::ssize(nodes), shape[1]});
      for (Index k = 0; k < std::ssize(nodes); ++k)
        std::copy_n(&own.values()[k * shape[1]], shape[1], &decisions[nodes[k] * shape[1]]);
    }
    whole.solution.y[d] = {{shape[0], shape[1]}, decisions};
  }
  if (whole.objective) {  // the ranks have added it up in another order
    const double objective = evaluate(problem, whole.solution).objective;
    CHECK(objective == Approx(*whole.objective).epsilon(1e-13).margin(1e-14));
  }
  return whole;
}

stqp::Result solve_on_ranks(const stqp::Problem& problem, const std::vector<Index>& counts,
                            const Options& options) {
  return solve_on_ranks(problem, counts,
                        [&](const stqp::Problem& share, const Communicator& ranks) {
                          return stqp::sharded::solve(share, ranks, options);
                        });
}

}  // namespace quadbound::test
