// Runs the measurement that its arguments name. benchmarks/run.sh and benchmarks/quality.py call it.
#include "measure_gram_error.hpp"
#include "measure_scale.hpp"
#include "measure_test_error.hpp"

int main(int argc, char** argv) {
  using namespace measurements;
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto is = [&](std::string_view name, std::size_t arguments) {
    return words.size() == arguments + 1 && words[0] == name;
  };
  const auto number = [&](std::size_t k) { return Index{std::stol(words[k])}; };
  try {
    if (is("accuracy", 3) || is("classes", 3)) {
      accuracy(words[1], number(2), number(3), is("classes", 3));
    } else if (is("published", 1)) {
      published(words[1]);
    } else if (is("season", 1)) {
      season(words[1]);
    } else if (is("gram", 1)) {
      gram(words[1]);
    } else if (words.size() > 1 && words[0] == "landmarks") {
      std::for_each(words.begin() + 1, words.end(), landmarks);
    } else if (is("bins", 1)) {
      bins(words[1]);
    } else if (is("growth", 2) && (words[1] == "ensemble" || words[1] == "bins")) {
      growth(words[1] == "ensemble", number(2));
    } else if (is("threads", 1)) {
      const MadeUpTable table(number(1));
      threads(table.x, table.y);
    } else if (is("stream", 2)) {
      stream(number(1), number(2));
    } else if (is("scale", 2)) {
      scale(number(1), number(2));
    } else if (is("wide", 2)) {
      wide(words[1], number(2));
    } else if (is("read", 1)) {
      read(number(1));
    } else {
      table::fail("wrong arguments; see benchmarks/run.sh --help");
    }
  } catch (const std::exception& error) {
    std::cerr << "error: " << error.what() << '\n';
    return 1;
  }
}
