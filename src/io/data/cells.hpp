// The cells of a delimited file, and the numbers in them as people write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "proxlag/types.hpp"

namespace proxlag {

/// One row. Its cells point into the text, trimmed and without their quotes.
struct Record {
    Index line = 0;
    std::vector<std::string_view> cells;
    /// The rows of nothing but delimiters between it and the row before, or the end of the text.
    Index empty_rows_above = 0;
    bool starts_with_quote = false;
};

/// Steps through the rows that hold anything. A space as the delimiter means any run of blanks.
class RecordReader {
public:
    RecordReader(std::string_view text, char delimiter, Index first_line)
        : rest_(text), delimiter_(delimiter), line_(first_line) {}

    /// Empty cells at the end of a row are dropped.
    bool next(Record& record);

private:
    std::string_view take_cell();

    std::string_view rest_;
    char delimiter_;
    Index line_;
};

/// The cell as a number with this decimal mark. It may group its digits in threes with the other mark,
/// a space or an apostrophe, and have a currency's symbol. True and false are 1 and 0.
std::optional<double> cell_number(std::string_view cell, char decimal);

bool is_truth_value(std::string_view cell);

/// Whether it is a number with either decimal mark.
bool is_numeric(std::string_view cell);

/// Whether it is empty, or one of the usual ways to write "no value".
bool is_missing(std::string_view cell);

}  // namespace proxlag
