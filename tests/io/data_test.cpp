#include "io/data/delimited.hpp"
#include "io/data/sparse_formats.hpp"
#include "model/array.hpp"
#include "support/helpers.hpp"
#include "support/warnings.hpp"

namespace proxlag::test {
namespace {

Matrix table_of(const std::string& bytes, const TableRequest& request = {}) {
    return read_delimited({"t.csv", decode_text(bytes, "t.csv")}, request);
}

TableRequest columns(std::vector<std::string> names) {
    TableRequest request;
    request.columns = std::move(names);
    return request;
}

std::string utf16(const std::string& ascii, bool big_endian) {
    std::string bytes;
    for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
    return bytes;
}

bool same(const Matrix& a, const Matrix& b) { return a.rows() == b.rows() && a.cols() == b.cols() && a == b; }

Matrix market(const std::string& text) {
    const auto data = model::data_of(read_matrix_market({"m.mtx", "%%MatrixMarket matrix " + text}));
    return data->is_sparse() ? Matrix(data->sparse()) : data->dense();
}

}  // namespace

TEST_CASE("a table reads the same however it was saved") {
    const std::string clean = "1.5,-2\n0.25,1200\n";
    const std::string text = GENERATE_COPY(
        as<std::string>(), clean, "\xEF\xBB\xBF" + clean, "\xFF\xFE" + utf16(clean, false),
        utf16(clean, true), "1.5,-2\r\n0.25,1200", "1.5,-2\r0.25,1200\r", "1,5;-2\n0,25;1200\n",
        "1.5\t-2\n0.25\t1200\n", "  1.5   -2\n 0.25 1200\n", "1,5 -2\n0,25 1200\n",
        "sep=;\na;b\n1,5;-2\n0,25;1.200\n", "Prices, March 2024\n\na,b\n1.5,-2\n\n,\n0.25,1200\n\n",
        "Gr\xF6\xDF"
        "e;b\n1,5;-2;\n0,25;1 200;\n",
        "\"a\",\"b\"\n\"1.5\",\"\xE2\x88\x92"
        "2\"\n\"25%\",\"1,200.0\"\n",
        "name,a,b\n\"Smith, J\",1.5,-2\nJones,0.25,1200\n", ",0,1\n0,1.5,-2\n1,0.25,1200\n",
        "a,b\nm,kg\n\"1,5\",-2\n\"0,25\",1200\n", "# from the lab\n1.5, -2\n# again\n2.5D-1, 1.2e3\n");
    CAPTURE(text);
    CHECK(same(table_of(text), Matrix{{1.5, -2}, {0.25, 1200}}));
}

TEST_CASE("tables read as the tools that wrote them read them back") {
    const auto [text, expected] = GENERATE(table<std::string, Matrix>({
        {"120 340\n250 410\n", Matrix{{120, 340}, {250, 410}}},
        {"a b\n120 340.5\n250 410.5\n", Matrix{{120, 340.5}, {250, 410.5}}},
        {"1 200\n950\n3 050\n", Matrix{{1200}, {950}, {3050}}},
        {"\"a\" \"b\"\n\"1\" 1.5 10\n\"7\" 2.5 20\n", Matrix{{1.5, 10}, {2.5, 20}}},
        {"\"x\"\n\"1\" 1.5\n\"2\" 2.5\n", Matrix{{1.5}, {2.5}}},
        {"\"\",\"a\"\n\"1\",1.5\n\"2\",2.5\n", Matrix{{1.5}, {2.5}}},
        {"a,b,c\n1.5,True,FALSE\n2.5,False,TRUE\n", Matrix{{1.5, 1, 0}, {2.5, 0, 1}}},
        {"true,guess\n1.5,2\n2.5,3\n", Matrix{{1.5, 2}, {2.5, 3}}},
        {"a,b\n\"$1,200.50\",-$3\n($4.25),5 €\n", Matrix{{1200.5, -3}, {-4.25, 5}}},
    }));
    CAPTURE(text);
    const WarningScope reading;
    CHECK(same(table_of(text), expected));
    CHECK(reading.warnings.empty());
    CHECK(same(table_of(" a b\n0 1.5 10\n4 2.5 20\n", columns({"a"})), Matrix{{1.5}, {2.5}}));
    CHECK(same(table_of("a b\n1 1.5 10\n2 2.5 20\n", columns({"a"})), Matrix{{1.5}, {2.5}}));
}

TEST_CASE("a row or a column that may hold data is never passed over or misread in silence") {
    const auto [text, warning] = GENERATE(table<std::string, std::string>({
        {"a,b\n1.5,10\n,\n3.5,30\n", "t.csv:4: a row with no values"},
        {"a\noops\n2.5\n3.5\n", "t.csv:2: this row was passed over"},
        {"1,oops\n2,20\n3,30\n", "t.csv:1: this row was passed over"},
        {"0\n42\n43\n", "t.csv:1: this row was read as data"},
        {"0,1\n1,0\n1,1\n", "t.csv:1: this row was read as data"},
        {"10,20\n1.5,2.5\n", "t.csv:1: this row was read as data"},
        {"a,b\n1.5,(1200)\n2.5,(300)\n", "t.csv:2: column 'b' was passed over"},
    }));
    CAPTURE(text);
    const WarningScope reading;
    table_of(text);
    CHECK_THAT(join(reading.warnings), Contains(warning));
}

TEST_CASE("columns are chosen by name or position") {
    const std::string text = "Title\nday,Mean ,note,2024\n2024-01-01,0.5,,7\n2024-01-02,1.5,late,8\n";
    CHECK(same(table_of(text, columns({"mean", "2024"})), Matrix{{0.5, 7}, {1.5, 8}}));
    CHECK(same(table_of(text, columns({"1"})), Matrix{{0.5}, {1.5}}));
    CHECK_THROWS_WITH(table_of(text, columns({"maen"})), Contains("did you mean 'Mean'"));
}

TEST_CASE("one column with decimal commas is not two") {
    CHECK(same(table_of("1,5\n2,05\n"), Matrix{{1.5}, {2.05}}));
    CHECK(same(table_of("mean\n1,5\n2,25\n", columns({"mean"})), Matrix{{1.5}, {2.25}}));
    CHECK(same(table_of("1,5\n2,25\n"), Matrix{{1, 5}, {2, 25}}));
}

TEST_CASE("an ambiguous or faulty table gives its line and the cause") {
    const auto [text, complaint] = GENERATE(table<std::string, std::string>({
        {"mean\n1,5\n2,25\n", "t.csv:2: '1,5' may be two columns or one number"},
        {"1.234;2\n5.678;3\n", "t.csv:1: the mark in '1.234'"},
        {"0,1,2\n0.5,1.5,2.5\n", "t.csv:1: the row 0, 1, ... may be a header"},
        {"a,b\n1.5,2\n3.5,\n4.5,5\n", "t.csv:3: column 'b' has no value"},
        {"1.5,2x\n3.5,4\n5,6\n", "t.csv:1: '2x' in column 1 is not a number"},
        {"1.5x\n2.5\n3.5\n", "t.csv:1: '1.5x'"},
        {"1.5,2\n3.5,4,5\n6.5,7\n", "t.csv:2: this row has 3 cells"},
        {"1,5;2\n3.5;4\n", "t.csv:2: '3.5' in column 0 is not a number with the decimal mark ','"},
        {"a,1.5\nb,2\nTotal,3.5\n", "t.csv:3: the row 'Total'"},
        {"0\n1.5\n2.5\n", "t.csv:1: the first row, 0, may be a header"},
        {"0,1\n42,11\n43,4\n", "t.csv:1: the row 0, 1, ... may be a header"},
        {"land,2020,2021\nA,1.5,7\nB,2.5,9\n", "t.csv:1: the row of years may be a header"},
        {"a,b\n1.5,#VALUE!\n2.5,20\n3.5,30\n", "t.csv:2: '#VALUE!' in column 'b'"},
        {"a,b\n1,oops\n2,20\n3,30\n", "t.csv:2: 'oops' in column 'b'"},
        {"a,b\n", "no rows of numbers"},
        {"PK\3\4", "save it as CSV"},
    }));
    CHECK_THROWS_WITH(table_of(text), Contains(complaint));
}

TEST_CASE("missing values take the number that is given") {
    TableRequest request;
    request.missing = -1;
    CHECK(same(table_of(",2.5,3\n4,NA,\n7,8,9\n", request), Matrix{{-1, 2.5, 3}, {4, -1, -1}, {7, 8, 9}}));
    CHECK(same(table_of("a,b\n,\n1.5,2\n,\n", request), Matrix{{-1, -1}, {1.5, 2}, {-1, -1}}));
}

TEST_CASE("LIBSVM files are read") {
    const Samples samples = read_libsvm({"s", "+1 3:2 1:0.5 # a note\n\n-1\n0 qid:4 2:1\n"}, 4);
    CHECK(same(Matrix(samples.features), Matrix{{0.5, 0, 2, 0}, {0, 0, 0, 0}, {0, 1, 0, 0}}));
    CHECK(looks_like_libsvm("# made by a tool\n1\n0 qid:1 1:5\n"));
    CHECK_FALSE(looks_like_libsvm("1 2\n3 4\n"));
    CHECK(samples.labels == vector_of({1, -1, 0}));
    CHECK(same(Matrix(read_libsvm({"s", "1 0:7 1:8\n"}, {}).features), Matrix{{7, 8}}));
    CHECK_THROWS_WITH(read_libsvm({"s", "1 1:1\n1 2:1 2:3\n"}, {}), "s:2: feature 2 is given twice");
    CHECK_THROWS_WITH(read_libsvm({"s", "1 1:0,5\n"}, {}), Contains("decimal points"));
}

TEST_CASE("Matrix Market files are read") {
    CHECK(same(market("coordinate real general\n% note\n2 3 2\n1 3 1.5\n2 1 -1\n"),
               Matrix{{0, 0, 1.5}, {-1, 0, 0}}));
    CHECK(same(market("coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n"), Matrix{{1, 1}, {1, 0}}));
    CHECK(same(market("array unsigned-integer general\n2 2\n1\n2\n3\n4\n"), Matrix{{1, 3}, {2, 4}}));
    CHECK(same(market("array integer skew-symmetric\n3 3\n1\n2\n3\n"),
               Matrix{{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}));
    CHECK_THROWS_WITH(market("coordinate real general\n2 2 2\n1 1 1\n"),
                      Contains("ends after 1 of its 2 entries"));
    CHECK_THROWS_WITH(market("coordinate real general\n2 2 1\n3 1 1\n"),
                      Contains("m.mtx:3: expected a whole number from 1 to 2"));
    CHECK_THROWS_WITH(market("coordinate complex general\n1 1 0\n"), Contains("not 'complex'"));
}

}  // namespace proxlag::test
