#pragma once

#include <CLI/CLI.hpp>
#include <optional>

namespace cli {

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
