// The kinds of table that people publish. Each is compared with a twin that holds the same data, plainly written.
#include "examples/commands.hpp"

namespace qmcf::test {
namespace {

TextRows two_classes(const std::string& low, const std::string& high, std::uint64_t seed = 2) {
  return made_up({"width", "depth", "grade"}, 120, seed, [&](Index, const Chances& u) {
    return TextRow{fixed(u(0)), fixed(u(1)), u(0) + u(1) < 1 ? low : high};
  });
}

/// Every seventh cell of the first column.
std::string with_mark(const std::string& mark) {
  Index row = 0;
  return delimited(rewritten(plain_rows(), 0, [&](const std::string& cell) { return ++row % 7 == 0 ? mark : cell; }));
}

TEST_F(Commands, DecimalCommasDoNotSplitAFileOfSemicolons) {
  TextRows rows = plain_rows();
  EXPECT_TRUE(are_twins(replaced(delimited(rows, ';'), '.', ','), delimited(rows)));
  rows[0] = {"width, cm", "depth, cm", "load, kg"};
  EXPECT_TRUE(are_twins(replaced(delimited(rows, ';'), '.', ','), delimited(rows)));
  for (TextRow& row : rows) row.erase(row.begin());
  EXPECT_TRUE(are_twins(replaced(delimited(rows, ';'), '.', ','), delimited(rows)));
}

TEST_F(Commands, AClassMayLookLikeAMissingValue) {
  for (const std::string low : {"-", "NA"}) {
    const std::string high = low == "-" ? "+" : "EU";
    const auto [data, report] = load(delimited(two_classes(low, high)));
    EXPECT_EQ(data.train.labels.size(), 120U);
    EXPECT_EQ(data.encoding.target.levels, (TextRow{high, low}));
    EXPECT_TRUE(says(report, {"is read as a value", "--missing"}));
    EXPECT_FAILS(load(delimited(two_classes(low, high)), {.file{}, .read{.marks{{low}}}}), "only one value");
  }
}

TEST_F(Commands, CellsLeftOffTheEndAreEmpty) {
  TextRows rows = plain_rows();
  TextRows whole = rows;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    whole[i].emplace_back(i == 0 ? "note" : i % 25 == 3 ? "checked" : "");
    if (!whole[i].back().empty()) rows[i] = whole[i];
  }
  EXPECT_TRUE(are_twins(delimited(rows), delimited(whole), {.file{}, .target = "load"}));
  EXPECT_FAILS(load(delimited(whole)), "the target 'note' has only one value");
}

TEST_F(Commands, RowNumbersAndNamesAreLeftOut) {
  const TextRows rows = two_classes("low", "high");
  const auto count = [](Index i) { return concat(i); };
  for (const std::string name : {"", "Id", "PassengerId", "Unnamed: 0", "row_no"}) {
    EXPECT_TRUE(are_twins(delimited(led_by(rows, name, count)), delimited(rows)));
    EXPECT_TRUE(says(load(delimited(led_by(rows, name, count))).report, {"only numbers the rows", "--keep"}));
  }
  const std::string named = delimited(led_by(rows, "owner", [](Index i) { return concat("Firm ", 7 * i, " Ltd"); }));
  EXPECT_TRUE(are_twins(named, delimited(rows)));
  EXPECT_EQ(load(delimited(led_by(rows, "Id", count)), {.file{}, .keep{"Id"}}).data.train.x.cols(), 3);

  const auto [data, report] = load(delimited(led_by(rows, "week", count)));
  EXPECT_EQ(data.train.x.cols(), 3);
  EXPECT_TRUE(says(report, {"'week' counts the rows", "--ignore"}));
}

TEST_F(Commands, AnIdDoesNotLeakTheOrderOfAFile) {
  const auto sorted = [](std::uint64_t seed, Index first) {
    TextRows rows = two_classes("low", "high", seed);
    std::stable_sort(rows.begin() + 1, rows.end(), [](const TextRow& a, const TextRow& b) { return a[2] < b[2]; });
    return delimited(led_by(rows, "Id", [&](Index i) { return concat(first + i); }));
  };
  fit(sorted(1, 1));
  EXPECT_GT(score_in(predict(sorted(2, 500)).report, "test_accuracy"), 0.9);
}

TEST_F(Commands, CodesThatLookLikeNumbersAreNoError) {
  const TextRows rows = plain_rows();
  const auto ticket = [](Index i) { return concat(i % 4 == 0 ? "PC " : i % 9 == 0 ? "A/5 " : "", 17000 + 37 * i); };
  const auto hash = [](Index i) { return i == 5 ? "4821e937" : concat(4000 + 13 * i, "af", i % 10); };
  EXPECT_TRUE(are_twins(delimited(led_by(rows, "ticket", ticket)), delimited(rows)));
  EXPECT_TRUE(are_twins(delimited(led_by(rows, "hash", hash)), delimited(rows)));
  const auto desks = [&](const std::string& last) {
    return delimited(led_by(rows, "desk", [&](Index i) { return i % 3 == 0 ? "ACC" : i % 3 == 1 ? "HR" : last; }));
  };
  EXPECT_TRUE(are_twins(desks("INF"), desks("IT")));
}

TEST_F(Commands, AFarRecurringNumberIsPointedOut) {
  EXPECT_TRUE(says(load(with_mark("-999")).report, {"warning: column 'width' has -999", "--missing=-999"}));
  EXPECT_TRUE(are_twins(with_mark("-999.0"), with_mark(""), {.file{}, .read{.marks{{"-999"}}}}));
  EXPECT_FALSE(says(load(delimited(plain_rows())).report, {"warning"}));
}

TEST_F(Commands, NinesInAPositiveColumnArePointedOut) {
  EXPECT_TRUE(says(load(with_mark("-9.99")).report, {"warning: column 'width' has -9.99", "--missing=-9.99"}));
  EXPECT_FALSE(says(load(with_mark("9.99")).report, {"warning"}));
}

TEST_F(Commands, AShortCycleIsAnInput) {
  TextRows rows = led_by(plain_rows(), "store_id", [](Index i) { return concat(1 + i % 12); });
  EXPECT_EQ(load(delimited(rows)).data.train.x.cols(), 3);
  rows.erase(rows.begin());
  EXPECT_EQ(load(delimited(rows)).data.train.x.cols(), 3);
  EXPECT_EQ(load(delimited(led_by(plain_rows(), "", [](Index i) { return concat(i % 40); }))).data.train.x.cols(), 2);
}

TEST_F(Commands, AnnotatedNumbersAreNumbers) {
  const TextRows rows = plain_rows();
  const std::vector<std::pair<std::string, std::string>> annotations{{"", " p"}, {"", "*"},   {"", " (e)"},
                                                                     {"<", ""},  {">= ", ""}, {"", "D+00"}};
  for (const auto& annotation : annotations) {
    for (const std::size_t column : {0U, 2U}) {
      Index row = 0;
      const auto annotated = [&](const std::string& cell) {
        return ++row % 3 != 0 ? annotation.first + cell + annotation.second : cell;
      };
      const std::string text = delimited(rewritten(rows, column, annotated));
      EXPECT_TRUE(are_twins(text, delimited(rows)));
      EXPECT_TRUE(says(load(text).report, {"line 2", "and its like, in 80 rows"}));
    }
  }
  const auto views = [&](const std::function<std::string(Index)>& cell) {
    return delimited(led_by(rows, "views", cell));
  };
  EXPECT_TRUE(are_twins(
      views([](Index i) { return i < 100 ? concat(10 * i, "K") : fixed(static_cast<double>(i) / 100) + "M"; }),
      views([](Index i) { return concat(10000 * i); })));
  EXPECT_TRUE(are_twins(with_mark(": c"), with_mark("")));
  EXPECT_TRUE(are_twins(with_mark("<0.1"), with_mark(""), {.file{}, .read{.marks{{"<0.1"}}}}));
}

TEST_F(Commands, NamesThatLookLikeAnnotatedNumbersStayNames) {
  for (const TextRow& values :
       {TextRow{"1", "2", "3+"}, {"3*", "4*", "5*"}, {"<5", "5-9", ">9"}, {"3M", "ABB", "GE"}}) {
    const TextRows rows =
        led_by(plain_rows(), "sort", [&](Index i) { return values[static_cast<std::size_t>(i % 3)]; });
    EXPECT_EQ(load(delimited(rows)).data.encoding.inputs[0].levels.size(), 3U) << values[0];
  }
  const auto metres = [](Index i) { return concat(i % 30, "m"); };
  EXPECT_EQ(load(delimited(led_by(plain_rows(), "depth", metres))).data.encoding.inputs[0].kind, table::Kind::text);
  TextRows yields = plain_rows();
  yields[0] = {"1M", "3M", "6M"};
  EXPECT_TRUE(are_twins(delimited(yields), delimited(plain_rows())));
}

TEST_F(Commands, ClassesThatNearlyAllDifferAreAnError) {
  Index row = 0;
  const auto worded = [&](const std::string&) { return concat("about ", ++row % 28); };
  EXPECT_FAILS(load(delimited(rewritten(plain_rows(30), 2, worded))), "nearly all differ");
}

TEST_F(Commands, OtherEncodingsAreFoundOrNamed) {
  const std::array<std::array<std::string, 5>, 4> cases{{{"cp932", "\x8D\x48", "\x94\x5F", "工", "農"},
                                                         {"cp932", "\x92\x6A", "\x89\x4A", "男", "雨"},
                                                         {"gbk", "\xC4\xD0", "\xC5\xAE", "男", "女"},
                                                         {"cp1251", "\xE4\xE0", "\xED\xE5\xF2", "да", "нет"}}};
  for (const auto& [encoding, low, high, clean_low, clean_high] : cases) {
    const std::string text = delimited(two_classes(low, high));
    try {  // Two words may be too few to go by.
      EXPECT_TRUE(says(load(text).report, {"the text is not UTF-8, and is read as", "--encoding"}));
    } catch (const std::runtime_error& error) {
      EXPECT_TRUE(says(error.what(), {"--encoding"}));
    }
    EXPECT_TRUE(are_twins(text, delimited(two_classes(clean_low, clean_high)), {.file{}, .read{.encoding = encoding}}));
    EXPECT_FAILS(load(text, {.file{}, .read{.encoding = "ascii"}}), "line 2 has bytes that are not 'ascii'");
  }
  EXPECT_FAILS(load("a,b\n1,2\n", {.file{}, .read{.encoding = "klingon"}}), "'klingon'");
  EXPECT_FAILS(load("a,b\n1,x\n2,\x81\n", {.file{}, .read{.encoding = "cp1252"}}), "line 3 has bytes that are not");
  EXPECT_TRUE(are_twins(delimited(two_classes("\xCC\xEE\xF1\xEA\xE2\xE0", "\xD1\xE0\xEC\xE0\xF0\xE0")),
                        delimited(two_classes("Москва", "Самара"))));
  for (const auto& [saved, clean] :
       {std::pair("Gen\xE8ve", "Genève"), {"Logro\xF1o", "Logroño"}, {"Bod\xF8", "Bodø"}}) {
    EXPECT_TRUE(are_twins(delimited(two_classes(saved, "Oslo")), delimited(two_classes(clean, "Oslo"))));
    EXPECT_TRUE(are_twins(delimited(two_classes(saved, "Köln")), delimited(two_classes(clean, "Köln"))));
  }
  const std::string western =
      delimited(two_classes("Gr\xF6\xDF"
                            "e \xB0"
                            "C",
                            "\xE9t\xE9 \x80\x80\x80 \x93ok\x94"));
  EXPECT_TRUE(are_twins(western, delimited(two_classes("Größe °C", "été €€€ “ok”"))));
  EXPECT_TRUE(says(load(western).report, {"read as Windows-1252; --encoding"}));
}

TEST_F(Commands, AccentsMayStandApartInAnyScript) {
  const auto towns = [](const TextRow& names) {
    return delimited(led_by(plain_rows(), "town", [&](Index i) { return names[static_cast<std::size_t>(i % 4)]; }));
  };
  const std::string composed = towns({"Győr", "Việt", "한", "ガス"});
  fit(composed);
  EXPECT_EQ(predict(towns({"Gyo\u030Br", "Vie\u0323\u0302t", "\u1112\u1161\u11AB", "カ\u3099ス"})).csv,
            predict(composed).csv);
  EXPECT_EQ(predict(towns({"GYŐR", "VIỆT", "한", "ガス"})).csv, predict(composed).csv);
  EXPECT_EQ(table::cleaned("１０²\u00A0ｍ"), "10² m");
  // Release 1.2.0 stored such a level as the file had it.
  EXPECT_EQ(table::LevelFinder({"Eger", "Gyo\u030Br"}, true).find("Győr"), 1U);
}

TEST_F(Commands, ACodeMayLoseAZeroOrGainAPoint) {
  const auto zones = [](const TextRow& codes) {
    return delimited(
        led_by(plain_rows(), "zone", [&](Index i) { return codes[static_cast<std::size_t>(i) % codes.size()]; }));
  };
  fit(zones({"02139", "4", "07", "007"}), {.data{.file{}, .text{"zone"}}, .quick = true});
  const Predicted respelled = predict(zones({"2139", "4.0"}));
  EXPECT_EQ(respelled.csv, predict(zones({"02139", "4"})).csv);
  EXPECT_TRUE(says(respelled.report, {"'4.0' is read as '4'", "--exact-values"}));
  EXPECT_TRUE(says(predict(zones({"7"})).report, {"not seen in training"}));
  EXPECT_TRUE(says(predict(zones({"2139"}), {.model{}, .file{}, .read{.exact_values = true}}).report,
                   {"not seen in training"}));
}

TEST_F(Commands, NamesAndLabelsAreTakenAsTheyAreSpelled) {
  TextRows rows = led_by(two_classes("-1", "+1"), "size, cm", [](Index i) { return concat(i % 5); });
  rows[1][3] += ".0";
  const cli::Dataset data = load(delimited(rows), {.file{}, .ignore{"size, cm,depth"}, .classify = true}).data;
  EXPECT_EQ(data.train.x.cols(), 1);
  EXPECT_EQ(data.encoding.target.levels, (TextRow{"+1", "-1"}));
  EXPECT_EQ(load("+1 1:2\n-1 1:3\n+1 1:4\n", {.file{}, .classify = true}).data.train.labels[0], "+1");
  EXPECT_FAILS(load(delimited(rows), {.file{}, .target = "grdae"}), "did you mean 'grade'?");
}

TEST_F(Commands, OneRecurringMarkAmongNumbersIsMissing) {
  for (const std::string mark : {"**", "..", "—", "unknown", "withheld"}) {
    EXPECT_TRUE(are_twins(with_mark(mark), with_mark("")));
    EXPECT_TRUE(says(load(with_mark(mark)).report, {mark, "read as a missing value", "--text"}));
  }
}

TEST_F(Commands, AccountsPutLossesInBrackets) {
  const auto amount = [](Index i) { return i % 9 == 0 ? 0 : static_cast<double>(37 * i % 101 - 50) * 1.25; };
  const auto booked = [&](Index i) {
    return amount(i) == 0 ? " $-   " : amount(i) < 0 ? "($" + fixed(-amount(i)) + ")" : "$" + fixed(amount(i));
  };
  EXPECT_TRUE(are_twins(delimited(led_by(plain_rows(), "profit", booked)),
                        delimited(led_by(plain_rows(), "profit", [&](Index i) { return fixed(amount(i)); }))));
}

TEST_F(Commands, AThousandsMarkIsNotTakenForADecimalMark) {
  const auto counts = [](const std::string& mark, char separator) {
    const auto count = [&](Index i) {
      const Index value = 400 + 211 * i % 3000;
      return value < 1000 ? concat(value) : concat(value / 1000, mark, padded(value % 1000, 3));
    };
    const auto whole = [](Index i, const Chances&) { return TextRow{concat(i % 17), concat(i * i % 23)}; };
    return delimited(led_by(made_up({"rooms", "rent"}, 100, 1, whole), "visits", count), separator);
  };
  EXPECT_TRUE(are_twins(counts(",", ','), counts("", ',')));
  EXPECT_FAILS(load(counts(".", ';')), "--decimal");
  EXPECT_TRUE(are_twins(counts(".", ';'), counts("", ';'), {.file{}, .read{.decimal = ','}}));
}

TEST_F(Commands, ALeadingZeroMakesCodes) {
  const auto zips = [](const std::string& start) {
    return delimited(led_by(plain_rows(), "zip", [&](Index i) { return start + padded(2100 + 1500 * (i % 8), 5); }));
  };
  EXPECT_TRUE(are_twins(zips(""), zips("z")));
  EXPECT_EQ(load(zips(""), {.file{}, .numbers{"zip"}}).data.train.x.cols(), 3);
}

TEST_F(Commands, TheRarerOfManyValuesArePooled) {
  const TextRows rows = made_up({"town", "width", "load"}, 1500, 4, [](Index, const Chances& u) {
    const Index town = one_of(200, std::pow(u(0), 6));
    return TextRow{concat("town ", static_cast<char>('a' + town / 26), static_cast<char>('a' + town % 26)), fixed(u(1)),
                   fixed(u(1) + (town < 40 ? 3 * std::sin(static_cast<double>(town * town)) : 0))};
  });
  const std::string printed = fit(delimited(rows), {.data{}, .features = 128, .quick = true});
  EXPECT_TRUE(says(printed, {"the commonest 63, and one for all the others", "from 65 inputs"}));
  const std::string without = fit(delimited(rows), {.data{.file{}, .ignore{"town"}}, .quick = true});
  EXPECT_LT(score_in(printed, "test_rmse"), 0.4 * score_in(without, "test_rmse"));
}

TEST_F(Commands, YearsMayNameTheColumns) {
  TextRows rows = plain_rows();
  rows[0] = {"2019", "2020", "2021"};
  EXPECT_TRUE(are_twins(delimited(rows), delimited(plain_rows())));
  EXPECT_TRUE(says(load(delimited(rows)).report, {"warning: line 1 is taken for the header", "--no-header"}));
}

TEST_F(Commands, StrayQuotesDoNotSwallowRows) {
  TextRows rows = led_by(plain_rows(), "pipe", [](Index i) { return i % 2 == 0 ? "steel" : "brass"; });
  rows[10][0] = "\"steel";
  rows[50][0] = "brass 5\"";
  EXPECT_FAILS(load(delimited(rows)), "opens on line 11 and closes on line 51");
  EXPECT_EQ(load(delimited(rows), {.file{}, .read{.quotes = false}}).data.train.x.rows(), 120);
}

TEST_F(Commands, ARowWithNoValuesGetsAPrediction) {
  fit(delimited(plain_rows()));
  TextRows rows = plain_rows(40, 2);
  rows[17] = {"", "", ""};
  EXPECT_EQ(predict(delimited(rows)).rows(), 40);
  EXPECT_EQ(predict(delimited(rows), {.model{}, .file{}, .read{.empty_rows = table::EmptyRows::skip}}).rows(), 39);

  fit("dose,cure\nNone,1\nlow,2\nhigh,4\nNone,1.1\nlow,2.2\nhigh,4.1\nNone,0.9\nlow,2.1\n");
  EXPECT_EQ(predict("dose\nlow\nNone\n\nhigh\n").rows(), 4);
}

TEST_F(Commands, TheCaseOfAValueMayChange) {
  const auto flagged = [](const std::string& yes, const std::string& no) {
    return delimited(led_by(plain_rows(), "sealed", [&](Index i) { return i % 3 == 0 ? yes : no; }));
  };
  fit(flagged("TRUE", "FALSE"));
  const Predicted other = predict(flagged("True", "False"));
  EXPECT_EQ(other.csv, predict(flagged("TRUE", "FALSE")).csv);
  EXPECT_FALSE(says(other.report, {"warning"}));
}

TEST_F(Commands, LabelsThatWereNeverSeenAreNamed) {
  const std::string test = write("test", delimited(two_classes("low.", "high.", 3)));
  const std::string printed = fit(delimited(two_classes("low", "high")), {.data{"", test}, .members = 1});
  EXPECT_TRUE(says(printed, {"warning: 120 rows", "never seen in training", "'high.', 'low.'"}));
  EXPECT_FALSE(says(printed, {"log_loss"}));
}

TEST_F(Commands, LabelsThatAFoldNeverSawAreNamed) {
  TextRows rows = two_classes("low", "high");
  const auto in_folds = [&] { return fit(delimited(rows), {.data{.file{}, .folds = 3}, .members = 1}); };
  rows[1][2] = "HIGH";  // Another spelling is matched, as it is in a test file.
  EXPECT_FALSE(says(in_folds(), {"never seen in training"}));
  rows[2][2] = "rare";
  rows[3][2] = "odd";
  EXPECT_TRUE(says(in_folds(), {"warning: in their folds, 2 rows", "never seen in training", "'odd', 'rare'"}));
}

TEST_F(Commands, WholeNumbersThatMayBeClassesGetAHint) {
  const auto [data, report] = load(delimited(two_classes("0", "1")));
  EXPECT_FALSE(data.encoding.classify);
  EXPECT_TRUE(says(report, {"pass --classify"}));
}

}  // namespace
}  // namespace qmcf::test
