#include "front/cli/flags.hpp"
#include "front/cli/output.hpp"
#include "kinds/registry.hpp"

namespace quadbound::cli {
namespace {

CLI::Option* add_target(CLI::App& command, const kinds::Flag& flag) {
  const auto add = [&]<class Target>(Target target) {
    if constexpr (std::is_same_v<Target, std::monostate>) {
      return command.add_option(flag.name)->description(flag.help);
    } else if constexpr (std::is_same_v<Target, std::uint64_t*>) {
      return add_seed(command, *target);
    } else if constexpr (std::is_same_v<Target, std::vector<std::string>*>) {
      return command.add_option(flag.name, *target, flag.help)->delimiter(',');
    } else {
      return command.add_option(flag.name, *target, flag.help);
    }
  };
  return std::visit(add, flag.target);
}

}  // namespace

void add_generators(CLI::App& command, std::string& output) {
  command.require_subcommand(1);
  for (const kinds::Kind* kind : kinds::all()) {
    const std::shared_ptr<kinds::Generator> generator = kind->generator();
    if (!generator) continue;
    CLI::App& own = *command.add_subcommand(generator->name, generator->help);
    own.add_option("--output", output, "The .json file to write")->required();
    for (const kinds::Flag& flag : generator->flags()) {
      CLI::Option* const option =
          add_target(own, flag)->required(flag.presence == kinds::Flag::required);
      if (flag.needs != nullptr) option->needs(own.get_option(flag.needs));
      if (flag.excludes != nullptr) option->excludes(own.get_option(flag.excludes));
    }
    own.callback([generator, &output] {
      if (formats::format_of(output) != ".json") throw InputError("--output", "must end in .json");
      generator->write(output, [](const std::string& text) { tell("warning: " + text + "\n"); });
    });
  }
}

}  // namespace quadbound::cli
