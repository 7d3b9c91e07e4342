#pragma once

// This lists the methods for scenario trees. Each is in the file of its name.

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "engine/search/search.hpp"
#include "engine/solve/scaffold.hpp"
#include "kinds/stqp/context.hpp"

namespace quadbound::stqp {

/// The bounds hold for the whole model, with rounding allowed for.
ClosedForms closed_form_bounds(Context& context);

/// It offers the best of the three bounds, and records them as details.
void bound_in_closed_form(Context& context);

/// If Cholesky factorisations prove that every path's problem is convex, so is the whole, and the
/// tangent at the incumbent gives a bound. It gives up at the first path that is not convex. It
/// returns whether the problem was proved convex. Under limits the convex engines give the bound.
bool bound_by_convexity(Context& context);

/// It descends from all plans at once and offers the best. It is true if that is an improvement.
bool improve(Context& context, std::vector<StoredPlan> plans);

enum class Effort { brief, thorough };

/// It descends from the incumbent, if there is one, and from `options.starts` seeded points; by
/// default, from as many as the effort allows. Without limits it always leaves an incumbent.
void search_locally(Context& context, Effort effort);

/// It starts from the incumbent if there is one, and otherwise from the point with equal decisions.
void pairwise_frank_wolfe(Context& context);

/// It also starts from random points: 100 in all, unless `options.starts` says otherwise.
void pairwise_frank_wolfe_multistart(Context& context);

/// This is the vertex bound of section 3.2 of Bomze, Gabl, Maggioni and Pflug: the best point at
/// which all scenarios give their mass to the same decision. Each choice of that decision, in any
/// stage, is a deterministic problem in the first stage. With no scenarios, it is the best vertex.
void search_common_recourse(Context& context);

/// This is the chain of bounds of section 4.3 of Bomze, Gabl, Maggioni and Pflug. Its first level
/// solves each scenario alone (wait and see). Each further level joins `options.group_size` groups
/// of the one before, at random, until one group is left or `levels` are done. Each group is solved
/// by the default method, and counts with its proven bound.
void bound_by_dissection(Context& context, Index levels);

/// It says whether a relaxation of this shape can be solved. If not, records why in the context.
bool dnn_fits(Context& context, const kernels::DnnShape& shape, TreeView tree);

/// It iterates on one relaxation until its bound is within the gap tolerance of its value. `round`
/// gives the rounded point, and perhaps others to descend from; none if the deadline has passed.
void solve_relaxation(Context& context, const DnnProblems& problems,
                      const std::function<std::vector<StoredPlan>(DnnBatch&)>& round);

/// This is the scalable bound of Bomze, Gabl, Maggioni and Pflug (Theorem 5), with a block for each
/// scenario. It needs an incumbent. It returns false if it does not fit.
bool bound_by_dnn(Context& context);

/// This is Burer's relaxation (Theorem 4 of Bomze, Gabl, Maggioni and Pflug), with one block for
/// all decisions of the tree. It needs an incumbent. It returns false if it does not fit.
bool bound_by_full_dnn(Context& context);

/// This is branch and bound on batches of DNN relaxations, for a tree of any depth. It splits the
/// range of a first-stage coordinate, or of one inside a scenario once the first stage has settled.
/// It needs an incumbent. It returns null if the relaxation does not fit.
std::unique_ptr<search::Search> make_dnn_search(Context& context);

/// It offers the bound for the whole first-stage simplex, for a tree of any depth. It returns false
/// if the blocks are too large.
bool bound_by_envelope(Context& context);

/// It subdivides the first stage. Subtrees are solved alone, so gaps inside them never multiply. It
/// returns null for one stage, for limits, for large blocks, and for a tree so deep that one slope
/// takes long.
std::unique_ptr<search::Search> make_envelope_search(Context& context);

/// This runs SupportWalk as a branch and bound, for a deterministic problem. It returns null for
/// any other, or if the matrix is too large to hold dense.
std::unique_ptr<search::Search> make_support_search(Context& context);

/// This is its form under limits, which runs kernels::FaceSearch.
std::unique_ptr<search::Search> make_face_search(Context& context);

/// It hands a tree with limits to the global solver. It returns false if that does not fit.
bool solve_expanded(Context& context, std::optional<Index> node_limit);

/// It offers the closed form, and the point of a brief local search.
void start_cheaply(Context& context);

/// The default finds a point, the cheap bounds, and then runs all searches in turns.
void solve_globally(Context& context);

/// This is what a solve of a part of the problem found, in the part's internal units.
struct PartResult {
  double bound;
  double value;
  Plan plan;
  Index nodes;
};

/// It runs the default method on a model of its own, with the context's limits and tolerances but
/// without its progress reports. `share` is the fraction of the memory that it may use. Parts are
/// small and run side by side, so they stay on the CPU.
PartResult solve_part(const Context& context, const Model& part, double share);

enum class Work {
  search,     ///< It branches, and so is no method of `bound`.
  on_device,  ///< It uses the back end.
  on_host,
};

inline constexpr Index any_depth = std::numeric_limits<Index>::max();

struct Method {
  std::string_view name;
  Work work;
  void (*run)(Context&);
  std::array<Index, 2> stages{1, any_depth};  ///< These are the fewest and the most.
  bool is_search = work == Work::search;
};

/// It throws an InputError unless the method applies to the problem.
Method choose_method(const std::string& name, Command command, const CheckedProblem& problem);

MethodNames method_names();

Result run(const Problem& problem, const Call& call, const Solution* start = nullptr);

}  // namespace quadbound::stqp
