#include "front/source.hpp"

#include "kinds/registry.hpp"

namespace quadbound::front {
namespace {

void require_callbacks(const char* field, const kinds::Kind& kind) {
  if (kind.takes_callbacks()) return;
  throw InputError(field, "is only for problems of the kind " +
                              kinds::names_where(&kinds::Kind::takes_callbacks));
}

}  // namespace

Source::Source(const std::string& kind) : kind_(&kinds::kind_named(kind)) {
  fields_.set_text("problem", kind);
}

Source::Source(Problem problem)
    : kind_(problem.kind), from_file_(std::make_shared<const Problem>(std::move(problem))) {}

Source Source::read(const formats::Path& file, const quadbound_communicator* communicator) {
  const Ranks ranks(communicator);
  std::optional<Problem> problem =
      ranks.is_shared() ? kinds::read_share(file, 0, ranks) : kinds::read_problem(file, 0);
  if (!problem) throw InputError(file.string(), "holds no scenario tree for the ranks to share");
  return Source(*std::move(problem));
}

formats::Json Source::view() const {
  if (from_file_) throw InputError("problem", "was read from a file, and has no fields");
  return fields_.view();
}

formats::JsonBuilder& Source::fields() {
  if (from_file_) throw InputError("problem", "was read from a file, so its fields cannot be set");
  return fields_;
}

std::vector<std::vector<Index>> Source::nodes() const {
  return from_file_ ? from_file_->nodes : std::vector<std::vector<Index>>();
}

std::vector<std::string> Source::names() const {
  return from_file_ ? kind_->variable_names(*from_file_) : std::vector<std::string>();
}

void Source::set_oracle(kinds::Callbacks::Oracle oracle) {
  require_callbacks("oracle", *kind_);
  callbacks_.oracle = std::move(oracle);
}

void Source::set_heuristic(kinds::Callbacks::Heuristic heuristic) {
  require_callbacks("heuristic", *kind_);
  callbacks_.heuristic = std::move(heuristic);
}

std::shared_ptr<const Problem> Source::load(int threads, const Ranks& ranks) const {
  if (from_file_ && !callbacks_.oracle && !callbacks_.heuristic) return from_file_;
  auto problem = std::make_shared<Problem>(
      from_file_ ? *from_file_ : kinds::problem_from(fields_.view(), threads, ranks));
  kind_->attach(callbacks_, *problem);
  return problem;
}

Source::Solved Source::solve(const formats::Json& options,
                             const quadbound_communicator* communicator,
                             const std::function<void(Request&)>& complete) const {
  const Ranks ranks(communicator);
  Solved solved;
  ranks.together([&] {
    const Deadline clock;
    Request request = request_from(options);
    request.communicator = communicator;
    complete(request);
    solved.problem = load(request.options.threads, ranks);
    request.deduct(clock.seconds());
    solved.answer = answer(*solved.problem, request);
  });
  return solved;
}

std::vector<Source::Solved> Source::solve_many(std::span<const Source* const> sources,
                                               const Request& request) {
  require_no_checkpoint(request.options);
  if (request.start) throw InputError("start", "belongs to one problem, and not to solve_many");
  if (Ranks(request.communicator).is_shared())
    throw InputError("communicator", "belongs to one problem, and not to solve_many");
  const Deadline clock;
  std::vector<kinds::Pending> pending;
  pending.reserve(sources.size());
  for (const Source* source : sources) {
    if (source->kind_ != sources[0]->kind_) break;
    pending.push_back(source->from_file_ ? kinds::Pending(source->from_file_) : source->view());
  }
  std::vector<Solved> solved;
  if (!sources.empty() && pending.size() == sources.size() && request.own.empty() &&
      !request.first_stage)
    solved = sources[0]->kind_->solve_together(pending, request.options);
  if (!solved.empty()) return solved;
  for (std::size_t k = 0; k < sources.size(); ++k)
    solved.push_back({for_problem(k, [&] { return sources[k]->load(request.options.threads); })});
  for (std::size_t k = 0; k < sources.size(); ++k) {
    Request own = request;
    own.options.on_progress = nullptr;
    own.deduct(clock.seconds());
    solved[k].answer = for_problem(k, [&] { return answer(*solved[k].problem, own); });
  }
  return solved;
}

Evaluation Source::evaluate(const formats::Json& result,
                            const quadbound_communicator* communicator) const {
  const Ranks ranks(communicator);
  Evaluation found;
  ranks.together([&] { found = front::evaluate(*load(0, ranks), result, communicator); });
  return found;
}

}  // namespace quadbound::front
