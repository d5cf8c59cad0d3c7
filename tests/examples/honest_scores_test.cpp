// The rows that are tested, and the warnings when a score would flatter.
#include "cli/baseline.hpp"
#include "cli/scores.hpp"
#include "examples/commands.hpp"

namespace qmcf::test {
namespace {

struct Study {
  std::string name = "patient";
  std::string prefix = "P";
  Index entities = 40;
  double effect = 7;  ///< The deviation between entities. That within one is 1.
  bool has_traits = true;
  bool shuffled = false;
};

/// Eight rows of each entity, on average.
TextRows visits(const Study& study, std::uint64_t seed) {
  const MatrixXd own = MonteCarlo{.seed = seed + 100}.points(study.entities, 3);
  return made_up({study.name, "age", "height", "dose", "score"}, 8 * study.entities, seed,
                 [&](Index i, const Chances& u) {
                   const Index k = study.shuffled ? one_of(study.entities, u(0)) : i / 8;
                   const double age = study.has_traits ? own(k, 0) : u(3);
                   return TextRow{concat(study.prefix, k), concat(20 + one_of(60, age)),
                                  fixed(150 + 40 * (study.has_traits ? own(k, 1) : u(1)), 1), fixed(u(1), 3),
                                  fixed(10 * age + study.effect * noise_from(own(k, 2)) + noise_from(u(2)))};
                 });
}

/// A random walk with steps of the given size, or with 0 a steady relation.
TextRows daily_prices(double step, std::uint64_t seed, Index days = 300) {
  double level = 100;
  return made_up({"date", "wind", "price"}, days, seed, [&](Index i, const Chances& u) {
    level += step * noise_from(u(0));
    return TextRow{date_text(18262 + i, "Y-M-D"), fixed(u(1), 3), fixed(level + u(1) + 0.2 * noise_from(u(2)))};
  });
}

std::set<double> set_of(const VectorXd& values) { return {values.begin(), values.end()}; }

TEST_F(Commands, AScoreThatRestsOnAnEntityIsPointedOut) {
  for (std::uint64_t seed = 0; const Study& study : {Study{}, Study{.name = "Tier", .prefix = "", .shuffled = true},
                                                     Study{.name = "plot", .has_traits = false},
                                                     Study{.name = "subject#", .prefix = "", .entities = 12}}) {
    const std::string name = table::shown(study.name);
    const std::string printed = fit(delimited(visits(study, ++seed)));
    EXPECT_TRUE(says(printed, {"warning: the scores seem to rest on " + name, "pass --group " + name}));
  }
}

TEST_F(Commands, ACategoryOrAnIdleEntityDrawsNoWarning) {
  for (std::uint64_t seed = 0;
       const Study& study : {Study{.effect = 0}, Study{.name = "district", .entities = 25},
                             Study{.name = "cuisine", .entities = 15, .has_traits = false, .shuffled = true}}) {
    const std::string printed = fit(delimited(visits(study, ++seed)));
    EXPECT_FALSE(says(printed, {"--group"})) << printed;
  }
  // A grid of settings with no noise has equal groups too.
  const TextRows grid = made_up({"speed", "load", "wear"}, 500, 1, [](Index i, const Chances&) {
    const auto [speed, weight] = std::div(i, Index{20});
    return TextRow{concat(speed), concat(weight), concat(speed * speed + 3 * weight)};
  });
  EXPECT_FALSE(says(fit(delimited(grid)), {"seem to rest"}));
}

TEST_F(Commands, GroupsGiveTheScoreOfNewEntities) {
  const std::string text = delimited(visits({.entities = 100}, 1));
  const std::string printed = fit(text, {.data{.file{}, .group{"patient"}, .folds = 3}, .members = 1});
  EXPECT_NEAR(score_in(printed, "test_rmse"), std::hypot(7, 1), 1);
  EXPECT_NEAR(score_in(printed, "test_cover_90"), 0.9, 0.08);
  EXPECT_TRUE(says(printed, {" ± ", "from 3 inputs", "fitted to all 800 rows"}));
  EXPECT_FALSE(says(printed, {"warning"}));
  EXPECT_FAILS(split(delimited(visits({.entities = 3}, 1)), {.file{}, .group{"patient"}}), "at least 4 groups");
}

TEST_F(Commands, GroupsThatCannotBeSplitAreAnError) {
  const auto by_shop = [&](const std::function<std::string(Index)>& shop) {
    return fit(delimited(led_by(plain_rows(300), "shop", shop)), {.data{.file{}, .group{"shop"}}, .quick = true});
  };
  for (const Index small : {3, 8})
    EXPECT_FAILS(by_shop([&](Index i) { return concat(std::min(i, small)); }),
                 concat("one 'shop' has ", 300 - small, " of the 300 rows"));
  EXPECT_FAILS(by_shop([](Index) { return ""; }), "'shop' has no values");
}

TEST_F(Commands, ATestFileIsComparedWithTheTrainingRows) {
  const TextRows rows = visits({}, 1);
  TextRows others(rows.begin() + 256, rows.end());
  others[0] = rows[0];
  const std::string seen = delimited({rows.begin(), rows.begin() + 257});
  EXPECT_FALSE(says(fit(seen, {.data{"", write("test", delimited(others))}, .quick = true}), {"--group"}));
  EXPECT_TRUE(says(fit(seen, {.data{"", write("test", seen)}, .quick = true}),
                   {"--group 'patient'", "warning: these are the training rows"}));
  EXPECT_TRUE(says(load(seen, {.file{}, .test_file = write("test", delimited(rows)), .group{"patient"}}).report,
                   {"warning: 80% of these rows are of groups that are also fitted"}));
}

TEST_F(Commands, AScoreThatRestsOnTimeIsPointedOut) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    EXPECT_TRUE(
        says(fit(delimited(daily_prices(1, seed))), {"warning: the scores seem to rest on time", "--time 'date'"}));
    EXPECT_FALSE(says(fit(delimited(daily_prices(0, seed))), {"--time"}));
  }
}

TEST_F(Commands, AShortSeasonalSeriesRestsOnTimeToo) {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    double level = 3;
    const TextRows rows = made_up({"month", "y"}, 108, seed, [&](Index i, const Chances& u) {
      level += 0.2 * noise_from(u(0));
      return TextRow{concat(2010 + i / 12, "-", padded(1 + i % 12, 2)),
                     fixed(level + (i % 12 > 9 ? 6 : 0) + 0.3 * noise_from(u(1)))};
    });
    EXPECT_TRUE(says(fit(delimited(rows), {.data{}, .members = 1}), {"rest on time", "--time 'month'"}));
    const TextRows noise =
        rewritten(rows, 1, [&](const std::string&) { return fixed(std::sin(1e3 * std::pow(++level, 3))); });
    EXPECT_FALSE(says(fit(delimited(noise), {.data{}, .members = 1}), {"--time"}));
  }
}

TEST_F(Commands, AWalkThatEndsAtRestStillRestsOnTime) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    TextRows rows = daily_prices(1, seed);
    // The last 90 days keep one level, so that they alone are no harder to forecast than to fill in.
    const TextRows steady = daily_prices(0, seed);
    const double shift = std::stod(rows[210][2]) - std::stod(steady[210][2]);
    for (std::size_t i = 211; i < rows.size(); ++i) rows[i][2] = fixed(std::stod(steady[i][2]) + shift);
    EXPECT_TRUE(says(fit(delimited(rows)), {"warning: the scores seem to rest on time"}));
  }
}

TEST_F(Commands, TimeTestsTheLatestRowsBesideASaneBaseline) {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    // The training rows lie within one leap year, and the test rows run into the next.
    TextRows rows = daily_prices(1, seed, 400);
    std::reverse(rows.begin() + 1, rows.end());
    const auto [data, report] = split(delimited(rows), {.file{}, .time = "date"});
    EXPECT_TRUE(near(data.train.x.col(0), VectorXd::LinSpaced(320, 18262, 18581), 0));
    EXPECT_TRUE(near(data.test.x.col(0), VectorXd::LinSpaced(80, 18582, 18661), 0));
    EXPECT_FALSE(says(report, {"warning"}));
    EXPECT_LT(cli::rmse(cli::linear_predictions(data), data.test.y), 40);  // The walk itself moves by about 20.
  }
  EXPECT_FAILS(split(delimited(visits({}, 1)), {.file{}, .time = "patient"}), "--time needs dates or numbers");
}

TEST_F(Commands, ANaiveForecastRepeatsEachSeriesLastValueOrSeason) {
  const auto panel = [](Index first, Index end, const std::function<double(double, Index)>& value) {
    return delimited(made_up({"shop", "t", "y"}, 8 * (end - first), 1, [&](Index i, const Chances&) {
      return TextRow{concat(1 + i % 8), concat(first + i / 8),
                     concat(value(static_cast<double>(i % 8), first + i / 8))};
    }));
  };
  const auto seasons = [](double shop, Index t) { return 10 * shop + static_cast<double>(t % 12 * (t % 12)); };
  for (const TextRow& group : {TextRow{}, TextRow{"shop"}}) {
    const cli::Dataset data = split(panel(0, 75, seasons), {.file{}, .group = group, .time = "t"}).data;
    EXPECT_TRUE(near(data.naive, data.test.y, 0));
  }
  // From time 39, a slope of 1 is missed by 1, 2 and 3.
  const auto lines = [](double shop, Index t) { return 100 * shop * shop + static_cast<double>(t); };
  const cli::DataOptions later{.file{}, .test_file = write("test", panel(40, 43, lines)), .time = "t"};
  EXPECT_NEAR(score_in(fit(panel(0, 40, lines), {.data = later, .quick = true}), "naive_rmse"), std::sqrt(14.0 / 3),
              1e-5);
  EXPECT_FALSE(says(fit(panel(0, 40, lines)), {"naive_rmse"}));
}

TEST_F(Commands, AForecastThatLosesOrCoversTooLittleIsPointedOut) {
  // A steady rise ends on the last day that is fitted.
  const auto until = [&](Index turn) {
    const TextRows rows = made_up({"t", "y"}, 200, 1, [&](Index i, const Chances& u) {
      return TextRow{concat(i), fixed(static_cast<double>(std::min(i, turn)) + noise_from(u(0)))};
    });
    return fit(delimited(rows), {.data{.file{}, .time = "t"}, .members = 1});
  };
  EXPECT_TRUE(says(until(159), {"warning: the model loses to repeating the last value"}));
  for (const std::string_view warning : {"loses to repeating", "hold only"}) EXPECT_FALSE(says(until(200), {warning}));

  const TextRows noisier = made_up({"t", "y"}, 200, 1, [](Index i, const Chances& u) {
    return TextRow{concat(i), fixed((i < 160 ? 1 : 4) * noise_from(u(0)))};
  });
  EXPECT_TRUE(says(fit(delimited(noisier), {.data{.file{}, .time = "t"}, .members = 1}),
                   {"warning: the 90% intervals hold only"}));
}

TEST_F(Commands, CopiesOfARowStayOnOneSide) {
  const TextRows originals = plain_rows(60);
  TextRows rows{originals[0]};
  for (std::size_t i = 0; i < 240; ++i) rows.push_back(originals[1 + 7 * i % 60]);
  const std::string text = delimited(led_by(rows, "id", [](Index i) { return concat(i); }));
  const auto shared_rows = [&](const cli::DataOptions& options) {
    const cli::Dataset data = split(text, options).data;
    const std::set<double> fitted = set_of(data.train.x.col(0) + 1000 * data.train.y);
    return (data.test.x.col(0) + 1000 * data.test.y).unaryExpr([&](double key) { return fitted.count(key); }).sum();
  };
  EXPECT_EQ(shared_rows({}), 0U);
  EXPECT_GT(shared_rows({.file{}, .split_copies = true}), 40U);
  EXPECT_TRUE(says(split(text).report, {"180 rows are copies", "--split-copies"}));

  const TextRows few_values = made_up({"deck", "age", "saved"}, 200, 1, [](Index, const Chances& u) {
    return TextRow{concat("d", one_of(10, u(0))), concat(one_of(3, u(1))), u(0) < 0.5 ? "yes" : "no"};
  });
  EXPECT_FALSE(says(split(delimited(few_values)).report, {"copies"}));
}

TEST_F(Commands, AnInputThatGivesTheTargetAwayIsNamed) {
  const auto with_leak = [&](bool classify, const std::function<std::string(double)>& leak) {
    const TextRows rows = made_up({"age", "tell", "y"}, 200, 1, [&](Index, const Chances& u) {
      const double y = 50 + 10 * u(0) + 10 * u(1);
      return TextRow{fixed(u(0)), leak(y), !classify ? fixed(y) : y < 60 ? "stays" : "leaves"};
    });
    return load(delimited(rows), {.file{}, .finds_leaks = true}).report;
  };
  const std::string_view warning = "warning: column 'tell' gives the target away";
  EXPECT_TRUE(says(with_leak(false, [](double y) { return fixed(1.2 * y); }), {warning, "--ignore"}));
  EXPECT_TRUE(says(with_leak(false, [](double y) { return fixed(std::exp(-y / 5) * 1e9); }), {warning}));
  EXPECT_TRUE(says(with_leak(true, [](double y) { return y < 60 ? "" : fixed(std::sin(y * y)); }), {warning}));
  EXPECT_TRUE(says(with_leak(true, [](double y) { return y < 60 ? "open" : y < 65 ? "moved" : "closed"; }), {warning}));
  EXPECT_FALSE(says(with_leak(false, [](double y) { return fixed(y + std::sin(y * y)); }), {"warning"}));
  EXPECT_FALSE(says(with_leak(true, [](double y) { return fixed(y + 2 * std::sin(y * y)); }), {"warning"}));

  const TextRows sums = made_up({"casual", "regular", "all"}, 100, 1, [](Index, const Chances& u) {
    return TextRow{concat(one_of(900, u(0))), concat(one_of(900, u(1))), concat(one_of(900, u(0)) + one_of(900, u(1)))};
  });
  EXPECT_TRUE(says(fit(delimited(sums)), {"warning: a sum of inputs", "'casual'", "'regular'"}));
}

TEST_F(Commands, ARareClassIsTestedAndShown) {
  Index row = 0;
  const std::string text =
      delimited(rewritten(plain_rows(400), 2, [&](const std::string&) { return ++row % 100 == 0 ? "fraud" : "ok"; }));
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const TextRow labels = split(text, {.file{}, .seed = seed}).data.test.labels;
    EXPECT_EQ(labels.size(), 80U);
    EXPECT_EQ(std::count(labels.begin(), labels.end(), "fraud"), 1);
  }
  const std::string printed = fit(text);
  EXPECT_EQ(score_in(printed, "test_balanced_accuracy"), 0.5);
  EXPECT_TRUE(says(printed, {"test_auc", "precision  recall", "fraud          -       0     1"}));
}

}  // namespace
}  // namespace qmcf::test
