// What fit prints and draws, and what predict writes.
#include "examples/commands.hpp"
#include "cli/baseline.hpp"
#include "cli/scores.hpp"
#include "output/confusion.hpp"

namespace qmcf::test {
namespace {

TextRows noisy_waves(Index rows, std::uint64_t seed) {
  return made_up({"id", "phase", "spare", "height"}, rows, seed, [](Index i, const Eigen::Vector4d& u) {
    return TextRow{padded(i, 4), fixed(u(0), 4), fixed(u(1)), fixed(std::sin(6 * u(0)) + 0.4 * (u(2) - 0.5), 4)};
  });
}

TextRows three_bands(Index rows, std::uint64_t seed) {
  return made_up({"place", "spare", "band"}, rows, seed, [](Index, const Eigen::Vector4d& u) {
    return TextRow{fixed(u(0), 4), fixed(u(1)), u(0) < 0.3 ? "<low>" : u(0) < 0.6 ? "=mid" : "top"};
  });
}

table::Table table_of(const std::string& csv) {
  std::istringstream in(csv);
  return table::read_table(in);
}

Eigen::ArrayXd values_of(const table::Table& read, const std::string& name) {
  const std::vector<double>& values = read.columns[table::find_column(read, name)].values;
  return Eigen::Map<const Eigen::ArrayXd>(values.data(), read.rows);
}

std::string text_of_file(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

TEST_F(Commands, IntervalsHoldTheShareThatIsAsked) {
  const std::string fresh = delimited(noisy_waves(1000, 2));
  const Eigen::ArrayXd truth = values_of(table_of(fresh), "height");
  for (const bool quick : {false, true}) {
    const std::string printed = fit(delimited(noisy_waves(600, 1)), {.data{}, .members = 1, .quick = quick});
    EXPECT_NEAR(score_in(printed, "test_cover_90"), 0.9, 0.09);
    EXPECT_FALSE(says(printed, {"warning"}));
    EXPECT_TRUE(predict(fresh).csv.starts_with("prediction,standard_deviation\n"));

    const std::string csv = predict(fresh, {.model{}, .file{}, .interval = 0.8, .copy{"id"}}).csv;
    EXPECT_TRUE(csv.starts_with("id,prediction,standard_deviation,lower,upper\n0000,"));
    const table::Table out = table_of(csv);
    EXPECT_NEAR((values_of(out, "lower") <= truth && truth <= values_of(out, "upper")).cast<double>().mean(), 0.8,
                0.08);
    EXPECT_FAILS(predict(fresh, {.model{}, .file{}, .probabilities = true}), "for a model of classes");
    EXPECT_FAILS(predict(fresh, {.model{}, .file{}, .interval = 90}), "between 0 and 1");
  }
}

TEST_F(Commands, AMistypedTargetIsCappedUnlessThatIsRefused) {
  TextRows rows = noisy_waves(200, 1);
  rows[8][3] = "5000";
  cli::DataOptions all{};
  all.holdout = 0;
  EXPECT_TRUE(says(fit(delimited(rows), {.data = all, .members = 1}), {"capped 1 of the training values", "--no-cap"}));
  EXPECT_FALSE(says(fit(delimited(rows), {.data = all, .members = 1, .no_cap = true}), {"capped"}));
}

TEST_F(Commands, ClassesGetProbabilitiesAndAConfusionMatrix) {
  const std::string printed =
      fit(delimited(three_bands(300, 1)), {.data{}, .members = 1, .plot = path("plot"), .effects = path("effects")});
  EXPECT_LT(score_in(printed, "test_log_loss"), 0.3);
  EXPECT_TRUE(says(printed, {"<low>", "=mid", "top"}));
  EXPECT_TRUE(says(text_of_file(path("plot")), {">&#60;low&#62;<", ">=mid<"}));
  EXPECT_TRUE(says(text_of_file(path("effects")), {">place<", ">&#60;low&#62;<", ">probability<"}));

  const std::string fresh = "place,spare\n0.1,0.5\n0.45,0.5\n0.9,0.5\n";
  EXPECT_EQ(predict(fresh).csv, "prediction\n<low>\n\"'=mid\"\ntop\n");
  const table::Table out = table_of(predict(fresh, {.model{}, .file{}, .probabilities = true}).csv);
  Eigen::Matrix3d chances;
  chances << values_of(out, "probability_<low>"), values_of(out, "probability_=mid"), values_of(out, "probability_top");
  EXPECT_TRUE(near(chances, Eigen::Matrix3d::Identity(), 0.15));
  EXPECT_TRUE(near(chances.rowwise().sum(), Eigen::Vector3d::Ones(), 1e-12));
  EXPECT_FAILS(predict(fresh, {.model{}, .file{}, .interval = 0.9}), "for a model of numbers");
}

TEST_F(Commands, AModelThatLosesToASimpleOneIsPointedOut) {
  const auto flipped = [](const std::string& cell) { return fixed(-std::stod(cell), 4); };
  const std::string waves = write("waves", delimited(rewritten(noisy_waves(100, 2), 3, flipped)));
  EXPECT_TRUE(says(fit(delimited(noisy_waves(200, 1)), {.data{"", waves}, .quick = true}),
                   {"warning: the model loses to the linear baseline"}));
  const auto top = [](const std::string&) { return "top"; };
  const std::string bands = write("bands", delimited(rewritten(three_bands(100, 2), 2, top)));
  EXPECT_TRUE(says(fit(delimited(three_bands(200, 1)), {.data{"", bands}, .quick = true}),
                   {"warning: the model loses to the majority class, 'top'"}));
}

TEST_F(Commands, RareValuesAndWildRowsDoNotSwayTheBaseline) {
  const TextRows rows = made_up({"size", "pool", "style", "price"}, 400, 1, [](Index i, const Eigen::Vector4d& u) {
    const double pool = i % 100 == 0 ? (i == 0 ? 5000 : 1) : 0;
    return TextRow{fixed(u(0), 4), fixed(pool),
                   concat("style ", static_cast<char>('a' + one_of(26, std::pow(u(1), 8)))),
                   fixed(3 * u(0) + (u(2) - 0.5) * std::sqrt(12.0), 4)};
  });
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    std::ostringstream log;
    const cli::Dataset data = cli::load_dataset({.file = write("train", delimited(rows)), .seed = seed}, log);
    EXPECT_NEAR(cli::rmse(cli::linear_predictions(data), data.test.y), 1.05, 0.2) << seed;  // The noise gives 1.
  }
}

TEST_F(Commands, OneRowDoesNotBendTheBaseline) {
  // In one row the total is not quite the sum of its parts, and the price is odd.
  const auto sums = [](std::uint64_t seed, double slip, double surprise) {
    return delimited(
        made_up({"up", "down", "total", "age", "price"}, 400, seed, [&](Index i, const Eigen::Vector4d& u) {
          return TextRow{concat(u(0)), concat(u(1)), concat(u(0) + u(1) + (i == 7 ? slip : 0)), concat(u(2)),
                         concat(3 * u(0) + (u(3) - 0.5) * std::sqrt(12.0) + (i == 7 ? surprise : 0))};
        }));
  };
  const cli::Dataset data = load(sums(1, 1e-3, 6), {"", write("test", sums(2, 0.5, 0))}).data;
  EXPECT_NEAR(cli::rmse(cli::linear_predictions(data), data.test.y), 1, 0.1);
}

// The rows have a counter, dates of two forms, codes with leading zeros, and NA and - among words. Version 1 read them
// all in another way.
TEST_F(Commands, SavedModelsPredictWhatTheyDid) {
  const std::string fresh = text_of_file(QMCF_TESTS_DIR "/examples/sales.csv");
  for (const std::string name : {"1/table_columns", "1/table_classes", "2/table_columns", "2/table_quick",
                                 "2/table_classes", "3/table_columns", "3/table_quick", "3/table_classes"}) {
    const std::string fixture = QMCF_TESTS_DIR "/io/version" + name;
    (void)write("model", text_of_file(fixture + ".qmcf"));
    const table::Table now =
        table_of(predict(fresh, {.model{}, .file{}, .probabilities = name.ends_with("classes") && name[0] != '1'}).csv);
    const table::Table then = table_of(text_of_file(fixture + ".txt"));
    ASSERT_EQ(now.columns.size(), then.columns.size()) << name;
    EXPECT_EQ(now.columns[0].levels, then.columns[0].levels) << name;
    for (const table::Column& column : then.columns)
      EXPECT_TRUE(near(values_of(now, column.name), values_of(then, column.name), 1e-5)) << name;
  }
}

TEST(Scores, MatchTheirDefinitions) {
  const MatrixXd chances{{0.5, 0.5}, {0.75, 0.25}, {0.1, 0.9}};
  EXPECT_DOUBLE_EQ(cli::log_loss(chances, {"a", "b"}, {"a", "b", "c"}).value_or(0), std::log(8.0) / 2);
  std::ostringstream text;
  write_text(text, output::Confusion::of({"a", "a", "a", "b"}, {"a", "b", "b", "b"}, 12));
  EXPECT_TRUE(text.str().ends_with(":\n     a  b\n  a  1  2\n  b  0  1\n")) << text.str();
}

}  // namespace
}  // namespace qmcf::test
