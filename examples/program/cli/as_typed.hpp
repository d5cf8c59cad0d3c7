#pragma once

#include <CLI/CLI.hpp>
#include <optional>
#include "table/suggestion.hpp"

namespace cli {

/// CLI11's message, or one that names the command or flag that was probably meant.
inline std::string failure_message(const CLI::App* app, const CLI::Error& error) {
  const std::vector<CLI::App*> chosen = app->get_subcommands();
  const CLI::App& command = chosen.empty() ? *app : *chosen[0];
  std::vector<std::string> names;
  for (const CLI::App* other : command.get_subcommands({})) names.push_back(other->get_name());
  const bool lacks_command = !names.empty();
  for (const CLI::Option* option : command.get_options()) {
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
  }
  for (const std::string& word : app->remaining(true)) {
    if (!lacks_command && !word.starts_with("--")) continue;
    const std::string typed = word.substr(0, word.find('='));
    return table::concat("error: there is no ", word.starts_with('-') ? "flag " : "command ", table::shown(typed),
                         table::suggestion(typed, names), "; --help lists them\n");
  }
  return CLI::FailureMessage::simple(app, error);
}

/// Parses a command line, and returns the exit status if the program should end.
///
/// CLI11 reads `[a,b]` as a list, `{}` as an empty one and `%%` as a separator, but these may be a table's own words.
/// So such an argument carries a guard character past CLI11's eyes.
inline std::optional<int> parse_as_typed(CLI::App& app, int argc, char** argv) {
  static constexpr char guard = '\x1f';
  const auto unguarded = [](std::string word) {
    std::erase(word, guard);
    return word;
  };
  std::vector<CLI::App*> commands = app.get_subcommands({});
  commands.push_back(&app);
  for (CLI::App* command : commands) {
    for (CLI::Option* option : command->get_options()) {
      if (option->get_expected_max() > 0) option->transform(unguarded);
    }
  }
  app.failure_message(failure_message);
  std::vector<std::string> words(argv, argv + argc);
  std::vector<const char*> pointers;
  for (std::string& word : words) {
    if (!pointers.empty() && (word.ends_with(']') || word.ends_with("{}") || word.ends_with("%%"))) word += guard;
    pointers.push_back(word.c_str());
  }
  try {
    app.parse(argc, pointers.data());
    return std::nullopt;
  } catch (const CLI::ParseError& error) {
    return app.exit(error);
  }
}

}  // namespace cli
