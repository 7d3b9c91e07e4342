#include <cmath>

#include <catch2/catch.hpp>
#include <fmt/format.h>

#include "formats/json/array_reader.hpp"
#include "formats/npy/npy.hpp"
#include "support/files.hpp"

namespace quadbound::test {
namespace {

using Catch::Contains;
using Numbers = std::vector<double>;
using namespace std::string_literals;

Array array_in(const char* name, const std::string& bytes,
               formats::Gaps gaps = formats::Gaps::forbidden) {
  return formats::read_array_file(Scratch().write(name, bytes), gaps);
}

std::string array_error_in(const char* name, const std::string& bytes) {
  return input_error_of([&] { array_in(name, bytes); });
}

std::string npy(const char* type, const char* fortran, const char* shape, const std::string& data) {
  const std::string header =
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': {}, }}\n", type, fortran, shape);
  return "\x93NUMPY\x01\x00"s + static_cast<char>(header.size()) + '\0' + header + data;
}

std::string utf16(const std::string& ascii) {
  std::string wide = "\xFF\xFE";
  for (const char letter : ascii) wide += {letter, '\0'};
  return wide;
}

TEST_CASE("a table reads the same however it was saved") {
  const std::string text = GENERATE(
      "1.5,-2\n300,4\n"s,
      "\xEF\xBB\xBF"
      "1.5,-2\r\n300,4"s,
      "1.5,-2\r300,4\r"s, utf16("1.5\t-2\r\n300\t4\r\n"), "1,5;-2\n300;4\n;\n"s,
      "sep=|\n1.5|-2\n300|4\n"s, "  1.5  -2\n\n 3D2 +4 \n"s,
      "# made up\nA title\n\n\"a,\nb\",c\n\"1.5\",\xE2\x88\x92"
      "2\n3e2,400%\n"s,
      "date,a,b\n2024-01-31,1.5,-2\n2024-02-29,300,4\n"s, "Year,a,b\n2023,1.5,-2\n2024,300,4\n"s,
      ",0,1\n0,1.5,-2\n1,300,4\n"s, "a,b,month\n%,%,\n1.5,-2,1\n300,4,2\n"s, "1.5,-2,\n300,4,\n"s,
      "\"a\",\"b\"\n\"1\",1.5,-2\n\"2\",300,4\n"s);
  CAPTURE(text);
  const Array array = array_in(GENERATE("t.csv", "T.CSV.gz"), text);
  CHECK(array.shape() == Array::Shape{2, 2});
  CHECK(array.to_dense() == Numbers{1.5, -2, 300, 4});
}

TEST_CASE("a table of returns may have gaps") {
  const Numbers values =
      array_in("t.csv", "date,a,b\nMay,,1\nJune,2,NA\n", formats::Gaps::allowed).to_dense();
  REQUIRE(values.size() == 4);
  CHECK((std::isnan(values[0]) && values[1] == 1 && values[2] == 2 && std::isnan(values[3])));
}

TEST_CASE("a doubtful table is refused at its cell") {
  CHECK_THAT(array_error_in("t.csv", "1,2\n3,x\n"),
             Contains("t.csv: line 2, column 2: \"x\" is not a finite number"));
  CHECK_THAT(array_error_in("t.csv", "1,2\n\n3\n4,5"), Contains("line 3: has 1 cell(s)"));
  CHECK_THAT(array_error_in("t.csv", "1,2\n3,\n"), Contains("line 2, column 2: is empty"));
  CHECK_THAT(array_error_in("t.csv", "1,NaN\n3,NaN\n"),
             Contains("line 1, column 2: \"NaN\" is not"));
  CHECK_THAT(array_error_in("t.csv", "1.o,2\n3,4\n"), Contains("line 1, column 1"));
  CHECK_THAT(array_error_in("t.csv", "1,5;2\n1.25;4\n"), Contains("another decimal mark"));
  CHECK_THAT(array_error_in("t.csv", "May,1\nTotal,1\n"), Contains("summary"));
  CHECK_THAT(array_error_in("t.csv", "1,2\nAnnual\n3,4\n"), Contains("one table"));
  CHECK_THAT(array_error_in("t.csv", "1,2\n#DIV/0!,4\n"), Contains("line 2, column 1"));
  CHECK_THAT(array_error_in("t.csv", "a,b\n1,\n3,\n"), Contains("line 2, column 2: is empty"));
  CHECK_THAT(array_error_in("t.csv", "a,b\n"), Contains("no row of numbers"));
  CHECK_THAT(array_error_in("t.xlsx", ""), Contains("must end in .npy, .csv or .mtx"));
}

TEST_CASE("NumPy files are read in any type and order") {
  const Numbers expected{1, 2, 3, 4, 5, 6};
  CHECK(array_in("a.npy", npy("|u1", "False", "(2, 3)", "\1\2\3\4\5\6")).to_dense() == expected);
  CHECK(array_in("a.npy.gz", npy("|i1", "True", "(2, 3)", "\1\4\2\5\3\6")).to_dense() == expected);
  CHECK(array_in("a.npy", npy("|i1", "True", "(2, 1, 3)", "\1\4\2\5\3\6")).to_dense() == expected);
  CHECK(array_in("a.npy", npy(">i2", "False", "(2,)", "\x01\x02\xFF\xFE")).to_dense() ==
        Numbers{258, -2});
  CHECK(array_in("a.npy", npy("<f4", "False", "(1,)", "\0\0\xC0\x3F"s)).to_dense() == Numbers{1.5});
}

TEST_CASE("a written NumPy file reads back") {
  const Scratch scratch;
  const Array array({1, 2, 2}, {0.1, -1e300, 3, 5e-324});
  OutputFile file(scratch / "a.npy");
  formats::write_npy(array, file);
  file.commit();
  CHECK(formats::read_npy(scratch / "a.npy").shape() == array.shape());
  CHECK(formats::read_npy(scratch / "a.npy").to_dense() == array.to_dense());
}

TEST_CASE("a damaged NumPy file is refused before memory is taken") {
  CHECK_THAT(array_error_in("a.npy", npy("<f8", "False", "(100000, 100000)", "")),
             Contains("holds fewer"));
  CHECK_THAT(array_error_in("a.npy.gz", npy("<f8", "False", "(10000, 10000)", "")),
             Contains("holds fewer"));
  CHECK_THAT(array_error_in("a.npy", npy("|u1", "False", "(1,)", "ab")), Contains("holds more"));
  CHECK_THAT(array_error_in("a.npy", npy("<c16", "False", "(1,)", "")),
             Contains("is not supported"));
  CHECK_THAT(array_error_in("a.npy", "1,2,3,4,5,6"), Contains("not a .npy file"));
}

TEST_CASE("Matrix Market files are read in every real form") {
  const auto read = [](const std::string& text) {
    return array_in("m.mtx", "%%MatrixMarket matrix " + text);
  };
  CHECK(read("coordinate real general\n% note\n2 2 1\n1 2 5\n").is_sparse());
  CHECK(read("coordinate real general\n2 2 1\n1 2 5\n").to_dense() == Numbers{0, 5, 0, 0});
  CHECK(read("Coordinate Pattern Symmetric\n2 2 2\n1 1\n2 1\n").to_dense() == Numbers{1, 1, 1, 0});
  CHECK(read("array integer general\n2 2\n1\n3\n2\n4\n").to_dense() == Numbers{1, 2, 3, 4});
  CHECK(read("array real symmetric\n2 2\n1\n2\n3\n").to_dense() == Numbers{1, 2, 2, 3});
  CHECK(read("array real skew-symmetric\n2 2\n7\n").to_dense() == Numbers{0, -7, 7, 0});
}

TEST_CASE("a bad Matrix Market file is refused at its line") {
  const auto error = [](const std::string& text) {
    return array_error_in("m.mtx", "%%MatrixMarket matrix coordinate " + text);
  };
  CHECK_THAT(error("real general\n2 2 1\n0 1 5\n"), Contains("line 3: the row is \"0\""));
  CHECK_THAT(error("real general\n2 2 99999999999\n1 1 5\n"), Contains("ends after 1 of"));
  CHECK_THAT(error("real general\n2 2 1\n1 1 5\n2 2 5\n"), Contains("line 4: there are more"));
  CHECK_THAT(error("real symmetric\n2 2 2\n1 2 5\n2 1 5\n"), Contains("entries in both"));
  CHECK_THAT(error("complex general\n"), Contains("unknown field \"complex\""));
}

}  // namespace
}  // namespace quadbound::test
