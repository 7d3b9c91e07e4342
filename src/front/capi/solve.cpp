#include <cmath>

#include "front/answer.hpp"
#include "front/capi/handles.hpp"

using namespace quadbound;
using namespace quadbound::capi;

namespace {

const quadbound_communicator* communicator_in(const quadbound_options* options) {
  return options != nullptr && options->communicator ? &*options->communicator : nullptr;
}

int run_command(Command command, const quadbound_problem* problem, const quadbound_options* options,
                quadbound_result** result) {
  return guarded([&] {
    quadbound_result*& handle = cleared(result, "result");
    const quadbound_options defaults;
    const quadbound_options& chosen = options != nullptr ? *options : defaults;
    std::stop_source stop;  // The progress callback thus ends this solve alone.
    const std::stop_callback relay(chosen.stop.get_token(), [&] { stop.request_stop(); });
    const auto report = [&](const Progress& now) {
      const quadbound_progress progress{now.nodes, now.objective.value_or(NAN),
                                        now.bound.value_or(NAN), now.gap.value_or(NAN),
                                        now.seconds};
      if (chosen.on_progress(&progress, chosen.progress_data) != 0) stop.request_stop();
    };
    const auto complete = [&](front::Request& request) {
      request.command = command;
      request.start = chosen.start;
      if (chosen.first_stage) request.first_stage = chosen.first_stage;
      request.options.stop = stop.get_token();
      if (chosen.on_progress != nullptr) request.options.on_progress = report;
    };
    const front::Source::Solved solved =
        given(problem, "problem")
            ->source.solve(chosen.values.view(), communicator_in(options), complete);
    handle = new quadbound_result{
        front::result_document(*solved.problem, solved.answer).view(),
        [solved] { return front::result_json(*solved.problem, solved.answer, 1); }};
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
