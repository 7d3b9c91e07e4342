#pragma once

#include <fmt/format.h>

#include "formats/json/array_reader.hpp"
#include "formats/json/array_writer.hpp"
#include "formats/json/common_keys.hpp"
#include "kinds/registry.hpp"

namespace quadbound::kinds {

/// It lets a kind work with its own types. `solve`, `solve_from`, `bound` and `evaluate` are found
/// in the namespace of its problem.
template <class Content, class Outcome>
class TypedKind : public Kind {
 public:
  using Kind::Kind;

  [[nodiscard]] bool holds(const std::any& given) const final {
    return given.type() == typeid(Content);
  }

  [[nodiscard]] std::any read_content(const formats::Json& root,
                                      const Reading& reading) const final {
    return from_json(root, reading);
  }

  [[nodiscard]] Answer answer(const Problem& problem, const std::optional<formats::Json>& start,
                              const Request& request) const final {
    std::optional<Point> point;
    if (start)
      point = formats::reading("start", [&] { return read_solution(content(problem), *start); });
    return {this, run(problem, std::move(point), request)};
  }

  [[nodiscard]] std::function<Evaluation()> evaluator(
      const Problem& problem, const formats::Json& solution,
      const quadbound_communicator* communicator) const final {
    return [=, this, &problem, point = read_solution(content(problem), solution)] {
      return judge(problem, point, communicator);
    };
  }

  [[nodiscard]] const Summary& summary_of(const Answer& given) const final {
    return outcome(given);
  }
  [[nodiscard]] Summary& summary_of(Answer& given) const final { return outcome(given); }
  [[nodiscard]] CheckTolerance measure(const Problem& problem) const final {
    return check_tolerance(content(problem));
  }

  [[nodiscard]] std::string describe(const Problem& problem) const final {
    return fmt::format("{}: {}", name(), size_in_words(content(problem)));
  }

  [[nodiscard]] std::vector<std::string> variable_names(const Problem& problem) const override {
    std::vector<std::string> names;
    if constexpr (requires { content(problem).names; }) {
      names = content(problem).names;
    } else if constexpr (requires { content(problem).variables.front().name; }) {
      for (const auto& variable : content(problem).variables) names.push_back(variable.name);
    }
    return names;
  }

  [[nodiscard]] std::string write_solution(const Problem& problem, const Answer& given,
                                           int threads) const final {
    return solution_json(content(problem), outcome(given), threads);
  }

  [[nodiscard]] LabelledLines show_solution(const Problem& problem,
                                            const Answer& given) const final {
    return solution_lines(content(problem), outcome(given));
  }

 protected:
  using Point = decltype(Outcome::solution);

  static const Content& content(const Problem& problem) {
    return std::any_cast<const Content&>(problem.content);
  }
  static Content& content(Problem& problem) { return std::any_cast<Content&>(problem.content); }
  static const Outcome& outcome(const Answer& given) {
    return std::any_cast<const Outcome&>(given.result);
  }
  static Outcome& outcome(Answer& given) { return std::any_cast<Outcome&>(given.result); }

  /// The problem must be valid.
  [[nodiscard]] virtual Content from_json(const formats::Json& root,
                                          const Reading& reading) const = 0;
  [[nodiscard]] virtual Point read_solution(const Content& problem,
                                            const formats::Json& value) const = 0;
  [[nodiscard]] virtual std::string solution_json(const Content& problem, const Outcome& result,
                                                  int threads) const = 0;
  [[nodiscard]] virtual LabelledLines solution_lines(const Content& problem,
                                                     const Outcome& result) const = 0;
  [[nodiscard]] virtual std::string size_in_words(const Content& problem) const = 0;
  [[nodiscard]] virtual CheckTolerance check_tolerance(const Content& problem) const = 0;

  [[nodiscard]] virtual Outcome run(const Problem& problem, std::optional<Point> start,
                                    const Request& request) const {
    const Content& known = content(problem);
    if (request.command == Command::bound) return {bound(known, request.options)};
    return {start ? solve_from(known, *start, request.options) : solve(known, request.options)};
  }

  [[nodiscard]] virtual Evaluation judge(const Problem& problem, const Point& point,
                                         const quadbound_communicator* /*communicator*/) const {
    return evaluate(content(problem), point);
  }
};

template <class Registration>
const Kind& instance() {
  static const Registration only;
  return only;
}

}  // namespace quadbound::kinds
