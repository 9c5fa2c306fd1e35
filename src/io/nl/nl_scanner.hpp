#pragma once

#include <string>
#include <string_view>

#include "support/text.hpp"

namespace proxlag::nl {

/// Reads the letters and numbers of a .nl file, text or binary, and never past its end.
class Scanner {
public:
    Scanner(std::string_view bytes, const std::string& name) : bytes_(bytes), name_(name) {}

    /// The header is always text; the rest is binary after this call.
    void switch_to_binary(bool is_big_endian);

    [[nodiscard]] bool at_end();
    [[nodiscard]] std::size_t size() const { return bytes_.size(); }
    char letter();
    /// `what` names it if it is not in [least, most].
    int integer(Index least, Index most, const char* what);
    double real();
    /// The number after the letter n, s or l.
    double constant(char kind);
    std::string_view word();
    /// The string after the letter h.
    std::string_view text();
    /// Whether the text line has another number.
    [[nodiscard]] bool has_number();
    /// Skips any comment to the next line.
    void end_line();

    template <class... Parts>
    [[noreturn]] void fail(const Parts&... parts) const {
        reject(place(), ": not a valid .nl file: ", parts...);
    }
    /// Adds the place to an InputError of the action.
    template <class Action>
    auto blame(Action&& action) const {
        try {
            return action();
        } catch (const InputError& error) {
            reject(place(), ": ", error.what());
        }
    }

private:
    [[nodiscard]] std::string place() const {
        return is_binary_ ? concat(name_, ": at byte ", position_) : concat(name_, ":", line_);
    }
    void skip_blanks();
    template <class Number>
    Number binary();

    std::string_view bytes_;
    const std::string& name_;
    std::size_t position_ = 0;
    Index line_ = 1;
    bool is_binary_ = false, swaps_bytes_ = false;
};

}  // namespace proxlag::nl
