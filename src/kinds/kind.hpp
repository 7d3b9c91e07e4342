#pragma once

// The front knows a kind only by this interface. A kind derives from TypedKind.

#include <any>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <quadbound/communicator.h>
#include <quadbound/mean_risk.hpp>
#include <quadbound/options.hpp>

#include "core/options.hpp"
#include "core/output_file.hpp"
#include "core/ranks.hpp"
#include "engine/model/model.hpp"
#include "formats/json/json.hpp"
#include "formats/json/result_json.hpp"
#include "kinds/generator.hpp"
#include "kinds/wording.hpp"

namespace quadbound::kinds {

/// This is an option that only one kind takes.
struct OwnOption {
  const char* key;  ///< It has underscores, and its flag has dashes.
  std::string_view help;
  /// It is a switch of `solve` if there are none. Otherwise `bound` and `convert` take it too.
  std::vector<std::string_view> choices;
};

/// It holds the given options of that sort, by key. A switch that is on has an empty text.
using OwnValues = std::map<std::string, std::string, std::less<>>;

/// What is asked of a problem.
struct Request {
  Command command = Command::solve;
  Options options;
  OwnValues own;
  std::optional<formats::Json>
      start;  ///< It is a result, of which the kind and the solution matter.
  /// This is a result too. Its first stage goes into the options once the problem is known.
  std::optional<formats::Json> first_stage;
  const quadbound_communicator* communicator = nullptr;

  /// It takes the time that reading has used from the time limit.
  void deduct(double seconds) {
    if (options.time_limit) options.time_limit = std::max(*options.time_limit - seconds, 0.0);
  }
};

class Kind;

struct Problem {
  const Kind* kind = nullptr;
  std::any content;
  std::vector<std::string> warnings;  ///< These are its reader's.
  std::string format;                 ///< This is its file's extension, if it has one.
  /// For one rank's share of a file, these are its nodes in each stage.
  std::vector<std::vector<Index>> nodes;
};

struct Answer {
  const Kind* kind = nullptr;
  std::any result;

  [[nodiscard]] Summary& summary();
  [[nodiscard]] const Summary& summary() const;
  /// A witness of `unbounded` counts as one.
  [[nodiscard]] bool has_solution() const;
};

/// What a reader works with. `threads` is resolved.
struct Reading {
  int threads;
  std::vector<std::string>& warnings;
  const Ranks& ranks;
};

/// This is a format other than JSON, which holds problems of one kind.
struct FileFormat {
  std::string_view extension;
  std::any (*read)(const formats::Path& file, const Reading& reading);
};

/// This is what `check` judges a result's figures by.
struct CheckTolerance {
  Sense sense;
  double rounding;  ///< The objective may be off by this, beside the relative error.
  double relative_error = 1e-9;
};

/// This is a program's own source of cuts and points.
struct Callbacks {
  using Cut = mean_risk::Cut;
  using Oracle = mean_risk::Oracle;
  using Heuristic = mean_risk::Heuristic;

  Oracle oracle;
  Heuristic heuristic;
};

/// These parts of a solution grow with the scenarios.
struct LaterStages {
  std::vector<Array> y;
  Vector costs;
};

/// It solves one problem again and again, as a kind's Solver does.
class Resolver {
 public:
  virtual ~Resolver() = default;

  /// A bad update is an InputError, and changes nothing.
  virtual void update(const formats::Json& changes) = 0;
  virtual Answer solve(const Options& options) = 0;
  /// It returns the problem with its present numbers.
  [[nodiscard]] virtual Problem problem() const = 0;
};

/// This is one of many problems: read already, or still its fields.
using Pending = std::variant<std::shared_ptr<const Problem>, formats::Json>;

/// The problem may be another with the same names, since it serves only the result's text.
struct Solved {
  std::shared_ptr<const Problem> problem;
  Answer answer;
};

enum class Scope { whole, first_stage };

class Kind {
 public:
  /// The name is the value of the key "problem".
  Kind(std::string_view its_name, MethodNames its_methods)
      : name_(its_name), methods_(std::move(its_methods)) {}
  Kind(const Kind&) = delete;
  Kind& operator=(const Kind&) = delete;
  virtual ~Kind() = default;

  [[nodiscard]] std::string_view name() const { return name_; }
  [[nodiscard]] const MethodNames& methods() const { return methods_; }
  [[nodiscard]] virtual std::vector<OwnOption> own_options() const { return {}; }
  [[nodiscard]] virtual std::vector<FileFormat> file_formats() const { return {}; }
  [[nodiscard]] virtual std::unique_ptr<Generator> generator() const { return nullptr; }

  // TypedKind provides these.
  [[nodiscard]] virtual bool holds(const std::any& content) const = 0;
  [[nodiscard]] virtual std::any read_content(const formats::Json& root,
                                              const Reading& reading) const = 0;
  /// `start` and `solution` are values of the key "solution".
  [[nodiscard]] virtual Answer answer(const Problem& problem,
                                      const std::optional<formats::Json>& start,
                                      const Request& request) const = 0;
  /// It reads the solution now, and judges it when the result is called.
  [[nodiscard]] virtual std::function<Evaluation()> evaluator(
      const Problem& problem, const formats::Json& solution,
      const quadbound_communicator* communicator) const = 0;
  /// A plan whose worst case was not found claims only a ceiling, which this decides. It returns no
  /// function for any other solution.
  [[nodiscard]] virtual std::function<Evaluation()> ceiling_evaluator(
      const Problem& /*problem*/, const formats::Json& /*solution*/, double /*ceiling*/) const {
    return {};
  }
  [[nodiscard]] virtual const Summary& summary_of(const Answer& answer) const = 0;
  [[nodiscard]] virtual Summary& summary_of(Answer& answer) const = 0;
  [[nodiscard]] virtual CheckTolerance measure(const Problem& problem) const = 0;
  [[nodiscard]] virtual std::string describe(const Problem& problem) const = 0;
  [[nodiscard]] virtual std::vector<std::string> variable_names(const Problem& problem) const = 0;
  [[nodiscard]] virtual std::string write_solution(const Problem& problem, const Answer& answer,
                                                   int threads) const = 0;
  [[nodiscard]] virtual LabelledLines show_solution(const Problem& problem,
                                                    const Answer& answer) const = 0;

  /// It says whether `unbounded` comes with a solution that shows it.
  [[nodiscard]] virtual bool has_witnesses() const { return false; }
  /// What a result says whether or not it has a solution, as JSON and for a person.
  [[nodiscard]] virtual std::string write_diagnosis(const Answer& /*answer*/) const { return {}; }
  [[nodiscard]] virtual LabelledLines show_diagnosis(const Answer& /*answer*/) const { return {}; }
  /// What is wrong with a result, beside its figures and the value of its solution.
  [[nodiscard]] virtual std::vector<std::string> faults_of(
      const Problem& /*problem*/, const formats::Claims& /*claims*/) const {
    return {};
  }
  /// It returns false if the kind has no form as a QCQP.
  virtual bool convert(const Problem& /*problem*/, const OwnValues& /*options*/,
                       OutputFile& /*file*/) const {
    return false;
  }

  /// `convert` then writes so many scenarios, drawn by the seed.
  virtual void choose_sample(Problem& /*problem*/, Index /*size*/, std::uint64_t /*seed*/) const {
    throw InputError("sample", "is only for problems of the kind stochastic");
  }

  /// It says whether it can give its constraints as the one model, to `explain` and `report`.
  [[nodiscard]] virtual bool has_constraints() const { return false; }
  /// The first stage's variables are the solution's x, and there are none for a kind without that
  /// key. The objective means nothing.
  [[nodiscard]] virtual quadratic::Model constraints(const Problem& /*problem*/,
                                                     Scope /*scope*/) const {
    return {};
  }
  /// There is one for each of the solution's costs.
  [[nodiscard]] virtual Vector probabilities(const Problem& /*problem*/,
                                             const formats::Json& /*solution*/) const {
    return {};
  }

  [[nodiscard]] virtual bool can_resolve() const { return false; }
  [[nodiscard]] virtual std::unique_ptr<Resolver> resolver(const Problem& /*problem*/) const {
    return nullptr;
  }
  /// It returns nothing unless the kind solves many problems faster than one by one. An error's
  /// place begins with "problems[k]".
  [[nodiscard]] virtual std::vector<Solved> solve_together(std::span<const Pending> /*problems*/,
                                                           const Options& /*options*/) const {
    return {};
  }
  /// It returns the solution's x, if its only other key is "names".
  [[nodiscard]] virtual const Vector* plain_solution(const Answer& /*answer*/) const {
    return nullptr;
  }

  [[nodiscard]] virtual bool takes_callbacks() const { return false; }
  virtual void attach(const Callbacks& /*callbacks*/, Problem& /*problem*/) const {}

  // These are for a kind with scenarios, whose data and solution may be large.
  [[nodiscard]] virtual bool can_be_shared() const { return false; }
  /// Each rank then reads the whole problem, and a solve picks its share.
  [[nodiscard]] virtual bool is_read_whole_by_each_rank() const { return false; }
  /// It returns this rank's share, or nothing if the file has no scenarios.
  [[nodiscard]] virtual std::optional<Problem> read_share(const formats::Json& /*root*/,
                                                          const Reading& /*reading*/) const {
    return std::nullopt;
  }
  /// It gives the first rank the whole solution.
  virtual void gather(const Problem& /*share*/, Answer& /*answer*/, const Ranks& /*ranks*/) const {}
  /// It takes them out of the answer.
  virtual LaterStages take_later_stages(Answer& /*answer*/) const { return {}; }
  /// It frees the data that a result's text does not need.
  virtual void release_data(Problem& /*problem*/) const {}

 private:
  std::string_view name_;
  MethodNames methods_;
};

inline Summary& Answer::summary() {
  return kind->summary_of(*this);
}

inline const Summary& Answer::summary() const {
  return kind->summary_of(*this);
}

inline bool Answer::has_solution() const {
  return summary().objective || (kind->has_witnesses() && summary().status == Status::unbounded);
}

}  // namespace quadbound::kinds
