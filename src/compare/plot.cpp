#include "compare/plot.hpp"

#include <algorithm>
#include <cmath>

#include <spdlog/fmt/fmt.h>

namespace proxlag {
namespace {

constexpr double left = 62, right = 345, top = 10, bottom = 195;

/// Maps values onto a run of pixels, with a few round ticks.
class Scale {
public:
    Scale(bool is_logarithmic, double first_pixel, double last_pixel)
        : is_logarithmic_(is_logarithmic), first_pixel_(first_pixel), last_pixel_(last_pixel) {}

    void include(double value) {
        least_ = std::min(least_, position(value));
        most_ = std::max(most_, position(value));
    }

    void settle() {
        if (least_ > most_) least_ = most_ = 0;
        if (most_ - least_ <= 1e-4 * std::abs(most_))
            most_ = least_ + std::max(1e-3 * std::abs(most_), most_ == 0 ? 1.0 : 0.0);
        const double decade = std::pow(10, std::floor(std::log10((most_ - least_) / 5)));
        for (const double multiple : {10, 5, 2, 1})
            spacing_ = (most_ - least_) / (multiple * decade) <= 5 ? multiple * decade : spacing_;
        if (is_logarithmic_) spacing_ = std::max(spacing_, 1.0);
        least_ = std::floor(least_ / spacing_) * spacing_;
        most_ = std::ceil(most_ / spacing_) * spacing_;
    }

    [[nodiscard]] double pixel(double value) const { return pixel_at(position(value)); }

    [[nodiscard]] std::vector<std::pair<double, std::string>> ticks() const {
        std::vector<std::pair<double, std::string>> marks;
        for (int k = 0; k <= std::lround((most_ - least_) / spacing_); ++k) {
            const double at = (std::round(least_ / spacing_) + k) * spacing_;
            marks.emplace_back(pixel_at(at), fmt::format("{:.5g}", is_logarithmic_ ? std::pow(10, at) : at));
        }
        return marks;
    }

private:
    /// On a logarithmic scale, zero is drawn at the level of round-off.
    [[nodiscard]] double position(double value) const {
        return is_logarithmic_ ? std::log10(std::max(value, 1e-16)) : std::clamp(value, -1e100, 1e100);
    }
    [[nodiscard]] double pixel_at(double at) const {
        return first_pixel_ + (last_pixel_ - first_pixel_) * (at - least_) / (most_ - least_);
    }

    bool is_logarithmic_;
    double first_pixel_, last_pixel_;
    double least_ = 1e300, most_ = -1e300, spacing_ = 1;
};

}  // namespace

std::string escape_html(const std::string& text) {
    std::string escaped;
    for (const char c : text)
        escaped += std::string_view("<>&\"'").find(c) == std::string_view::npos
                       ? std::string(1, c)
                       : fmt::format("&#{};", int{c});
    return escaped;
}

std::string Plot::svg() const {
    std::vector<Line> finite = lines;
    Scale across(x.is_logarithmic, left, right);
    Scale up(y.is_logarithmic, bottom, top);
    for (Line& line : finite) {
        std::erase_if(line, [](const auto& point) { return !std::isfinite(point.first + point.second); });
        for (const auto& [first, second] : line) {
            across.include(first);
            up.include(second);
        }
    }
    across.settle();
    up.settle();

    std::string text = fmt::format(
        R"(<figure><figcaption>{0}</figcaption><svg viewBox="0 0 360 235" role="img" aria-label="{0} against {1}">)",
        escape_html(y.label), escape_html(x.label));
    for (const auto& [pixel, label] : across.ticks()) {
        text += fmt::format(
            R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>)",
            pixel, top, bottom, bottom + 15, label);
    }
    for (const auto& [pixel, label] : up.ticks()) {
        text += fmt::format(
            R"(<path class="grid" d="M{1} {0:.1f}H{2}"/><text x="{3}" y="{0:.1f}" dy="4" text-anchor="end">{4}</text>)",
            pixel, left, right, left - 5, label);
    }
    text += fmt::format(R"(<text x="{}" y="230" text-anchor="middle">{}</text>)", (left + right) / 2,
                        escape_html(x.label));
    for (std::size_t k = 0; k < finite.size(); ++k) {
        if (finite[k].empty()) continue;
        text += fmt::format(R"(<polyline class="s{}" points=")", k % 8);
        // A lone point is repeated, so that it shows as a dot.
        if (finite[k].size() == 1) finite[k].push_back(finite[k][0]);
        for (const auto& [first, second] : finite[k])
            text += fmt::format("{:.1f},{:.1f} ", across.pixel(first), up.pixel(second));
        text += "\"/>";
    }
    return text + "</svg></figure>\n";
}

}  // namespace proxlag
