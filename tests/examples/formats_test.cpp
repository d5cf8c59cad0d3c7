// Tables in the ARFF and LIBSVM formats.
#include "examples/commands.hpp"

namespace qmcf::test {
namespace {

TEST_F(Commands, LibsvmMayHaveQueriesAndLargeIndices) {
  const auto sparse = [](const std::string& query, const std::string& index) {
    std::string text;
    for (const TextRow& row : plain_rows()) {
      if (row[0] != "width") text += concat(row[2], query, " 1:", row[0], " ", index, ":", row[1], "\n");
    }
    return text;
  };
  EXPECT_TRUE(are_twins(sparse(" qid:4", "2"), delimited(plain_rows())));
  EXPECT_TRUE(are_twins(sparse("", "3000000"), delimited(plain_rows())));
}

TEST_F(Commands, ArffIsRead) {
  const std::string head =
      "% Made up.\n@RELATION parts\n\n@attribute 'full width' real\n@attribute kind {1,2}\n"
      "@attribute grade {low,'very high'}\n@data\n";
  const std::string twin = "full width,kind,grade\n1.5,a,low\n,b,very high\n0,a,very high\n4,b,low\n";
  EXPECT_TRUE(are_twins(head + "1.5,1,low\n?, 2, 'very high'\n% Checked.\n{2 'very high'}\n{0 4, 1 2}\n", twin));
  EXPECT_FAILS(load(head + "1.5,1,low\n2,low\n"), "line 9: the row has 2 cells");
}

TEST_F(Commands, ArffDeclarationsOverruleGuesses) {
  const auto file = [](const std::string& type, const std::string& rows) {
    return "@relation r\n@attribute a " + type + "\n@attribute y numeric\n@data\n" + rows;
  };
  EXPECT_TRUE(are_twins(file("numeric", "007,1\n076,2\n"), "a,y\n7,1\n76,2\n"));
  EXPECT_EQ(load(file("integer", "20200101,1\n20200305,2\n")).data.train.x(1, 0), 20200305);
  EXPECT_TRUE(are_twins(file("{null,NA,run}", "null,1\nNA,2\nrun,3\nrun,4\nNA,5\n"), "a,y\nb,1\na,2\nc,3\nc,4\na,5\n"));
  const std::string dates = "a,y\n2001-02-03 16:05,1\n2001-03-04 00:00,2\n";
  EXPECT_TRUE(are_twins(file("date \"dd/MM/yy hh:mm a\"", "'03/02/01 04:05 PM',1\n'04/03/01 12:00 AM',2\n"), dates));
  EXPECT_TRUE(are_twins(file("date \"MMMddyyyy'at'HHmm\"", "Feb032001at1605,1\nMar042001at0000,2\n"), dates));
  EXPECT_FAILS(load(file("date yyyy", "2001-02,1\n")),
               "line 5, column 'a': '2001-02' is not a date of the declared form");
  EXPECT_TRUE(are_twins(file("real", "1.5\t1\n2  3 % Checked.\n"), "a,y\n1.5,1\n2,3\n"));
  EXPECT_EQ(load(file("{0,1}", "0,1\n1,2\n1,3\n0,4\n")).data.train.x.cols(), 1);

  const cli::Rows weighted = load(file("real", "1,1\n2,2, {3}\n{0 3,1 3}, {0.5}\n{1 4}, {0}\n5,5\n")).data.train;
  EXPECT_TRUE(near(weighted.y, VectorXd{{1, 2, 3, 5}}, 0));
  EXPECT_TRUE(near(weighted.weights, VectorXd{{1, 3, 0.5, 1}}, 0));
}

TEST_F(Commands, LibsvmMayHaveCommentsAndNoLabels) {
  std::string text;
  for (Index i = 0; i < 30; ++i) text += concat(i * i, " 1:", i, " 3:", i % 4, " #doc", i, " \"5\n");
  EXPECT_TRUE(says(fit(text), {"30 rows, 3 columns (LIBSVM)"}));
  EXPECT_EQ(predict("1:5 3:1\n\n1:25\n").csv, predict("0 1:5 3:1\n0\n0 1:25\n").csv);
}

}  // namespace
}  // namespace qmcf::test
