#pragma once

#include <string>
#include <vector>

#include <sys/types.h>

#include "support/files.hpp"

namespace quadbound::test {

struct Outcome {
  int status;  ///< -1 if a signal ended the program
  std::string out;
  std::string err;
};

/// The command-line program, running.
class Program {
 public:
  enum class Stderr { file, terminal, closed_pipe };

  /// A `launcher` is the command and the arguments that go before the program.
  explicit Program(std::vector<std::string> arguments, Stderr stream = Stderr::file,
                   const std::vector<std::string>& launcher = {});

  /// Returns once the program has written to stderr, which must be a file.
  void wait_for_progress() const;
  void send(int signal) const;
  Outcome finish();

 private:
  Scratch scratch_;
  pid_t process_ = 0;
  int terminal_ = -1;
};

inline Outcome run_program(std::vector<std::string> arguments) {
  return Program(std::move(arguments)).finish();
}

}  // namespace quadbound::test
