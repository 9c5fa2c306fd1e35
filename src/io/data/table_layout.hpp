#pragma once

#include "io/data/cells.hpp"
#include "io/data/delimited.hpp"
#include "support/warnings.hpp"

namespace proxlag {

/// Where the numbers of a delimited file are, judged from its first rows.
class TableLayout {
public:
    TableLayout(const TextFile& file, const TableRequest& request);

    /// A reader at the first row of data.
    [[nodiscard]] RecordReader body() const;
    [[nodiscard]] std::string column_label(std::size_t column) const;

    template <class... Parts>
    [[noreturn]] void fail(Index line, const Parts&... parts) const {
        reject(name_, ":", line, ": ", parts...);
    }
    template <class... Parts>
    void warn(Index line, const Parts&... parts) const {
        proxlag::warn(name_, ":", line, ": ", parts...);
    }

    char delimiter = '\0';
    std::size_t width = 0;
    /// Those to read, in order.
    std::vector<std::size_t> columns;

private:
    [[nodiscard]] std::vector<Record> sample(char with_delimiter) const;
    void choose_delimiter();
    [[nodiscard]] bool commas_are_decimal(const std::vector<Record>& by_commas) const;
    void find_numeric_columns();
    void find_first_row();
    [[nodiscard]] bool is_data(std::size_t row) const;
    [[nodiscard]] bool could_be_names(const Record& record) const;
    [[nodiscard]] bool lacks_cell_for_row_names(const Record& record) const;
    void check_numeric_header() const;
    void find_header();
    void choose_columns();
    [[nodiscard]] std::size_t find_column(const std::string& wanted) const;
    [[nodiscard]] bool names_a_wanted_column(const Record& record) const;

    const std::string& name_;
    const TableRequest& request_;
    std::string_view text_;
    Index first_line_ = 1;
    std::vector<Record> sample_;
    std::vector<bool> numeric_;
    std::size_t first_row_ = 0;
    std::vector<std::string_view> header_;
};

}  // namespace proxlag
