#include "cli/commands.hpp"
#include "io/lp_writer.hpp"
#include "io/stqp_reader.hpp"

namespace quadbound::cli {

void convert(const std::string& problem_file, const std::string& output) {
  if (io::format_of(output) != ".lp") throw InputError(output, "the file to write must end in .lp");
  const stqp::Problem problem = io::read_stqp(problem_file, 0);
  io::OutputFile file(output);
  io::write_lp(problem, file);
  file.commit();
}

}  // namespace quadbound::cli
