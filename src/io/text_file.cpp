#include "io/text_file.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

#include "io/file_access.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";

std::optional<std::string> to_utf8(std::string& bytes, const char* encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    std::string text(3 * bytes.size(), '\0');
    char* in = bytes.data();
    char* out = text.data();
    std::size_t in_left = bytes.size();
    std::size_t out_left = text.size();
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
    if (in_left != 0) return std::nullopt;
    text.resize(text.size() - out_left);
    return text;
}

/// The encoding that a byte-order mark names, or that the zero bytes of ASCII characters betray.
const char* wide_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
    if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
    if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
    if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
    const std::size_t sample = std::min<std::size_t>(bytes.size(), 200);
    std::array<std::size_t, 2> zeros{};
    for (std::size_t k = 0; k < sample; ++k) zeros[k % 2] += bytes[k] == '\0' ? 1 : 0;
    if (4 * zeros[1] > sample && zeros[0] == 0) return "UTF-16LE";
    return 4 * zeros[0] > sample && zeros[1] == 0 ? "UTF-16BE" : nullptr;
}

void unify_line_ends(std::string& text) {
    if (text.find('\r') == std::string::npos) return;
    std::size_t kept = 0;
    for (std::size_t k = 0; k < text.size(); ++k) {
        if (text[k] == '\r' && k + 1 < text.size() &&
            (text[k + 1] == '\n' || text.compare(k + 1, 2, "\r\n") == 0))
            continue;
        text[kept++] = text[k] == '\r' ? '\n' : text[k];
    }
    text.resize(kept);
}

}  // namespace

std::string_view take_line(std::string_view& text) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return line;
}

std::string decode_text(std::string bytes, const std::string& name) {
    if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0")) {
        reject(name, ": this is a spreadsheet or an archive, not text; save it as CSV");
    }
    if (bytes.starts_with("\x1F\x8B")) reject(name, ": this file is compressed; unpack it first");
    std::optional<std::string> text;
    if (const char* encoding = wide_encoding(bytes)) {
        text = to_utf8(bytes, encoding);
        if (!text) reject(name, ": the file starts as ", encoding, " text, but is damaged or cut short");
    } else if (std::ranges::all_of(bytes, [](unsigned char c) { return c < 0x80; })) {
        text = std::move(bytes);
    } else if (text = to_utf8(bytes, "UTF-8"); !text) {
        // Numbers read the same in every code page, so a wrong guess can only garble a name or a comment.
        text = to_utf8(bytes, "WINDOWS-1252");
        if (!text) text = to_utf8(bytes, "ISO-8859-1");
    }
    if (!text || text->find('\0') != std::string::npos) reject(name, ": this is not a text file");
    while (text->starts_with(utf8_mark)) text->erase(0, utf8_mark.size());
    // The end-of-file mark of DOS.
    if (text->ends_with('\x1A')) text->pop_back();
    unify_line_ends(*text);
    return std::move(*text);
}

std::string read_text(const std::filesystem::path& path, std::size_t limit) {
    return decode_text(read_bytes(path, limit), path.string());
}

}  // namespace proxlag
