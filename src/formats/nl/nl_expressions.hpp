#pragma once

#include "engine/model/multiplier.hpp"
#include "formats/nl/nl_input.hpp"

namespace quadbound::formats {

/// It reads the expressions of an .nl file, which are in prefix form, as quadratic functions.
class NlExpressions {
 public:
  NlExpressions(NlInput& input, quadratic::Model& model)
      : input_(input), multiplier_(model), shared_(input.header().shared_expressions) {}

  /// An error names the owner, such as "the objective".
  quadratic::Quadratic read(const std::string& owner);
  /// It passes over an expression that the problem does not need, whatever its operators.
  void skip();
  /// It reads a V segment. One that cannot be taken is refused by the row that first uses it.
  void read_shared();

 private:
  /// A fault travels up with its value, until the row that is to blame is known.
  struct Value {
    quadratic::Quadratic function;
    std::string fault;
  };
  struct Operation {
    int code;
    Index missing;
    std::vector<Value> operands;
  };

  Value read_value(bool is_needed = true);
  Value read_variable();
  Operation read_operation();
  Value apply(Operation operation);
  Value raise(quadratic::Quadratic base, quadratic::Quadratic exponent);
  void count_terms(const quadratic::Quadratic& function);

  NlInput& input_;
  quadratic::Multiplier multiplier_;
  std::vector<std::optional<Value>> shared_;
  double terms_ = 0;
};

}  // namespace quadbound::formats
