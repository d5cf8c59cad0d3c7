#include <qmcf/io/point_files.hpp>
#include <sstream>
#include "support.hpp"

namespace qmcf::test {
namespace {

template <class Generator>
Generator parsed(Generator (*read)(std::istream&), const std::string& text) {
  std::istringstream in(text);
  Generator generator = read(in);
  generator.scramble = Generator::Scramble::none;
  return generator;
}

TEST(PointFiles, ReadsALatticeHoweverItWasSaved) {
  const MatrixXd expected{{0, 0}, {0.5, 0.5}, {0.25, 0.75}, {0.75, 0.25}, {0.125, 0.375}};
  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string("2\r\n8\r\n1\r\n3\r\n")) utf16 += {c, '\0'};
  for (const std::string& text :
       {std::string("# lattice\n2 # dimensions\n8\n# z:\n1\n3\n"),
        std::string("\xEF\xBB\xBF# lattice\r\n\r\n 2\r\n8\t\r\n1\r\n3"), std::string("2\r8\r1\r3\r"), utf16}) {
    EXPECT_EQ(parsed(read_lattice, text).points(5, 2), expected);
  }
  EXPECT_EQ(parsed(read_lattice, "2\n5\n1\n2\n").points(1, 2, 3), (MatrixXd{{0.6, 0.2}}));
}

TEST(PointFiles, ReadsANetWithEitherKindOfSize) {
  const MatrixXd expected = MatrixXd{{0, 0}, {8, 9}, {4, 13}, {12, 4}, {2, 3}} / 16;
  for (const std::string size : {"3", "8"}) {
    const DigitalNet net = parsed(read_digital_net, "# dnet\n2\n2\n" + size + "\n4\n8 4 2\n9 13 3\n");
    EXPECT_EQ(net.points(5, 2), expected);
    EXPECT_REFUSED(net.points(9, 2), "the limit is 8 points");
  }
}

TEST(PointFiles, ReadsJoeAndKuosTable) {
  const Sobol sobol = parsed(read_joe_kuo, "d s a m_i\n2 1 0 1\n3 2 1 1 3\n4\t3\t1\t1 3 1\n5 3 2 1 1 1\n");
  EXPECT_EQ(sobol.points(300, 5), Sobol{.scramble = NetScramble::none}.points(300, 5));
  EXPECT_REFUSED(sobol.points(1, 6), "the limit is 5");
}

TEST(PointFiles, ErrorsNameTheLine) {
  EXPECT_FAILS(parsed(read_lattice, "# lattice\n2\n8\n1\n3.5\n"), "line 5: component 2 of the vector is '3.5'");
  EXPECT_FAILS(parsed(read_lattice, "2000000000\n8\n1\n"), "line 3: the text ends before component 2");
  EXPECT_FAILS(parsed(read_lattice, "1\n8\n1\n3\n"), "line 4: there is more");
  EXPECT_FAILS(parsed(read_lattice, "1\n8\n1 024\n"), "line 3: expected only");
  EXPECT_FAILS(parsed(read_lattice, "# dnet\n2\n"), "this is a dnet file");
  EXPECT_FAILS(parsed(read_lattice, ""), "line 1: the text ends");
  EXPECT_FAILS(parsed(read_digital_net, "3\n1\n1\n1\n1\n"), "line 1: the base is '3'");
  EXPECT_FAILS(parsed(read_digital_net, "2\n1\n2\n2\n2 4\n"), "line 5: a column is '4'");
  EXPECT_FAILS(parsed(read_digital_net, "2\n2\n2\n2\n2 1\n2\n"), "line 6: matrix 2 has 1 columns");
  EXPECT_FAILS(parsed(read_joe_kuo, "2 1 0 1\n4 2 1 1 3\n"), "line 2: the dimension is '4'");
  EXPECT_FAILS(parsed(read_joe_kuo, "2 1 0 1\n3 2 1 1 2\n"), "line 2: initial number 2 must be odd");
  EXPECT_FAILS(read_joe_kuo("no/such/file"), "cannot open no/such/file");
}

}  // namespace
}  // namespace qmcf::test
