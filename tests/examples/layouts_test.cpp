// What stands around a table and among its rows: comments, headings, footnotes and totals.
#include "examples/commands.hpp"

namespace qmcf::test {
namespace {

TextRows without_header(TextRows rows) {
  rows.erase(rows.begin());
  return rows;
}

TextRows named_rows(Index count, std::uint64_t seed = 1) {
  return led_by(plain_rows(count, seed), "site", [](Index i) { return concat("site ", i); });
}

/// Of the columns after the first, in some rows.
TextRow statistic_row(const std::string& label, const TextRows& rows, std::size_t first, std::size_t end,
                      const std::function<double(Eigen::ArrayXd)>& statistic) {
  TextRow row{label};
  for (std::size_t j = 1; j < rows[0].size(); ++j) {
    const auto value = [&](Index i) { return std::stod(rows[first + static_cast<std::size_t>(i)][j]); };
    row.push_back(fixed(statistic(Eigen::ArrayXd::NullaryExpr(static_cast<Index>(end - first), value))));
  }
  return row;
}

double sum_of_all(const Eigen::ArrayXd& values) { return values.sum(); }

TEST_F(Commands, CommentsAreNotTheHeader) {
  const TextRows rows = plain_rows(12);
  const std::string twin = delimited(rows);
  std::string prose;
  for (Index k = 0; k < 300; ++k) prose += k % 2 == 0 ? "# \"use, at will\n" : "# one two three\n";
  EXPECT_TRUE(are_twins("# name: X\n# rows: 12\n# columns: 3\n" + delimited(without_header(rows), ' ') + "\n\n", twin));
  EXPECT_TRUE(are_twins(prose + "# " + delimited(rows, ';'), twin, {.file{}, .target = "load"}));
  EXPECT_TRUE(are_twins(prose + delimited(rows, ' '), twin, {.file{}, .target = "load"}));
  EXPECT_TRUE(
      are_twins("% Made up.\n%\n% " + delimited({rows[0]}, ' ') + "% ----\n" + delimited(without_header(rows), ' '),
                twin, {.file{}, .target = "load"}));
  EXPECT_TRUE(are_twins("; unit: m\n" + delimited(rows, ' '), twin, {.file{}, .target = "load"}));
  EXPECT_TRUE(are_twins("# By A, B, C\n" + twin, twin, {.file{}, .target = "load"}));

  const auto colours = [&](const std::string& mark) {
    return delimited(
        without_header(led_by(rows, "", [&](Index i) { return mark + (i % 2 == 0 ? "ff00aa" : "00ffcc"); })));
  };
  EXPECT_TRUE(are_twins(colours("#"), colours("x")));
}

TEST_F(Commands, APreambleIsSkippedOrItsFlagIsNamed) {
  const TextRows rows = plain_rows();
  const std::string twin = delimited(rows);
  const std::string bare = delimited(without_header(rows), ' ');
  EXPECT_TRUE(are_twins("Station X\n51.5 -0.4 m above sea\n" + bare, twin));
  EXPECT_TRUE(are_twins("SITE,Town,1\nMONTHS,1,2,3,4,5\n" + twin, twin, {.file{}, .target = "load"}));
  EXPECT_FAILS(load("Station X\n51.5 -0.4 25 7\n" + bare), "pass --skip 2");
  EXPECT_TRUE(are_twins("Station \"X\n51.5 -0.4 25 7\n" + bare, twin, {.file{}, .read{.skip = 2}}));
  EXPECT_FAILS(load("SITE,South,3,11,7\nDEPTHS,5,20\n" + twin), "--skip 2");
  EXPECT_FAILS(load("120,3\n" + replaced(bare, ' ', ',')), "pass --skip 1");
  EXPECT_FAILS(load(twin, {.file{}, .read{.skip = 500}}), "no line is left");
}

TEST_F(Commands, HeadingsUnderTheHeaderAreSkipped) {
  const TextRows rows = led_by(plain_rows(), "time", [](Index i) { return date_text(19000 + i, "Y-M-D"); });
  const auto under_header = [](TextRows table, const TextRows& headings, char separator = ',') {
    table.insert(table.begin() + 1, headings.begin(), headings.end());
    return delimited(table, separator);
  };
  const std::string twin = delimited(rows);
  EXPECT_TRUE(are_twins(under_header(rows, {{"ISO 8601", "cm", "%", "kPa"}, {"", "10", "14", "5500"}}), twin));
  EXPECT_TRUE(are_twins(under_header(rows, {{"cm", "kg"}}, ' '), twin));
  EXPECT_TRUE(are_twins(under_header(rows, {{"-----+---+---"}}, '|') + "(120 rows)\n\n", twin));
  EXPECT_TRUE(are_twins(under_header(rows, {{"2001-01-01", "1", "2", "3"}}), twin, {.file{}, .read{.header_rows = 2}}));
  EXPECT_EQ(load(under_header(rows, {{"", "4.5", "5.5", "0.5"}})).data.train.x.rows(), 121);

  const TextRows answers =
      made_up({"Respondent", "Cook?", "Drinks?", "", "", "", "", "Age"}, 60, 1, [](Index i, const Chances& u) {
        return TextRow{concat(1000 + 7 * i),     u(0) < 0.5 ? "Yes" : "No",   u(1) < 0.5 ? "Tea" : "",
                       u(2) < 0.5 ? "Milk" : "", i % 2 == 0 ? "Juice" : "",   i % 3 == 0 ? "Water" : "",
                       i % 5 == 0 ? "Beer" : "", u(3) < 0.5 ? "Old" : "Young"};
      });
  const std::string survey =
      under_header(answers, {{"", "Response", "Tea", "Milk", "Juice", "Water", "Beer", "Response"}});
  EXPECT_TRUE(are_twins(survey, delimited(answers), {.file{}, .target = "Age"}));
  const TextRows words = made_up({"Q1", "Q2", "Q3"}, 30, 1, [](Index i, const Chances&) {
    return TextRow{i % 2 == 0 ? "old" : "young", i % 3 == 0 ? "yes" : "no", i % 5 == 0 ? "good" : "bad"};
  });
  EXPECT_TRUE(are_twins(under_header(words, {{"Your age?", "Do you cook?", "Rate us"}}), delimited(words)));
  EXPECT_EQ(load(survey).data.encoding.inputs.back().name, "Beer");
  EXPECT_TRUE(says(load(survey).report, {"line 2 is skipped", "--header-rows 1"}));
}

TEST_F(Commands, ABadCellInTheFirstRowIsLikeOneInAnyOther) {
  const TextRows rows = made_up({"patient", "dose", "arm", "outcome"}, 40, 1, [](Index i, const Chances& u) {
    return TextRow{concat("P", i / 4), fixed(9 * u(0)), i % 2 == 0 ? "drug" : "placebo",
                   u(0) < 0.5 ? "worse" : "better"};
  });
  fit(delimited(rows));
  for (const std::size_t place : {1U, 20U, 40U}) {
    TextRows typed = rows;
    typed[place][1] = "about 8.93";
    const std::string cause = concat("line ", place + 1, ", column 'dose': 'about 8.93' is not a number");
    EXPECT_FAILS(load(delimited(typed)), cause);
    EXPECT_FAILS(predict(delimited(typed)), cause);
    EXPECT_EQ(predict(delimited(typed), {.model{}, .file{}, .read{.marks{{"about 8.93"}}}}).rows(), 40);
  }
}

TEST_F(Commands, PredictDropsNoRowOnAGuess) {
  const TextRows rows = named_rows(40);
  fit(delimited(rows));
  const std::string with_total = delimited(rows) + delimited({statistic_row("World", rows, 1, 41, sum_of_all)});
  EXPECT_FAILS(predict(with_total), "line 42 may be a total");
  EXPECT_EQ(predict(with_total, {.model{}, .file{}, .read{.keep_totals = true}}).rows(), 41);
  EXPECT_EQ(predict(with_total, {.model{}, .file{}, .read{.keep_totals = false}}).rows(), 40);
  EXPECT_FAILS(predict(delimited(rows) + "site 40,wide,deep,\n"), "line 42 may be a note or a row");
  EXPECT_FAILS(predict("site,width,depth\nA,wide,\nB,1,5\nC,2,6\nD,3,5\n"), "pass --header-rows 2 to skip it");
  EXPECT_EQ(predict("site,width,depth\n,cm,cm\nB,1,5\nC,2,6\nD,3,5\n\nSource: us\n").rows(), 3);
}

TEST_F(Commands, FootnotesAreSkippedOrTheirFlagIsNamed) {
  for (const TextRows& rows : {plain_rows(), named_rows(50)}) {
    const std::string twin = delimited(rows);
    for (const std::string notes : {"\nSource: made up\nNote: 1) provisional, may change\n", ",,\nMade up,,\n",
                                    "Source: us,,,\n", "Made up, in part, by us, for you, in 2020\n"}) {
      EXPECT_TRUE(are_twins(twin + notes, twin)) << notes;
    }
    EXPECT_FAILS(load(twin + "Made up\n\n1,2,3,4,5\n\n"), "pass --skip-last 3");
    EXPECT_TRUE(are_twins(twin + "\"Made up\n\n1,2,3,4,5\n\n", twin, {.file{}, .read{.skip_last = 3}}));
  }
  TextRows rows = plain_rows();
  rows[119].emplace_back("Provisional");
  rows[120].insert(rows[120].end(), {"Not", "checked"});
  EXPECT_TRUE(are_twins(delimited(rows, ' '), delimited(plain_rows())));
  EXPECT_TRUE(says(load(delimited(rows, ' ')).report, {"2 rows end in a remark", "line 120"}));
}

TEST_F(Commands, ManyLinesMayBeSkipped) {
  std::string junk;
  for (Index k = 0; k < 50000; ++k) junk += "\"a,b\r\n";
  const std::string twin = delimited(plain_rows());
  EXPECT_TRUE(are_twins(junk + twin + junk, twin, {.file{}, .read{.skip = 50000, .skip_last = 50000}}));
  EXPECT_FAILS(load(junk + twin + "1,x,2\n4,5,6\n", {.file{}, .read{.skip = 50000}}), "line 50122, column 'depth'");
}

TEST_F(Commands, ATotalIsFoundInAnyLanguageAndPlace) {
  const TextRows rows = named_rows(40);
  for (const auto& [label, place] : {std::pair("Ensemble", 41), {"合計", 1}, {"World", 20}, {"", 41}}) {
    TextRows with_total = rows;
    with_total.insert(with_total.begin() + place, statistic_row(label, rows, 1, 41, sum_of_all));
    EXPECT_TRUE(are_twins(delimited(with_total), delimited(rows)));
    EXPECT_TRUE(says(load(delimited(with_total)).report,
                     {concat("line ", place + 1, " is skipped as a total"), "--keep-totals"}));
    EXPECT_EQ(load(delimited(with_total), {.file{}, .read{.keep_totals = true}}).data.train.x.rows(), 41);
  }
  const TextRows years = led_by(plain_rows(40), "year", [](Index i) { return concat(1950 + 2 * i); });
  EXPECT_TRUE(are_twins(delimited(years) + delimited({statistic_row("Insgesamt", years, 1, 41, sum_of_all)}),
                        delimited(years)));
}

TEST_F(Commands, SubtotalsAndStatisticsAreNotData) {
  const TextRows rows = named_rows(40);
  for (const bool above : {false, true}) {
    TextRows with_sums = rows;
    for (const auto& [first, end] : {std::pair(25U, 41U), {21U, 25U}, {1U, 21U}})
      with_sums.insert(with_sums.begin() + (above ? first : end),
                       statistic_row("Zwischensumme", rows, first, end, sum_of_all));
    with_sums.push_back(statistic_row("Alle", rows, 1, 41, sum_of_all));
    EXPECT_TRUE(are_twins(delimited(with_sums), delimited(rows)));
  }
  const auto median = [](Eigen::ArrayXd v) {
    std::sort(v.begin(), v.end());
    return v.segment(19, 2).mean();
  };
  const TextRows statistics{
      statistic_row("Mediaan", rows, 1, 41, median),
      statistic_row("Gemiddelde", rows, 1, 41, [](const Eigen::ArrayXd& v) { return v.mean(); }),
      statistic_row("SD", rows, 1, 41,
                    [](const Eigen::ArrayXd& v) { return std::sqrt((v - v.mean()).square().sum() / 39); }),
      statistic_row("Max", rows, 1, 41, [](const Eigen::ArrayXd& v) { return v.maxCoeff(); }),
      {"N", "40", "40", "40"}};
  EXPECT_TRUE(are_twins(delimited(rows) + delimited(statistics), delimited(rows)));
}

TEST_F(Commands, RowsThatAddUpByChanceAreData) {
  for (std::uint64_t seed = 0; seed < 600; ++seed) {
    const Index count = 12 + static_cast<Index>(seed % 40);
    double running = 0;
    const TextRows rows = made_up({"name", "a", "b"}, count, seed, [&](Index i, const Chances& u) {
      const auto value = [&](double chance) {  // Small counts, long tails, both signs, and a running sum.
        const std::array values{std::floor(4 * chance * chance), 1 / chance, noise_from(chance), running += chance};
        return fixed(values.at(seed % 4));
      };
      return TextRow{concat("row ", i), value(u(0)), value(u(1))};
    });
    ASSERT_EQ(load(delimited(rows)).data.train.x.rows(), count) << delimited(rows);
  }
}

}  // namespace
}  // namespace qmcf::test
