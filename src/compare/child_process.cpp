#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include "compare/run.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace proxlag {
namespace {

/// Visits each member that a child sends. Parent and child are one program, so raw bytes will do.
template <class Visit>
void for_each_member(Run& run, Visit&& visit) {
    const auto plain = [&visit](auto& value) { visit(&value, sizeof value); };
    const auto sequence = [&](auto& items) {
        std::size_t size = items.size();
        plain(size);
        items.resize(size);
        if (size > 0) visit(items.data(), size * sizeof items[0]);
    };
    for (std::string* text : {&run.problem, &run.status, &run.message}) sequence(*text);
    plain(run.objective);
    plain(run.residuals);
    plain(run.iterations);
    plain(run.seconds);
    sequence(run.trace.points);
}

[[noreturn]] void serve(Run& run, int pipe_end, const std::function<void(Run&)>& work) {
    // What a peer prints must not land in the table.
    dup2(STDERR_FILENO, STDOUT_FILENO);
    try {
        work(run);
    } catch (const std::exception& error) {
        run.status = dynamic_cast<const InputError*>(&error) != nullptr ? "bad_input" : "crashed";
        run.message = error.what();
    }
    std::FILE* const stream = fdopen(pipe_end, "wb");
    for_each_member(run,
                    [stream](const void* data, std::size_t size) { std::fwrite(data, 1, size, stream); });
    _exit(std::fclose(stream) == 0 ? 0 : 1);
}

/// False if the pipe was still open at the limit.
bool read_until_closed(int pipe_end, double seconds, std::string& bytes) {
    std::array<char, 65536> buffer{};
    for (const Stopwatch stopwatch; stopwatch.seconds() < seconds;) {
        pollfd waiting{pipe_end, POLLIN, 0};
        if (poll(&waiting, 1, 100) <= 0) continue;
        const ssize_t got = read(pipe_end, buffer.data(), buffer.size());
        if (got == 0) return true;
        if (got > 0) bytes.append(buffer.data(), got);
    }
    return false;
}

}  // namespace

Run run_in_child(Run run, double seconds, const std::function<void(Run&)>& work) {
    std::array<int, 2> ends{};
    std::fflush(nullptr);
    const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
    if (child < 0) throw std::system_error(errno, std::generic_category(), "cannot start a run");
    if (child == 0) serve(run, ends[1], work);
    close(ends[1]);
    const Stopwatch stopwatch;
    std::string bytes;
    const bool in_time = read_until_closed(ends[0], seconds, bytes);
    close(ends[0]);
    if (!in_time) kill(child, SIGKILL);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    if (status == 0) {
        const char* next = bytes.data();
        for_each_member(run, [&next](void* data, std::size_t size) {
            std::memcpy(data, std::exchange(next, next + size), size);
        });
        return run;
    }
    run.seconds = stopwatch.seconds();
    run.status = in_time ? "crashed" : "time_limit";
    run.message = !in_time              ? "it did not stop by itself"
                  : WIFSIGNALED(status) ? strsignal(WTERMSIG(status))
                                        : "it ended the process";
    return run;
}

}  // namespace proxlag
