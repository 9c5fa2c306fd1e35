#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/text_file.hpp"
#include "proxlag/types.hpp"

namespace proxlag {

/// What is left unset is found from the file.
struct TableRequest {
    /// Names from the header, or positions from 0. If empty, all but those of text and an unnamed first one.
    std::vector<std::string> columns;
    std::optional<bool> has_header;
    char delimiter = '\0';
    char decimal = '\0';
    Index skip_rows = 0;
    /// Stands in for cells without a value, which are otherwise an error.
    std::optional<double> missing;
};

/// Reads CSV, TSV and their kin. Where the file can be read in two ways, throws InputError rather than guess.
Matrix read_delimited(const TextFile& file, const TableRequest& request);

}  // namespace proxlag
