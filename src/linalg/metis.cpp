#include "linalg/metis.hpp"

#include <dlfcn.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <mutex>

namespace proxlag {
namespace {

using NodeNd = int (*)(int* size, int* starts, int* neighbours, int* weights, int* options, int* order,
                       int* ranks);
constexpr int metis_ok = 1;
constexpr std::size_t metis_options = 40;

/// Null unless the library's indices are ints. Its name does not tell, but the size of its options does.
NodeNd load_metis() {
    void* const library = dlopen("libmetis.so.5", RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) return nullptr;
    const auto set_defaults = reinterpret_cast<int (*)(int*)>(dlsym(library, "METIS_SetDefaultOptions"));
    if (set_defaults == nullptr) return nullptr;
    alignas(long long) std::array<int, 2 * metis_options> options{};
    set_defaults(options.data());
    return options.back() == 0 ? reinterpret_cast<NodeNd>(dlsym(library, "METIS_NodeND")) : nullptr;
}

/// METIS reseeds rand(), and takes two signals for its errors. This gives the program back its own.
class ProcessStateGuard {
public:
    ProcessStateGuard() : generator_(initstate(1, scratch_.data(), scratch_.size())) {
        sigset_t terminate;
        sigemptyset(&terminate);
        sigaddset(&terminate, SIGTERM);
        pthread_sigmask(SIG_BLOCK, &terminate, &mask_);
        sigaction(SIGTERM, nullptr, &on_terminate_);
        sigaction(SIGABRT, nullptr, &on_abort_);
    }
    ProcessStateGuard(const ProcessStateGuard&) = delete;
    ProcessStateGuard& operator=(const ProcessStateGuard&) = delete;
    ~ProcessStateGuard() {
        setstate(generator_);
        sigaction(SIGABRT, &on_abort_, nullptr);
        sigaction(SIGTERM, &on_terminate_, nullptr);
        pthread_sigmask(SIG_SETMASK, &mask_, nullptr);
    }

private:
    alignas(int) std::array<char, 128> scratch_{};
    char* generator_;
    sigset_t mask_{};
    struct sigaction on_terminate_ {
    }, on_abort_{};
};

}  // namespace

std::vector<int> order_by_metis(std::vector<int>& starts, std::vector<int>& neighbours) {
    static const NodeNd node_nd = load_metis();
    if (node_nd == nullptr) return {};
    int size = static_cast<int>(starts.size()) - 1;
    std::vector<int> order(size);
    std::vector<int> ranks(size);
    // Two calls at once would share the random numbers, and so not be repeatable.
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    const ProcessStateGuard guard;
    if (node_nd(&size, starts.data(), neighbours.data(), nullptr, nullptr, order.data(), ranks.data()) !=
        metis_ok)
        return {};
    return order;
}

}  // namespace proxlag
