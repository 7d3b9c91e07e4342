#include <cmath>

#include "front/answer.hpp"
#include "front/capi/handles.hpp"
#include "kinds/explanation.hpp"

using namespace quadbound;
using namespace quadbound::capi;

namespace {

const quadbound_communicator* communicator_in(const quadbound_options* options) {
  return options != nullptr && options->communicator ? &*options->communicator : nullptr;
}

/// It turns a handle of options into requests, for the length of one call.
class Requester {
 public:
  explicit Requester(const quadbound_options* options)
      : chosen_(options != nullptr ? *options : defaults_),
        relay_(chosen_.stop.get_token(), [this] { stop_.request_stop(); }) {}

  [[nodiscard]] formats::Json values() const { return chosen_.values.view(); }

  void complete(front::Request& request) {
    request.start = chosen_.start;
    if (chosen_.first_stage) request.first_stage = chosen_.first_stage;
    request.communicator = communicator_in(&chosen_);
    request.options.stop = stop_.get_token();
    if (chosen_.on_progress == nullptr) return;
    request.options.on_progress = [this](const Progress& now) {
      const quadbound_progress progress{now.nodes, now.objective.value_or(NAN),
                                        now.bound.value_or(NAN), now.gap.value_or(NAN),
                                        now.seconds};
      if (chosen_.on_progress(&progress, chosen_.progress_data) != 0) stop_.request_stop();
    };
  }

  front::Request request() {
    front::Request made = front::request_from(values());
    complete(made);
    return made;
  }

 private:
  const quadbound_options defaults_;
  const quadbound_options& chosen_;
  std::stop_source stop_;  // The progress callback thus ends this call alone.
  const std::stop_callback<std::function<void()>> relay_;
};

std::unique_ptr<quadbound_result> result_of(const front::Source::Solved& solved) {
  return std::make_unique<quadbound_result>(
      front::result_document(*solved.problem, solved.answer).view(),
      [solved] { return front::result_json(*solved.problem, solved.answer, 1); });
}

int run_command(Command command, const quadbound_problem* problem, const quadbound_options* options,
                quadbound_result** result) {
  return guarded([&] {
    quadbound_result*& handle = cleared(result, "result");
    Requester requester(options);
    const auto complete = [&](front::Request& request) {
      request.command = command;
      requester.complete(request);
    };
    handle = result_of(given(problem, "problem")
                           ->source.solve(requester.values(), communicator_in(options), complete))
                 .release();
  });
}

}  // namespace

int quadbound_options_new(quadbound_options** options) {
  return guarded([&] {
    quadbound_options*& handle = cleared(options, "options");
    handle = new quadbound_options;
  });
}

void quadbound_options_free(quadbound_options* options) {
  delete options;
}

int quadbound_options_set_number(quadbound_options* options, const char* key, double number) {
  return guarded([&] { given(options, "options")->values.set_number(given(key, "key"), number); });
}

int quadbound_options_set_text(quadbound_options* options, const char* key, const char* text) {
  return guarded(
      [&] { given(options, "options")->values.set_text(given(key, "key"), given(text, "text")); });
}

int quadbound_options_set_start(quadbound_options* options, const quadbound_result* start) {
  return guarded([&] {
    given(options, "options")->start =
        start != nullptr ? std::optional(start->document) : std::nullopt;
  });
}

int quadbound_options_set_first_stage(quadbound_options* options, const quadbound_result* plan) {
  return guarded([&] {
    given(options, "options")->first_stage =
        plan != nullptr ? std::optional(plan->document) : std::nullopt;
  });
}

int quadbound_options_set_communicator(quadbound_options* options,
                                       const quadbound_communicator* ranks) {
  return guarded([&] {
    given(options, "options")->communicator =
        ranks != nullptr ? std::optional(*ranks) : std::nullopt;
  });
}

int quadbound_options_set_on_progress(quadbound_options* options, quadbound_on_progress on_progress,
                                      void* data) {
  return guarded([&] {
    given(options, "options")->on_progress = on_progress;
    options->progress_data = data;
  });
}

int quadbound_options_stop(quadbound_options* options) {
  return guarded([&] { given(options, "options")->stop.request_stop(); });
}

int quadbound_solve(const quadbound_problem* problem, const quadbound_options* options,
                    quadbound_result** result) {
  return run_command(Command::solve, problem, options, result);
}

int quadbound_bound(const quadbound_problem* problem, const quadbound_options* options,
                    quadbound_result** result) {
  return run_command(Command::bound, problem, options, result);
}

int quadbound_evaluate(const quadbound_problem* problem, const quadbound_options* options,
                       const quadbound_result* result, double* objective, double* violation) {
  return guarded([&] {
    const Evaluation found =
        given(problem, "problem")
            ->source.evaluate(given(result, "result")->document, communicator_in(options));
    *given(objective, "objective") = found.objective;
    *given(violation, "violation") = found.violation;
  });
}

int quadbound_solve_many(int64_t count, const quadbound_problem* const* problems,
                         const quadbound_options* options, quadbound_result** results) {
  return guarded([&] {
    if (count < 0) throw InputError("count", "is negative");
    if (count > 0) std::fill_n(given(results, "results"), count, nullptr);
    std::vector<const front::Source*> sources;
    for (Index k = 0; k < count; ++k)
      sources.push_back(&given(given(problems, "problems")[k], "one of the problems")->source);
    Requester requester(options);
    std::vector<std::unique_ptr<quadbound_result>> made;
    for (const auto& solved : front::Source::solve_many(sources, requester.request()))
      made.push_back(result_of(solved));
    for (Index k = 0; k < count; ++k) results[k] = made[k].release();
  });
}

int quadbound_solver_new(const quadbound_problem* problem, quadbound_solver** solver) {
  return guarded([&] {
    quadbound_solver*& handle = cleared(solver, "solver");
    handle = new quadbound_solver{front::Solver(given(problem, "problem")->source)};
  });
}

void quadbound_solver_free(quadbound_solver* solver) {
  delete solver;
}

int quadbound_solver_update(quadbound_solver* solver, const quadbound_problem* changes) {
  return guarded(
      [&] { given(solver, "solver")->solver.update(given(changes, "changes")->source.view()); });
}

int quadbound_solver_solve(quadbound_solver* solver, const quadbound_options* options,
                           quadbound_result** result) {
  return guarded([&] {
    quadbound_result*& handle = cleared(result, "result");
    Requester requester(options);
    handle = result_of(given(solver, "solver")->solver.solve(requester.request())).release();
  });
}

int quadbound_explain(const quadbound_problem* problem, const quadbound_options* options,
                      quadbound_result** explanation) {
  return guarded([&] {
    quadbound_result*& handle = cleared(explanation, "explanation");
    Requester requester(options);
    const std::string text = kinds::conflict_json(
        kinds::explain(*given(problem, "problem")->source.load(), requester.request().options));
    handle = new quadbound_result{formats::JsonBuilder(text).view(),
                                  [text] { return std::string(text); }};
  });
}
