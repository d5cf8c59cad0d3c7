#pragma once

#include <qmcf/points/monte_carlo.hpp>
#include <unistd.h>
#include "cli/commands.hpp"
#include "support.hpp"

// Tables that the tests write, and the commands run on them.
namespace qmcf::test {

using table::concat;
using TextRow = std::vector<std::string>;
using TextRows = std::vector<TextRow>;

/// The header, and `rows` rows. `row` gets the row's index and four numbers that are uniform on [0, 1).
inline TextRows made_up(TextRow header, Index rows, std::uint64_t seed,
                        const std::function<TextRow(Index, const Eigen::Vector4d&)>& row) {
  const MatrixXd chance = MonteCarlo{.seed = seed}.points(rows, 4);
  TextRows result{std::move(header)};
  for (Index i = 0; i < rows; ++i) result.push_back(row(i, chance.row(i).transpose()));
  return result;
}

inline std::string fixed(double value, int places = 2) {
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::fixed, places).ptr};
}

inline std::string padded(Index value, std::size_t digits) {
  const std::string text = concat(value);
  return std::string(digits - std::min(digits, text.size()), '0') + text;
}

inline Index one_of(Index count, double chance) { return static_cast<Index>(chance * static_cast<double>(count)); }

inline std::string replaced(std::string text, char from, char to) {
  std::replace(text.begin(), text.end(), from, to);
  return text;
}

/// With each cell of one column, below the header, changed.
inline TextRows rewritten(TextRows rows, std::size_t column,
                          const std::function<std::string(const std::string&)>& change) {
  for (std::size_t i = 1; i < rows.size(); ++i) rows[i][column] = change(rows[i][column]);
  return rows;
}

/// With one more column, in front.
inline TextRows led_by(TextRows rows, const std::string& name, const std::function<std::string(Index)>& cell) {
  for (Index i = -1; TextRow & row : rows) {
    row.insert(row.begin(), i < 0 ? name : cell(i));
    ++i;
  }
  return rows;
}

/// A cell is quoted if it holds the separator.
inline std::string delimited(const TextRows& rows, char separator = ',', bool quote_all = false) {
  std::string text;
  for (const TextRow& row : rows) {
    for (const std::string& cell : row) {
      text += quote_all || cell.find(separator) != std::string::npos ? '"' + cell + '"' : cell;
      text += &cell == &row.back() ? '\n' : separator;
    }
  }
  return text;
}

using Chances = Eigen::Vector4d;

inline TextRows plain_rows(Index rows = 120, std::uint64_t seed = 1) {
  return made_up({"width", "depth", "load"}, rows, seed, [](Index, const Chances& u) {
    return TextRow{fixed(10 * u(0)), fixed(5 + u(1)), fixed(std::sin(3 * u(0)) + u(1))};
  });
}

/// Of mean 0 and deviation 1, from a number that is uniform on [0, 1).
inline double noise_from(double chance) { return (chance - 0.5) * std::sqrt(12.0); }

inline testing::AssertionResult says(const std::string& text, std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) {
    if (text.find(part) == std::string::npos) return testing::AssertionFailure() << part << " is not in:\n" << text;
  }
  return testing::AssertionSuccess();
}

/// Runs the commands in a folder of its own.
class Commands : public testing::Test {
 public:
  struct Loaded {
    cli::Dataset data;
    std::string report;
  };

  struct Predicted {
    std::string csv;
    std::string report;

    [[nodiscard]] Index rows() const { return std::count(csv.begin(), csv.end(), '\n') - 1; }
  };

  [[nodiscard]] std::string path(const std::string& name) const { return (folder_ / name).string(); }

  [[nodiscard]] std::string write(const std::string& name, const std::string& text) const {
    std::ofstream(path(name), std::ios::binary) << text;
    return path(name);
  }

  /// All the rows are training rows.
  [[nodiscard]] Loaded load(const std::string& text, cli::DataOptions options = {}) const {
    options.holdout = 0;
    return split(text, std::move(options));
  }

  [[nodiscard]] Loaded split(const std::string& text, cli::DataOptions options = {}) const {
    options.file = write("train", text);
    std::ostringstream log;
    cli::Dataset data = cli::load_dataset(options, log);
    return {std::move(data), log.str()};
  }

  /// Whether two files give a model the very same rows, and so the same score. The twin needs no flag but the target.
  [[nodiscard]] testing::AssertionResult are_twins(const std::string& text, const std::string& twin,
                                                   const cli::DataOptions& options = {}) const {
    const auto [own, report] = load(text, options);
    const cli::Rows expected = load(twin, {.file{}, .target = options.target}).data.train;
    testing::AssertionResult result = near(own.train.x, expected.x, 0);
    if (result) result = near(own.train.y, expected.y, 0);
    if (result && own.train.labels != expected.labels) result = testing::AssertionFailure() << "the labels differ";
    return result << '\n' << report;
  }

  /// Saves the model, and returns what was printed.
  std::string fit(const std::string& text, cli::FitOptions options = {.data{}, .quick = true}) const {  // NOLINT
    options.data.file = write("train", text);
    options.features = options.features.value_or(32);
    options.save = path("model");
    const Capture printed(std::cout);
    cli::fit(options);
    return printed.text.str();
  }

  [[nodiscard]] Predicted predict(const std::string& text, cli::PredictOptions options = {}) const {
    options.model = path("model");
    options.file = write("new", text);
    const Capture csv(std::cout);
    const Capture report(std::cerr);
    cli::predict(options);
    return {csv.text.str(), report.text.str()};
  }

  /// Of the model that `fit` saved.
  [[nodiscard]] std::string show(bool json = false) const {
    const Capture printed(std::cout);
    cli::show({path("model"), json});
    return printed.text.str();
  }

 protected:
  void SetUp() override { std::filesystem::create_directories(folder_); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

 private:
  struct Capture {
    explicit Capture(std::ostream& out) : stream(out), before(out.rdbuf(text.rdbuf())) {}
    Capture(const Capture&) = delete;
    Capture& operator=(const Capture&) = delete;
    ~Capture() { stream.rdbuf(before); }

    std::ostringstream text;
    std::ostream& stream;
    std::streambuf* before;
  };

  std::filesystem::path folder_ = std::filesystem::path(testing::TempDir()) / concat("qmcf_commands_", getpid());
};

/// The number after "name: ".
inline double score_in(const std::string& printed, const std::string& name) {
  const std::size_t at = printed.find(name + ": ");
  return at == std::string::npos ? not_a_number : std::stod(printed.substr(at + name.size() + 2));
}

/// A day since 1970 in a form such as "D/M/Y". N is the month's name, y a year of two digits, and d and m have no
/// leading zero.
inline std::string date_text(Index days, std::string_view form) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
  const Index year = static_cast<int>(date.year());
  const Index month = static_cast<unsigned>(date.month());
  const Index day = static_cast<unsigned>(date.day());
  const std::map<char, std::string> fields{
      {'Y', concat(year)},
      {'y', padded(year % 100, 2)},
      {'M', padded(month, 2)},
      {'m', concat(month)},
      {'D', padded(day, 2)},
      {'d', concat(day)},
      {'N', std::string("JanFebMarAprMayJunJulAugSepOctNovDec").substr(3 * static_cast<std::size_t>(month - 1), 3)}};
  std::string text;
  for (const char c : form) text += fields.contains(c) ? fields.at(c) : std::string(1, c);
  return text;
}

}  // namespace qmcf::test
