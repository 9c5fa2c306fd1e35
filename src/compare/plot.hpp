#pragma once

#include <string>
#include <utility>
#include <vector>

namespace proxlag {

/// A line chart. Line k has the CSS class s<k mod 8>.
struct Plot {
    struct Axis {
        std::string label;
        bool is_logarithmic = false;
    };
    using Line = std::vector<std::pair<double, double>>;

    Axis x, y;
    std::vector<Line> lines{};

    /// Leaves out points that are not finite.
    [[nodiscard]] std::string svg() const;
};

std::string escape_html(const std::string& text);

}  // namespace proxlag
