// Dates, periods and times of day as inputs.
#include "examples/commands.hpp"

namespace qmcf::test {
namespace {

/// The first column is a number of days since 1970.
TextRows daily_rows(Index step = 3) {
  return made_up({"day", "wind", "sales"}, 150, 3, [&](Index i, const Chances& u) {
    return TextRow{concat(19000 + step * i), fixed(u(0)), fixed(static_cast<double>(step * i % 7) + u(0))};
  });
}

TextRows with_dates(const TextRows& rows, std::string_view form) {
  return rewritten(rows, 0, [&](const std::string& days) { return date_text(std::stol(days), form); });
}

TEST_F(Commands, PeriodsAndEastAsianDatesAreDates) {
  const auto monthly = [](Index year, const std::function<std::string(Index, Index)>& form) {
    return delimited(led_by(plain_rows(), "period", [&](Index i) { return form(year + i / 12, 1 + i % 12); }));
  };
  const auto iso = [](Index y, Index m) { return concat(y, "-", padded(m, 2), "-01"); };
  const std::string twin = monthly(2000, iso);
  for (const std::array<std::string, 2>& form : {std::array<std::string, 2>{"M", ""},
                                                 {"M", "D01"},
                                                 {"年", "月1日"},
                                                 {"年", "月"},
                                                 {"년 ", "월 1일 0시 00분"},
                                                 {". ", ". 1."},
                                                 {"", "01:0000"},
                                                 {"", "01 000000"}}) {
    EXPECT_TRUE(
        are_twins(monthly(2000, [&](Index y, Index m) { return concat(y, form[0], padded(m, 2), form[1]); }), twin))
        << form[0] << form[1];
  }
  EXPECT_TRUE(
      are_twins(monthly(1750, [](Index y, Index m) { return concat(y, "-", padded(m, 2)); }), monthly(1750, iso)));
  // The first ISO week of 2020 began on 30 December 2019.
  EXPECT_TRUE(are_twins("at,y\n2020-W01,1\n2021W10,2\n2020H2,3\n", "at,y\n2019-12-30,1\n2021-03-08,2\n2020-07-01,3\n"));
}

TEST_F(Commands, DatesAreReadInEveryUsualForm) {
  const std::string twin = delimited(with_dates(daily_rows(), "Y-M-D"));
  for (const std::string_view form :
       {"D/M/Y", "m/d/Y", "D.M.Y", "M/D/y", "Y/M/D", "YMD", "d N Y", "N d, Y", "D-N-y", "Y-M-DT00:00:00Z"}) {
    EXPECT_TRUE(are_twins(delimited(with_dates(daily_rows(), form)), twin)) << form;
  }
}

TEST_F(Commands, ADateGivesThePartsThatVary) {
  // 1 March 2024 was a Friday, and 31 December 2023 a Sunday.
  const MatrixXd parts = load("at,y\n2024-03-01 18:30,1\n2023-12-31 06:00,2\n").data.train.x;
  EXPECT_TRUE(near(parts, MatrixXd{{19783 + 18.5 / 24, 5, 59.0 / 365, 1110}, {19722.25, 7, 364.0 / 365, 360}}, 1e-9));
  const auto [weekly, report] = load(delimited(with_dates(daily_rows(7), "Y-M-D")));
  EXPECT_EQ(weekly.train.x.cols(), 3);
  EXPECT_TRUE(says(report, {"day number, place in the year;"}));
}

TEST_F(Commands, DayAndMonthThatCannotBeToldApartNeedAFlag) {
  TextRows rows = daily_rows(1);
  std::erase_if(rows, [](const TextRow& row) { return row[0] != "day" && date_text(std::stol(row[0]), "D") > "12"; });
  EXPECT_FAILS(load(delimited(with_dates(rows, "D/M/Y"))), "--date-order");
  EXPECT_TRUE(are_twins(delimited(with_dates(rows, "D/M/Y")), delimited(with_dates(rows, "Y-M-D")),
                        {.file{}, .read{.date_order = table::Reading::day_first}}));
}

TEST_F(Commands, MonthsAndTimesOfDayAreInputs) {
  for (const std::string_view form : {"Y-M", "N Y", "M/Y"})
    EXPECT_TRUE(
        are_twins(delimited(with_dates(daily_rows(31), form)), delimited(with_dates(daily_rows(31), "Y-M-01"))));
  const auto timed = [](const std::function<std::string(Index, Index)>& text) {
    return delimited(led_by(plain_rows(), "at", [&](Index i) { return text(7 * i % 24, 11 * i % 60); }));
  };
  const std::string minutes = timed([](Index h, Index m) { return concat(60 * h + m); });
  EXPECT_TRUE(are_twins(timed([](Index h, Index m) { return concat(padded(h, 2), ":", padded(m, 2)); }), minutes));
  EXPECT_TRUE(are_twins(
      timed([](Index h, Index m) { return concat((h + 11) % 12 + 1, ":", padded(m, 2), h < 12 ? " AM" : " PM"); }),
      minutes));
}

TEST_F(Commands, AColumnUnlikeItsTrainingSelfGetsAWarning) {
  fit(delimited(rewritten(plain_rows(), 1, [](const std::string& cell) { return cell + "%"; })));
  const auto share = [](const std::string& cell) { return fixed(std::stod(cell) / 100, 4); };
  EXPECT_TRUE(says(predict(delimited(rewritten(plain_rows(40, 2), 1, share))).report,
                   {"warning: column 'depth' lies outside its training range"}));

  fit(delimited(with_dates(daily_rows(), "Y-M-D")));
  const auto serial = [](const std::string& days) { return concat(std::stol(days) + 25569); };
  EXPECT_TRUE(says(predict(delimited(rewritten(daily_rows(), 0, serial))).report,
                   {"warning: column 'day' holds plain numbers"}));
  EXPECT_FALSE(says(predict(delimited(with_dates(daily_rows(), "d N Y"))).report, {"warning"}));
}

}  // namespace
}  // namespace qmcf::test
