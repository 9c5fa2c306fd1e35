#include "io/data/sparse_formats.hpp"

#include <algorithm>

#include "support/limits.hpp"
#include "support/numeric.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

constexpr std::size_t sampled_bytes = 10000;

/// Steps through the words of each line that has any, leaving out comments.
class WordReader {
public:
    WordReader(const TextFile& file, char comment) : file_(file), rest_(file.text), comment_(comment) {}

    bool next_line() {
        while (!rest_.empty()) {
            ++line_number_;
            line_ = take_line(rest_);
            line_ = trim(line_.substr(0, line_.find(comment_)));
            if (!line_.empty()) return true;
        }
        return false;
    }

    /// Empty at the end of the line.
    std::string_view word() {
        const std::string_view first = line_.substr(0, line_.find_first_of(" \t"));
        line_ = trim(line_.substr(first.size()));
        return first;
    }

    [[nodiscard]] double number(std::string_view text) const {
        const std::optional<double> value = parse_number(text);
        if (text.empty()) fail("a number is missing");
        if (!value || std::isinf(*value))
            fail("'", text.substr(0, 40), "' is not a finite number",
                 text.find(',') != std::string_view::npos ? "; this format takes decimal points" : "");
        return *value;
    }

    [[nodiscard]] int whole(std::string_view text, Index least, Index most) const {
        const double value = number(text);
        if (value != std::trunc(value) || value < static_cast<double>(least) ||
            value > static_cast<double>(most)) {
            fail("expected a whole number from ", least, " to ", most, ", not ", value);
        }
        return static_cast<int>(value);
    }

    void end_line() {
        if (!line_.empty()) fail("unexpected '", word().substr(0, 40), "' at the end of the line");
    }

    template <class... Parts>
    [[noreturn]] void fail(const Parts&... parts) const {
        reject(file_.name, ":", line_number_, ": ", parts...);
    }

private:
    const TextFile& file_;
    std::string_view rest_, line_;
    char comment_;
    Index line_number_ = 0;
};

struct Entries {
    Sparsity pattern;
    std::vector<double> values;

    void add(int row, int column, double value) {
        pattern.rows.push_back(row);
        pattern.columns.push_back(column);
        values.push_back(value);
    }

    [[nodiscard]] SparseMatrix matrix(Index rows, Index columns) const {
        SparseMatrix result;
        const std::vector<int> positions = compress(pattern, rows, columns, result);
        for (std::size_t k = 0; k < values.size(); ++k) result.valuePtr()[positions[k]] += values[k];
        return result;
    }
};

struct Banner {
    bool is_dense, has_values;
    /// The factor on an entry's mirror image; 0 if it has none.
    double mirror;
};

Banner read_banner(const TextFile& file) {
    std::string_view text = trim(file.text);
    const TextFile first_line{file.name, lower_case(take_line(text))};
    WordReader words(first_line, '\0');
    if (!words.next_line() || words.word() != "%%matrixmarket" || words.word() != "matrix") {
        reject(file.name, ":1: a Matrix Market file starts with '%%MatrixMarket matrix'");
    }
    const std::string_view layout = words.word();
    const std::string_view field = words.word();
    const std::string_view symmetry = words.word();
    if (layout != "coordinate" && layout != "array")
        words.fail("the layout must be coordinate or array, not '", layout, "'");
    if (field != "real" && field != "double" && field != "integer" && field != "unsigned-integer" &&
        (field != "pattern" || layout == "array")) {
        words.fail("the entries must be real, integer or pattern, not '", field, "'");
    }
    if (symmetry != "general" && symmetry != "symmetric" && symmetry != "skew-symmetric") {
        words.fail("the symmetry must be general, symmetric or skew-symmetric, not '", symmetry, "'");
    }
    return {layout == "array", field != "pattern",
            symmetry == "general"     ? 0.0
            : symmetry == "symmetric" ? 1.0
                                      : -1.0};
}

}  // namespace

bool looks_like_libsvm(std::string_view text) {
    const TextFile start{"", std::string(text.substr(0, sampled_bytes))};
    WordReader words(start, '#');
    // A sample may have no features.
    while (words.next_line() && parse_number(words.word())) {
        const std::string_view pair = words.word();
        const std::size_t colon = pair.find(':');
        if (!pair.empty())
            return colon != std::string_view::npos &&
                   (pair.starts_with("qid:") || parse_number(pair.substr(0, colon)));
    }
    return false;
}

Samples read_libsvm(const TextFile& file, std::optional<Index> feature_count) {
    WordReader words(file, '#');
    Entries entries;
    std::vector<double> labels;
    std::vector<int> in_line;
    int first_index = 1;
    int last_index = 0;
    while (words.next_line()) {
        labels.push_back(words.number(words.word()));
        in_line.clear();
        for (std::string_view pair = words.word(); !pair.empty(); pair = words.word()) {
            const std::size_t colon = pair.find(':');
            if (colon == std::string_view::npos)
                words.fail("expected index:value, not '", pair.substr(0, 40), "'");
            if (pair.starts_with("qid:")) continue;
            in_line.push_back(words.whole(pair.substr(0, colon), 0, limits::variables));
            entries.add(static_cast<int>(labels.size()) - 1, in_line.back(),
                        words.number(pair.substr(colon + 1)));
        }
        if (in_line.empty()) continue;
        std::ranges::sort(in_line);
        if (const auto twice = std::ranges::adjacent_find(in_line); twice != in_line.end())
            words.fail("feature ", *twice, " is given twice");
        first_index = std::min(first_index, in_line.front());
        last_index = std::max(last_index, in_line.back());
    }
    if (labels.empty()) reject(file.name, ": there are no samples");
    for (int& column : entries.pattern.columns) column -= first_index;
    const Index present = last_index + 1 - first_index;
    if (feature_count.value_or(present) < present)
        reject(file.name, ": it has ", present, " features, not ", *feature_count);
    return {entries.matrix(count(labels), feature_count.value_or(present)),
            Eigen::Map<Vector>(labels.data(), count(labels))};
}

Expression read_matrix_market(const TextFile& file) {
    const Banner banner = read_banner(file);
    WordReader words(file, '%');
    if (!words.next_line()) words.fail("the line with the sizes is missing");
    const Index rows = words.whole(words.word(), 1, limits::variables);
    const Index columns = words.whole(words.word(), 1, limits::variables);
    if (banner.mirror != 0 && rows != columns) words.fail("a symmetric matrix must be square");
    const auto first_row = [&](int column) {
        return banner.mirror == 0 ? 0 : banner.mirror > 0 ? column : column + 1;
    };
    const Index in_triangle =
        banner.mirror == 0 ? rows * columns : rows * (rows + (banner.mirror > 0 ? 1 : -1)) / 2;
    const Index expected =
        banner.is_dense ? in_triangle : words.whole(words.word(), 0, limits::array_entries);
    words.end_line();

    Entries entries;
    int i = first_row(0) - 1;
    int j = 0;
    int side = 0;
    for (Index k = 0; k < expected; ++k) {
        if (!words.next_line()) words.fail("the file ends after ", k, " of its ", expected, " entries");
        if (!banner.is_dense) {
            i = words.whole(words.word(), 1, rows) - 1;
            j = words.whole(words.word(), 1, columns) - 1;
        } else if (++i == rows) {
            i = first_row(++j);
        }
        const double value = banner.has_values ? words.number(words.word()) : 1;
        words.end_line();
        entries.add(i, j, value);
        if (banner.mirror == 0 || i == j) continue;
        if (std::exchange(side, i < j ? -1 : 1) == (i < j ? 1 : -1))
            words.fail("a symmetric file lists one triangle, but this one has entries in both");
        entries.add(j, i, banner.mirror * value);
    }
    if (words.next_line())
        words.fail("there are more than the ", expected, " entries that the header announces");
    const SparseMatrix matrix = entries.matrix(rows, columns);
    return banner.is_dense ? Expression(Matrix(matrix)) : Expression(matrix);
}

}  // namespace proxlag
