#include <qmcf/detail/random.hpp>
#include "output/csv.hpp"
#include "output/svg.hpp"
#include "support.hpp"
#include "table/encode.hpp"
#include "table/learn_column.hpp"
#include "table/read_table.hpp"

namespace qmcf::test {
namespace {

using table::read_table;

/// "name=value value|name=..." with _ for a missing value.
std::string contents(const std::string& text, const table::ReadOptions& options = {}) {
  std::string result;
  for (const table::Column& column : read_table(text, options).columns) {
    result += (result.empty() ? "" : "|") + column.name + "=";
    for (std::size_t i = 0; i < column.values.size(); ++i) {
      result += i > 0 ? " " : "";
      result += std::isnan(column.values[i])       ? "_"
                : column.kind == table::Kind::text ? table::text_at(column, i)
                                                   : table::concat(column.values[i]);
    }
  }
  return result;
}

std::string utf16(const std::u16string& text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text)
    bytes += {static_cast<char>(big_endian ? unit >> 8U : unit), static_cast<char>(big_endian ? unit : unit >> 8U)};
  return bytes;
}

TEST(Reader, GivesOneTableHoweverItWasSaved) {
  for (const std::string& text : std::vector<std::string>{
           "size,kind,cost\n1.5,café,1200\n-2,tea,7\n3,tea,8\n",
           "\xEF\xBB\xBFsize,kind,cost\r\n1.5,café,1200\r\n-2,tea,7\r3,tea,8",
           "size,kind,cost\n1.5,caf\xE9,1200\n-2,tea,7\n3,tea,8\n\x1A",
           "size,kind,cost\n1.5,cafe\xCC\x81,1200\n−2,ｔｅａ,７\n3,tea,8\n",
           utf16(u"\uFEFFsize\tkind\tcost\r\n1.5\tcafé\t1200\r\n-2\ttea\t7\r\n3\ttea\t8\r\n", false),
           utf16(u"size,kind,cost\n1.5,café,1200\n-2,tea,7\n3,tea,8\n", true),
           "size;kind;cost\n1,5;café;1.200\n-2;tea;7\n3;tea;8\n",
           "size;kind;cost\n1,5;café;1\u00A0200,0\n-2;tea;7\n3;tea;8\n",
           "size,kind,cost\n1.5,café,\"1,200\"\n(2),tea,7\n+3,tea,8e0\n",
           "size,kind,cost\n1.5 kg,café,$1200\n-2 kg,tea,$7\n3 kg,tea,$8\n",
           "sep=|\nsize|kind|cost\n1.5|café|1200\n-2|tea|7\n3|tea|8\n",
           "# size kind  cost\n  1.5 café 1200\n -2\ttea    7  \n3 tea 8\n",
           "\"size\", \"kind\", \"cost\"\n\"1.5\", \"café\", \"1200\"\n-2, tea , 7\n3,tea,8\n",
           "Prices, in full\n\nsize,kind,cost\n1.5,café,1200\n\n  \n-2,tea,7\n,,\n3,tea,8\n,,\n",
           "Prices,,\nRows,3,\nsize,kind,cost\nm,,EUR\n1.5,café,1200\n-2,tea,7\n3,tea,8\nTotal,,1215\n",
           "```csv\nsize,kind,cost\n1.5,café,1200\nsize,kind,cost\n-2,tea,7\n# checked\n3,tea,8\n```\n"}) {
    EXPECT_EQ(contents(text), "size=1.5 -2 3|kind=café tea tea|cost=1200 7 8") << text;
  }
}

TEST(Reader, TellsAHeaderFromData) {
  EXPECT_EQ(contents("M,1,2\nF,3,4\n"), "1=M F|2=1 3|3=2 4");
  EXPECT_EQ(contents("1,5;2\n3;4,5\n"), "1=1.5 3|2=2 4.5");
  EXPECT_EQ(contents("0,1,2\n5,6,7\n8,9,1\n"), "0=5 8|1=6 9|2=7 1");
  EXPECT_EQ(contents("colour,shape\nred,round\nred,flat\n"), "colour=red red|shape=round flat");
  EXPECT_EQ(contents("a b\nr1 1 2\nr2 3 4\n"), "1=r1 r2|a=1 3|b=2 4");
  EXPECT_EQ(contents("a,a,\n1,2,\n3,4,\n"), "a=1 3|a (2)=2 4|3=_ _");
  EXPECT_EQ(contents("a,b,c\n1,2,3\n"), "a=1|b=2|c=3");
  EXPECT_EQ(contents("2019,2020\n1,2\n", {.has_header = true}), "2019=1|2020=2");
}

TEST(Reader, KeepsWhatCellsMean) {
  EXPECT_EQ(contents("a,b\n1,NA\n,2\nNone,#DIV/0!\n4,?\n5,3\n6,3\n"), "a=1 _ _ 4 5 6|b=_ 2 _ _ 3 3");
  EXPECT_EQ(contents("a,b\n1,\"x, \"\"y\"\"\r\nz\"\n2,5\" pipe\n"), "a=1 2|b=x, \"y\"\r\nz 5\" pipe");
  EXPECT_EQ(contents("code,y\n007,1\nA1,2\nB2,3\n"), "code=007 A1 B2|y=1 2 3");
  EXPECT_EQ(contents("day,y\n1970-01-02,1\n1970-01-03 12:00,2\n"), "day=1 2.5|y=1 2");
  EXPECT_EQ(contents("k,y\nTotal,1\nb,2\nTotal,3\n"), "k=Total b Total|y=1 2 3");
  EXPECT_EQ(contents("a;b\n1,234;2\n", {.decimal = ','}), "a=1.234|b=2");
  EXPECT_EQ(contents("+1 1:0.5 3:2 # note\n-1\n-1 2:7\n"), "1=0.5 0 0|2=0 0 7|3=2 0 0|label=1 -1 -1");
}

TEST(Reader, RoundsNumbersAsTheStandardLibraryDoes) {
  const detail::RandomStream random(1);
  for (int i = 0; i < 20000; ++i) {
    const std::string text = output::rounded((random.uniform(i) - 0.5) * std::pow(10, i % 23 - 6), 1 + i % 17);
    double value = 0;
    ASSERT_TRUE(table::quick_number(text, value));
    ASSERT_EQ(value, std::stod(text)) << text;
  }
}

TEST(Reader, SaysWhatItSkips) {
  const std::vector<std::string> notes = read_table("Title\na,b,c\n1,2,3\n,,\n4,5,6\nSum,7,9\n").notes;
  EXPECT_EQ(notes, (std::vector<std::string>{"line 1 is skipped as a title or a second heading: 'Title'",
                                             "line 6 is skipped as a total or a footer: 'Sum'; --keep-totals keeps it",
                                             "1 rows with no values are skipped"}));
}

TEST(Reader, NamesTheLineTheColumnAndTheCause) {
  EXPECT_FAILS(read_table("a,b\n1,2\nabout 3,4\n5,6\n7,8\n"), "line 3, column 'a': 'about 3' is not a number");
  EXPECT_FAILS(read_table("a,b\n1 kg,2\n3 kg,4\n5 g,6\n7 kg,6\n"), "line 4, column 'a': '5 g' is not a number in 'kg'");
  EXPECT_FAILS(read_table("a,b\n1,2\n3,-inf\n"), "line 3, column 'b': '-inf' is infinite");
  EXPECT_FAILS(read_table("a;b\n1,234;2\n5;6\n"),
               "line 2, column 'a': '1,234' may have a decimal mark or a thousands mark");
  EXPECT_FAILS(read_table("a;b\n1,5;2\n2.5;6\n"), "has a decimal comma, but '2.5' on line 3");
  EXPECT_FAILS(read_table("a,b,c\n1,2,3\n4,5,6\n7,8\n"), "line 4, column 3: the row has 2 cells");
  EXPECT_FAILS(read_table("a,b\n1,2\n3,\"x\n5,6\n"), "line 3, column 2: a quote is opened and never closed");
  EXPECT_FAILS(read_table("name,2019,2020,sum\nx,1,2,3\ny,3,4,7\n"), "pass --header or --no-header");
  EXPECT_FAILS(read_table("x\n1,5\n2,5\n"), "the comma may be a decimal mark");
  EXPECT_FAILS(read_table("1 1:2\n1 1:3 1:4\n"), "line 2, column 3: '1:4' repeats an index");
  EXPECT_FAILS(read_table("1 99999999999:2\n"), "past the limit");
  EXPECT_FAILS(read_table("a,b\n"), "no rows");
  EXPECT_FAILS(read_table(""), "empty");
  EXPECT_FAILS(read_table("PK\3\4"), "workbook");
}

TEST(Reader, IsRightPastTheLinesThatItGuessesFrom) {
  std::u16string text = u"\uFEFFn,word\r\n";
  for (int i = 0; i < 60000; ++i) {
    for (const char digit : std::to_string(i)) text += static_cast<char16_t>(digit);
    text += u",\"😀\"\"\r\n.\"\r\n";
  }
  const table::Table read = read_table(utf16(text, false));
  ASSERT_EQ(read.rows, 60000);
  EXPECT_EQ(Eigen::Map<const VectorXd>(read.columns[0].values.data(), 60000), VectorXd::LinSpaced(60000, 0, 59999));
  EXPECT_EQ(read.columns[1].levels, std::vector<std::string>{"😀\"\r\n."});
}

TEST(Encoding, FillsAndExpandsFromTheTrainingRows) {
  table::Table train = read_table("x,kind,y\n1,a,0\n2,b,0\n9,a,0\n");
  table::Encoding encoding{{}, {"y", 2}, 3, true};
  for (const std::size_t j : {0U, 1U})
    encoding.inputs.push_back(table::learn_column(train.columns[j], j, {0, 1, 2}, train.notes).value());
  table::Table fresh =
      read_table("KIND,other,x\nb,1,\nc,1,5\n", {.plan = [&](table::Table& t) { table::plan_like(encoding, t); }});
  EXPECT_TRUE(near(table::encode(encoding, fresh, {0, 1}, true), MatrixXd{{2, 1}, {5, 0.5}}, 0));
  EXPECT_TRUE(fresh.notes.back().starts_with("warning: column 'KIND' has values not seen in training, such as 'c'"));
}

TEST(Output, TextStaysText) {
  EXPECT_EQ(output::csv_text("=1+1"), "\"'=1+1\"");
  EXPECT_EQ(output::csv_text("-1"), "-1");
  EXPECT_EQ(output::csv_text("a,\"b\""), "\"a,\"\"b\"\"\"");
  EXPECT_EQ(output::xml_text("<script>&\x01é\xE9"), "&#60;script&#62;&#38; é\uFFFD");
}

}  // namespace
}  // namespace qmcf::test
