#include "support/program.hpp"

#include <array>
#include <csignal>
#include <cstdlib>
#include <thread>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

namespace quadbound::test {

Program::Program(std::vector<std::string> arguments, Stderr stream,
                 const std::vector<std::string>& launcher) {
  const Path out = scratch_.write("out", "");
  Path err = scratch_.write("err", "");
  if (stream == Stderr::terminal) {
    terminal_ = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    if (terminal_ < 0 || unlockpt(terminal_) != 0) throw std::runtime_error("no terminal");
    err = ptsname(terminal_);
    setenv("TERM", "xterm", 1);
  }
  arguments.insert(arguments.begin(), QUADBOUND_PROGRAM);
  arguments.insert(arguments.begin(), launcher.begin(), launcher.end());
  std::vector<char*> words(arguments.size() + 1);
  for (std::size_t k = 0; k < arguments.size(); ++k) words[k] = arguments[k].data();

  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err.c_str(), O_WRONLY | O_NOCTTY, 0);
  std::array<int, 2> ends{-1, -1};
  if (stream == Stderr::closed_pipe) {
    if (pipe(ends.data()) != 0) throw std::runtime_error("no pipe");
    close(ends[0]);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
  }
  const int error = posix_spawnp(&process_, words[0], &actions, nullptr, words.data(), environ);
  if (ends[1] >= 0) close(ends[1]);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) throw std::runtime_error("cannot start " QUADBOUND_PROGRAM);
}

void Program::wait_for_progress() const {
  while (contents_of(scratch_ / "err").empty()) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

void Program::send(int signal) const {
  kill(process_, signal);
}

Outcome Program::finish() {
  std::string shown;
  if (terminal_ >= 0) {
    std::array<char, 256> block{};
    for (ssize_t count = 0; (count = read(terminal_, block.data(), block.size())) > 0;) {
      shown.append(block.data(), count);
    }
    close(terminal_);
  }
  int status = 0;
  waitpid(process_, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, contents_of(scratch_ / "out"),
          shown + contents_of(scratch_ / "err")};
}

}  // namespace quadbound::test
