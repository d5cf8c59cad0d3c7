// One table, written in many ways.
#include <random>
#include "examples/commands.hpp"

namespace qmcf::test {
namespace {

struct Spelling {
  char separator = ',';
  char decimal = '.';
  bool quote_all = false;
  std::string date = "Y-M-D";
  std::string missing{};
  std::array<std::size_t, 5> order{0, 1, 2, 3, 4};
};

Spelling random_spelling(std::mt19937_64& engine) {
  const auto pick = [&]<class Choice>(std::initializer_list<Choice> choices) {
    return std::data(choices)[engine() % choices.size()];
  };
  Spelling spelling{pick({',', ';', '\t', '|'}), pick({'.', ','}), engine() % 3 == 0,
                    pick({"Y-M-D", "D/M/Y", "m/d/Y", "D.M.Y", "Y/M/D", "YMD", "d N Y", "N d, Y", "D-N-y", "M/D/y"}),
                    pick({"", "NA", "NaN", "null", "?", "-", "n/a", "#N/A", "**", "..", "—", "unknown"})};
  for (std::size_t j = 1; j < spelling.order.size(); ++j)
    std::swap(spelling.order[j], spelling.order[engine() % (j + 1)]);
  return spelling;
}

/// With `places` of 3, a decimal mark could as well part thousands.
std::string spelled(const Spelling& spelling, Index rows, int places, std::uint64_t seed) {
  const auto number = [&](double value) { return replaced(fixed(value, places), '.', spelling.decimal); };
  TextRows table =
      made_up({"sold", "area", "floors", "part of town", "price"}, rows, seed, [&](Index i, const auto& u) {
        return TextRow{date_text(18300 + one_of(900, u(0)), spelling.date),
                       i % 6 == 4 ? spelling.missing : number(20 + 99 * u(1)), concat(one_of(5, u(2))),
                       i % 3 == 0 ? "old town" : "docks, east", number(1 + 3 * u(1) + u(2))};
      });
  for (TextRow& row : table) {
    const TextRow cells = row;
    for (std::size_t j = 0; j < cells.size(); ++j) row[j] = cells[spelling.order[j]];
  }
  return delimited(table, spelling.separator, spelling.quote_all);
}

/// An error may only ask what a file leaves open.
bool asks_for_a_flag(const std::runtime_error& error) {
  return says(error.what(), {"column '", "pass --date-order"}) || says(error.what(), {"column '", "pass --decimal"});
}

TEST_F(Commands, EverySpellingGivesTheCleanRowsOrNamesTheCause) {
  std::mt19937_64 engine(1);  // NOLINT(cert-msc*)
  int asked = 0;
  for (std::uint64_t trial = 0; trial < 600; ++trial) {
    const Spelling spelling = random_spelling(engine);
    const Index rows = 12 + static_cast<Index>(engine() % 80);
    const int places = 1 + static_cast<int>(engine() % 4);
    const std::string text = spelled(spelling, rows, places, trial);
    const std::string clean = spelled({.order = spelling.order}, rows, places, trial);
    cli::DataOptions options{.file{}, .target = "price"};
    try {
      if (spelling.separator == ',' && spelling.decimal == ',' && places == 3) {
        // This is byte for byte a file of whole numbers with thousands marks, which is far commoner.
        ASSERT_TRUE(says(load(text, options).report, {"are read as thousands; --decimal"}));
        options.read.decimal = ',';
      }
      ASSERT_TRUE(are_twins(text, clean, options)) << text;
    } catch (const std::runtime_error& error) {
      ASSERT_TRUE(asks_for_a_flag(error)) << error.what() << '\n' << text;
      ++asked;
    }
  }
  EXPECT_LT(asked, 90);  // An eighth have three digits after a decimal comma.
}

TEST_F(Commands, EverySpellingGetsTheSamePredictionForEachRow) {
  fit(spelled({}, 100, 2, 0));
  std::mt19937_64 engine(2);  // NOLINT(cert-msc*)
  int asked = 0;
  for (std::uint64_t trial = 0; trial < 300; ++trial) {
    const Index rows = 1 + static_cast<Index>(engine() % 40);
    const std::string text = spelled(random_spelling(engine), rows, 2, trial);
    try {
      const Predicted predicted = predict(text);
      ASSERT_EQ(predicted.rows(), rows) << text;
      ASSERT_EQ(predicted.csv, predict(spelled({}, rows, 2, trial)).csv) << text;
    } catch (const std::runtime_error& error) {
      ASSERT_TRUE(asks_for_a_flag(error)) << error.what() << '\n' << text;
      ++asked;
    }
  }
  EXPECT_LT(asked, 15);  // Only the shortest files have no day past the twelfth.
}

}  // namespace
}  // namespace qmcf::test
