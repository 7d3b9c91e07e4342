#include <atomic>
#include <csignal>
#include <ctime>

#include <semaphore.h>

#include "front/cli/process.hpp"

namespace quadbound::cli {
namespace {

// A handler may post to a semaphore, but may not request a stop. So a thread does that for it.
sem_t signalled;
std::atomic<std::time_t> first_signal = 0;

/// A signal that comes seconds after the first ends the program. Sooner ones do not, because
/// schedulers and `timeout` send the same signal twice.
void on_signal(int number) {
  const std::time_t now = std::time(nullptr);
  if (std::time_t first = 0; !first_signal.compare_exchange_strong(first, now) && now > first + 1) {
    static_cast<void>(std::signal(number, SIG_DFL));
    static_cast<void>(std::raise(number));
  }
  sem_post(&signalled);
}

}  // namespace

StopSignals::StopSignals() {
  sem_init(&signalled, 0, 0);
  listener_ = std::thread([this] {
    while (sem_wait(&signalled) != 0) {
    }
    source_.request_stop();
  });
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM}) sigaction(number, &action, nullptr);
}

StopSignals::~StopSignals() {
  sem_post(&signalled);
  listener_.join();
}

}  // namespace quadbound::cli
