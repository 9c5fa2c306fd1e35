#include "linalg/metis.hpp"

#include <dlfcn.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdlib>
#include <thread>

namespace proxlag {
namespace {

/// METIS_NodeNDP with one part is METIS_NodeND, less the handlers for SIGTERM and SIGABRT. Those jump to a
/// place that only the calling thread has, so a signal to any other thread would crash the process.
using NodeNdp = int (*)(int size, int* starts, int* neighbours, int* weights, int parts, int* options,
                        int* order, int* ranks, int* part_sizes);
constexpr int metis_ok = 1;
constexpr std::size_t metis_options = 40;

/// Null unless the library's indices are ints. Its name does not tell, but the size of its options does.
NodeNdp load_metis() {
    void* const library = dlopen("libmetis.so.5", RTLD_NOW | RTLD_LOCAL);
    if (library == nullptr) return nullptr;
    const auto set_defaults = reinterpret_cast<int (*)(int*)>(dlsym(library, "METIS_SetDefaultOptions"));
    if (set_defaults == nullptr) return nullptr;
    alignas(long long) std::array<int, 2 * metis_options> options{};
    set_defaults(options.data());
    return options.back() == 0 ? reinterpret_cast<NodeNdp>(dlsym(library, "METIS_NodeNDP")) : nullptr;
}

/// METIS reseeds rand(), so this lends it a state of its own. Two calls at once would share that, and not be
/// repeatable.
class RandomStateLoan {
public:
    RandomStateLoan() {
        // Unlike a mutex, a lock that names its process is free in the child of a fork.
        while (holder.exchange(getpid()) == getpid())
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        programs_state_ = initstate(1, state.data(), state.size());
    }
    RandomStateLoan(const RandomStateLoan&) = delete;
    RandomStateLoan& operator=(const RandomStateLoan&) = delete;
    ~RandomStateLoan() {
        setstate(programs_state_);
        holder = 0;
    }

private:
    static inline std::atomic<pid_t> holder = 0;
    alignas(int) static inline std::array<char, 128> state{};
    char* programs_state_ = nullptr;
};

}  // namespace

std::vector<int> order_by_metis(std::vector<int>& starts, std::vector<int>& neighbours) {
    static const NodeNdp node_ndp = load_metis();
    if (node_ndp == nullptr) return {};
    const int size = static_cast<int>(starts.size()) - 1;
    std::vector<int> order(size);
    std::vector<int> ranks(size);
    int part_size = 0;
    const RandomStateLoan loan;
    const int status = node_ndp(size, starts.data(), neighbours.data(), nullptr, 1, nullptr, order.data(),
                                ranks.data(), &part_size);
    return status == metis_ok ? order : std::vector<int>();
}

}  // namespace proxlag
