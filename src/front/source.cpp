#include "front/source.hpp"

#include "core/names.hpp"

namespace quadbound::front {
namespace {

void require_mean_risk(const char* field, const std::string& kind) {
  if (kind != "mean-risk") throw InputError(field, "is only for problems of the kind mean-risk");
}

}  // namespace

Source::Source(const std::string& kind) : kind_(kind) {
  require_known("problem", "kind", kind, {io::kinds.begin(), io::kinds.end()});
  fields_.set_text("problem", kind);
}

Source Source::read(const io::Path& file, const quadbound_communicator* communicator) {
  const Ranks ranks(communicator);
  std::optional<Problem> problem =
      ranks.is_shared() ? read_share(file, 0, ranks) : read_problem(file, 0);
  if (!problem) throw InputError(file.string(), "holds no scenario tree for the ranks to share");
  Source source(std::string(problem->kind()));
  source.from_file_ = std::make_shared<const Problem>(*std::move(problem));
  return source;
}

io::JsonBuilder& Source::fields() {
  if (from_file_) throw InputError("problem", "was read from a file, so its fields cannot be set");
  return fields_;
}

std::vector<std::vector<Index>> Source::nodes() const {
  return from_file_ ? from_file_->nodes : std::vector<std::vector<Index>>();
}

std::vector<std::string> Source::names() const {
  const auto names_in = [](const auto& known) {
    std::vector<std::string> names;
    if constexpr (requires { known.names; }) {
      names = known.names;
    } else if constexpr (requires { known.variables.front().name; }) {
      for (const auto& variable : known.variables) names.push_back(variable.name);
    }
    return names;
  };
  return from_file_ ? std::visit(names_in, from_file_->content) : std::vector<std::string>();
}

void Source::set_oracle(mean_risk::Oracle oracle) {
  require_mean_risk("oracle", kind_);
  oracle_ = std::move(oracle);
}

void Source::set_heuristic(mean_risk::Heuristic heuristic) {
  require_mean_risk("heuristic", kind_);
  heuristic_ = std::move(heuristic);
}

std::shared_ptr<const Problem> Source::load(int threads, const Ranks& ranks) const {
  if (from_file_ && !oracle_ && !heuristic_) return from_file_;
  auto problem = std::make_shared<Problem>(
      from_file_ ? *from_file_ : problem_from(fields_.view(), threads, ranks));
  if (auto* const risky = std::get_if<mean_risk::Problem>(&problem->content)) {
    risky->oracle = oracle_;
    risky->heuristic = heuristic_;
  }
  return problem;
}

Source::Solved Source::solve(const io::Json& options, const quadbound_communicator* communicator,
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

Evaluation Source::evaluate(const io::Json& result,
                            const quadbound_communicator* communicator) const {
  const Ranks ranks(communicator);
  Evaluation found;
  ranks.together([&] { found = front::evaluate(*load(0, ranks), result, communicator); });
  return found;
}

}  // namespace quadbound::front
