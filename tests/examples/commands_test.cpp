// What fit prints and draws, and what predict writes.
#include "examples/commands.hpp"
#include "cli/baseline.hpp"
#include "cli/destination.hpp"
#include "cli/progress_bar.hpp"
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

using table::read_table;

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
  const Eigen::ArrayXd truth = values_of(read_table(fresh), "height");
  for (const bool quick : {false, true}) {
    const std::string printed = fit(delimited(noisy_waves(600, 1)), {.data{}, .members = 1, .quick = quick});
    EXPECT_NEAR(score_in(printed, "test_cover_90"), 0.9, 0.09);
    EXPECT_FALSE(says(printed, {"warning"}));
    EXPECT_TRUE(predict(fresh).csv.starts_with("prediction,standard_deviation\n"));

    const std::string csv = predict(fresh, {.model{}, .file{}, .interval = 0.8, .copy{"id"}}).csv;
    EXPECT_TRUE(csv.starts_with("id,prediction,standard_deviation,lower,upper\n0000,"));
    const table::Table out = read_table(csv);
    EXPECT_NEAR((values_of(out, "lower") <= truth && truth <= values_of(out, "upper")).cast<double>().mean(), 0.8,
                0.08);
    EXPECT_FAILS(predict(fresh, {.model{}, .file{}, .probabilities = true}), "for a model of classes");
    EXPECT_FAILS(predict(fresh, {.model{}, .file{}, .interval = 90}), "between 0 and 1");
  }
}

TEST_F(Commands, ACopiedCellKeepsItsCharacters) {
  fit(delimited(plain_rows()));
  const std::string csv = predict("ticket;prediction;width;depth\nＡＢ－0;-2,92;1,5;5\n＝1+1;-2 +A1;2;6\n-5%;-$3;3;5\n",
                                  {.model{}, .file{}, .copy{"ticket", "prediction"}})
                              .csv;
  EXPECT_TRUE(says(csv, {"ticket,prediction (copy),prediction,", "\nＡＢ－0,\"-2,92\",", "\n\"'＝1+1\",\"'-2 +A1\",",
                         "\n-5%,-$3,"}));
}

TEST_F(Commands, TextOfManyValuesKeepsThemAllApart) {
  const auto effect = [](Index shop) { return std::sin(static_cast<double>(shop * shop)); };
  const TextRows rows = made_up({"shop", "spare", "sales"}, 1500, 1, [&](Index i, const Chances& u) {
    return TextRow{concat("shop ", i % 250), fixed(u(0)), fixed(effect(i % 250) + 0.1 * noise_from(u(1)), 4)};
  });
  const std::string printed = fit(delimited(rows), {.data{}, .members = 1, .effects = path("effects")});
  EXPECT_TRUE(says(printed, {"250 values: one categorical input", "the commonest 10 of the 250 values"}));
  const table::Table out = read_table(predict("shop,spare\nshop 249,0.5\nshop 98,0.5\nnew shop,0.5\n").csv);
  EXPECT_TRUE(near(values_of(out, "prediction").head(2), VectorXd{{effect(249), effect(98)}}, 0.2));
  EXPECT_GT(values_of(out, "standard_deviation")(2), 0.5);  // The effects have a deviation of 0.7.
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
  const table::Table out = read_table(predict(fresh, {.model{}, .file{}, .probabilities = true}).csv);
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

TEST_F(Commands, TheBaselineKnowsEveryLevel) {
  for (const auto& [shops, effect] : {std::pair<Index, double>{120, 2}, {3000, 2}, {3000, 0}}) {
    const auto level = [&, count = shops, size = effect](Index i) { return size * std::sin(std::pow(i % count, 2)); };
    const TextRows rows =
        made_up({"shop", "x", "y", "high"}, 12 * shops, 1, [&, count = shops](Index i, const Chances& u) {
          const double y = level(i) + 2 * u(0) + 0.3 * noise_from(u(1));
          return TextRow{concat("s", i % count), fixed(u(0), 4), fixed(y, 4), y > 1 ? "yes" : "no"};
        });
    const cli::Dataset numbers =
        split(delimited(rows), {.file{}, .target = "y", .ignore{"high"}, .ensemble_from = 5}).data;
    // The means of 9.6 rows leave 0.3 sqrt(1 + 1 / 9.6).
    EXPECT_NEAR(cli::rmse(cli::linear_predictions(numbers), numbers.test.y), effect > 0 ? 0.315 : 0.3,
                shops > 120 ? 0.008 : 0.03);
    const cli::Dataset classes = split(delimited(rows), {.file{}, .ignore{"y"}, .ensemble_from = 5}).data;
    if (effect > 0) {
      EXPECT_LT(cli::log_loss(cli::linear_probabilities(classes), {"no", "yes"}, classes.test), 0.3);
    }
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

TEST_F(Commands, ATieIsNoLoss) {
  for (std::uint64_t seed = 0; seed < 6; ++seed) {
    const TextRows rows = made_up({"up", "down", "y"}, 300, seed, [&](Index, const Chances& u) {
      return TextRow{fixed(u(0), 6), fixed(u(1), 6), fixed(3 * (u(0) - u(1)) + (seed == 0 ? 0 : noise_from(u(2))), 4)};
    });
    const std::string printed = fit(delimited(rows), {.data{}, .members = 1});
    EXPECT_FALSE(says(printed, {"loses"})) << printed;
  }
}

TEST_F(Commands, QuantilesAreTheEndsOfIntervals) {
  const std::string fresh = delimited(noisy_waves(20, 2));
  for (const bool quick : {false, true}) {
    fit(delimited(noisy_waves(200, 1)), {.data{}, .members = 1, .quick = quick});
    const table::Table out =
        read_table(predict(fresh, {.model{}, .file{}, .interval = 0.8, .quantiles{0.1, 0.5, 0.9}}).csv);
    EXPECT_TRUE(near(values_of(out, "quantile_0.1"), values_of(out, "lower"), 1e-12));
    EXPECT_TRUE(near(values_of(out, "quantile_0.9"), values_of(out, "upper"), 1e-12));
    EXPECT_TRUE(near(values_of(out, "quantile_0.5"), values_of(out, "prediction"), 0.1));
  }
  EXPECT_FAILS(predict(fresh, {.model{}, .file{}, .quantiles{50}}), "between 0 and 1");
}

TEST_F(Commands, WeightsCountInTheFitAndInTheScores) {
  // The heavy rows have a height of 1 and the light ones of 0, so the weighted mean is 0.9.
  const TextRows rows = made_up({"spare", "height", "n"}, 400, 1, [](Index i, const Chances& u) {
    return TextRow{fixed(u(0), 4), fixed(static_cast<double>(i % 2) + u(1) / 100, 4), i % 2 == 0 ? "1" : "9"};
  });
  const std::string printed = fit(delimited(rows), {.data{.file{}, .weight = "n"}, .members = 1});
  EXPECT_TRUE(says(printed, {"predicting 'height' from 1 inputs"}));
  EXPECT_NEAR(score_in(printed, "test_rmse"), 0.3, 0.06);
  EXPECT_NEAR(score_in(printed, "linear_rmse"), 0.3, 0.06);
  EXPECT_NEAR(values_of(read_table(predict("spare\n0.2\n0.5\n0.8\n").csv), "prediction").mean(), 0.9, 0.05);

  const auto deviation = [&](bool counts) {
    fit("x,y,n\n1,1,500\n2,3,500\n3,2,500\n4,5,500\n5,4,500\n6,6,500\n",
        {.data{.file{}, .holdout = 0, .weight = "n"}, .quick = true, .counts = counts});
    return values_of(read_table(predict("x\n3\n").csv), "standard_deviation")(0);
  };
  EXPECT_LT(deviation(true), 0.9 * deviation(false));
  EXPECT_FAILS(load("x,y,n\n1,1,1\n\n2,3,-2\n3,3,1\n", {.file{}, .weight = "n"}),
               "line 4, column 'n': the weight is negative");
  EXPECT_FAILS(fit(delimited(rows), {.data{}, .counts = true}), "--weight");
}

TEST_F(Commands, ShowSaysWhatAModelNeeds) {
  const TextRows rows = led_by(three_bands(200, 1), "shop", [](Index i) { return i % 3 == 0 ? "north" : "south"; });
  EXPECT_TRUE(says(fit(delimited(rows)), {"saved the model to " + path("model"), "160 of the 200 rows"}));
  const std::string printed = show();
  EXPECT_TRUE(
      says(printed, {"predicts 'band', one of 3 classes: '<low>', '=mid', 'top'", "spare", "text: 'north', 'south'"}));
  EXPECT_LT(printed.find("place"), printed.find("shop"));
  const cli::Json fields = cli::Json::parse(show(true));
  EXPECT_EQ(fields["target"], "band");
  EXPECT_TRUE(fields["inputs"][0].dump().starts_with(R"({"name":"place","column":2,"kind":"numbers","relevance":)"));
}

TEST_F(Commands, ManyNotesThatAreAlikeAreFolded) {
  TextRows rows = plain_rows(30);
  for (Index k = 0; k < 60; ++k) rows = led_by(rows, concat("c", k), [&](Index i) { return concat("v", (i + k) % 2); });
  const std::string printed = fit(delimited(rows));
  EXPECT_TRUE(says(printed, {"57 more notes like that one; --verbose"}));
  EXPECT_LT(std::count(printed.begin(), printed.end(), '\n'), 20);
  EXPECT_TRUE(says(fit(delimited(rows), {.data{}, .quick = true, .report{.verbose = true}}), {"column 'c0' is text"}));
  EXPECT_TRUE(fit(delimited(rows), {.data{}, .quick = true, .report{.quiet = true}}).starts_with("linear_rmse: "));
}

TEST_F(Commands, ThePlotOfEffectsSaysWhatItLeavesOut) {
  const TextRows rows = made_up({"shop", "size", "grade"}, 300, 1, [](Index i, const Chances& u) {
    return TextRow{concat("shop ", static_cast<char>('a' + one_of(15, u(0)))), fixed(u(1)), concat("g", i % 9)};
  });
  EXPECT_TRUE(says(fit(delimited(rows), {.data{}, .quick = true, .effects = path("effects")}),
                   {"7 of the 9 classes", "10 of the 15 values of 'shop'"}));
  EXPECT_TRUE(says(text_of_file(path("effects")), {"7 of the 9 classes", "shop (10 of 15)"}));
}

#ifndef _WIN32
TEST_F(Commands, AnInterruptWaitsUntilAFileIsWhole) {
  static int interrupts = 0;
  const auto before = std::signal(SIGINT, [](int) { ++interrupts; });
  cli::uninterrupted([&] {
    write_atomically(path("model"), [](std::ostream& out) { out << std::raise(SIGINT); });
    EXPECT_EQ(interrupts, 0);
  });
  EXPECT_EQ(interrupts, 1);
  EXPECT_EQ(text_of_file(path("model")), "0");
  std::signal(SIGINT, before);
}
#endif

TEST(ProgressLine, TellsTheShareAndTheTimeLeft) {
  EXPECT_EQ(cli::progress_line({"greedy grids", 25, 100}, 10),
            "[#####               ] 25% growing trees, about 30 s left");
  EXPECT_EQ(cli::progress_line({"waves", 0, 100}, 0), "[                    ] 0% fitting the smooth part");
}

// The rows have a counter, dates of two forms, codes with leading zeros, and NA and - among words. Version 1 read them
// all in another way.
TEST_F(Commands, SavedModelsPredictWhatTheyDid) {
  const std::string fresh = text_of_file(QMCF_TESTS_DIR "/examples/sales.csv");
  for (const std::string name :
       {"1/table_columns", "1/table_classes", "2/table_columns", "2/table_quick", "2/table_classes", "3/table_columns",
        "3/table_quick", "3/table_classes", "4/table_columns", "4/table_quick", "4/table_classes", "5/table_columns",
        "5/table_quick", "5/table_classes"}) {
    const std::string fixture = QMCF_TESTS_DIR "/io/version" + name;
    (void)write("model", text_of_file(fixture + ".qmcf"));
    const table::Table now = read_table(
        predict(fresh, {.model{}, .file{}, .probabilities = name.ends_with("classes") && name[0] != '1'}).csv);
    const table::Table then = read_table(text_of_file(fixture + ".txt"));
    ASSERT_EQ(now.columns.size(), then.columns.size()) << name;
    EXPECT_EQ(now.columns[0].levels, then.columns[0].levels) << name;
    for (const table::Column& column : then.columns)
      EXPECT_TRUE(near(values_of(now, column.name), values_of(then, column.name), 1e-5)) << name;
  }
}

TEST(Scores, MatchTheirDefinitions) {
  const MatrixXd chances{{0.5, 0.5}, {0.75, 0.25}, {0.1, 0.9}};
  EXPECT_DOUBLE_EQ(cli::log_loss(chances, {"a", "b"}, {.x{}, .labels{"a", "b", "c"}}), std::log(8.0) / 2);

  // The values are scikit-learn's.
  const VectorXd weights{{1, 2, 1, 3, 1, 2}};
  const cli::Scores numbers = cli::regression_scores(VectorXd{{2.5, 0, 2, 8, 1, 3}},
                                                     {.x{}, .y = VectorXd{{3, -0.5, 2, 7, 4, 3}}, .weights = weights});
  EXPECT_NEAR(numbers[0].second, 1.12915897906362, 1e-12);
  EXPECT_NEAR(numbers[1].second, 0.75, 1e-12);
  EXPECT_NEAR(numbers[2].second, 0.822916666666667, 1e-12);
  const cli::Rows truth{.x{}, .labels{"a", "b", "c", "a", "b", "a"}, .weights = weights};
  const TextRow prediction{"a", "a", "c", "b", "b", "a"};
  const MatrixXd guessed{{0.5, 0.3, 0.2}, {0.5, 0.4, 0.1}, {0.1, 0.3, 0.6},
                         {0.3, 0.4, 0.3}, {0.2, 0.7, 0.1}, {0.8, 0.1, 0.1}};
  const cli::Scores classes = cli::classification_scores(guessed, {"a", "b", "c"}, prediction, truth);
  EXPECT_NEAR(classes[0].second, 0.5, 1e-12);
  EXPECT_NEAR(classes[1].second, 0.611111111111111, 1e-12);
  EXPECT_NEAR(classes[2].second, 0.85515873015873, 1e-12);
  EXPECT_NEAR(cli::class_scores(prediction, truth)["a"].precision(), 0.6, 1e-12);
  EXPECT_NEAR(cli::class_scores(prediction, truth)["b"].recall(), 0.333333333333333, 1e-12);

  std::ostringstream text;
  write_text(text, output::Confusion::of({"a", "a", "a", "b"}, {"a", "b", "b", "b"}, 12));
  EXPECT_TRUE(text.str().ends_with(":\n     a  b\n  a  1  2\n  b  0  1\n")) << text.str();
}

}  // namespace
}  // namespace qmcf::test
