#include <algorithm>
#include <cstdlib>
#include <utility>

#include "support/text.hpp"

#include "support/asl_guard.hpp"

namespace proxlag {
namespace {

std::recursive_mutex library_mutex;
Jmp_buf* exit_landing = nullptr;

std::string& messages() {
    static std::string text;
    return text;
}

ssize_t collect(void* /*cookie*/, const char* data, size_t size) {
    constexpr std::size_t longest = 400;
    messages().append(data, std::min(size, longest - std::min(longest, messages().size())));
    return static_cast<ssize_t>(size);
}

}  // namespace

AslSession::AslSession() : lock_(library_mutex) {
    static std::FILE* const sink = fopencookie(nullptr, "w", {nullptr, collect, nullptr, nullptr});
    Stderr = sink;
}

void AslSession::arm(ASL* asl, Jmp_buf* landing) {
    cur_ASL = asl;
    exit_landing = err_jmp = err_jmp1 = landing;
}

std::string AslSession::take_messages() {
    std::fflush(Stderr);
    std::string text = std::exchange(messages(), {});
    std::ranges::replace_if(
        text, [](unsigned char c) { return c < ' ' || c > '~'; }, ' ');
    return std::string(trim(text));
}

}  // namespace proxlag

// The linker sends the library's way of ending the process here (--wrap).
// NOLINTNEXTLINE(bugprone-reserved-identifier, readability-identifier-naming)
extern "C" void __wrap_mainexit_ASL(int status) {
    // NOLINTNEXTLINE(cert-err52-cpp)
    if (proxlag::exit_landing != nullptr) std::longjmp(proxlag::exit_landing->jb, 1);
    std::exit(status);
}
