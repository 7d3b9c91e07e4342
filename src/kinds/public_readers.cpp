// The function `read` of each public header.

#include <fmt/format.h>

#include "io/problem_file.hpp"

namespace quadbound {
namespace {

template <class Problem>
Problem read_one_kind(const io::Path& file, std::vector<std::string>* warnings = nullptr) {
  std::vector<std::string> unheard;
  io::AnyProblem problem = io::read_problem(file, 0, warnings != nullptr ? *warnings : unheard);
  if (auto* const wanted = std::get_if<Problem>(&problem)) return std::move(*wanted);
  throw InputError(file.string(),
                   fmt::format("holds a problem of the kind {}, not {}", io::kinds[problem.index()],
                               io::kinds[io::AnyProblem(Problem{}).index()]));
}

}  // namespace

stqp::sharded::Share stqp::sharded::read(const std::filesystem::path& file,
                                         const Communicator& ranks) {
  std::vector<std::string> unheard;
  std::optional<Share> share = io::read_share(file, 0, unheard, Ranks(&ranks));
  if (!share) throw InputError(file.string(), "holds no scenario tree for the ranks to share");
  return *std::move(share);
}

stqp::Problem stqp::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

qcqp::Problem qcqp::read(const std::filesystem::path& file, std::vector<std::string>* warnings) {
  return read_one_kind<Problem>(file, warnings);
}

deleveraging::Problem deleveraging::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

pooling::Problem pooling::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

mean_risk::Problem mean_risk::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

polynomial::Problem polynomial::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

semidefinite::Problem semidefinite::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

robust_qp::Problem robust_qp::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

robust_least_squares::Problem robust_least_squares::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

robust_portfolio::Problem robust_portfolio::read(const std::filesystem::path& file,
                                                 std::vector<std::string>* warnings) {
  return read_one_kind<Problem>(file, warnings);
}

adjustable::Problem adjustable::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

wclo::Problem wclo::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

systemic_risk::Problem systemic_risk::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

tsaro::Problem tsaro::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

location_transport::Problem location_transport::read(const std::filesystem::path& file) {
  return read_one_kind<Problem>(file);
}

}  // namespace quadbound
