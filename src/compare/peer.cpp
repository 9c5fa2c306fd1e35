#include "compare/peer.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "core/text.hpp"

namespace proxlag {

PeerFunction& load_ipopt() {
    const std::filesystem::path module =
        std::filesystem::read_symlink("/proc/self/exe").parent_path() / PROXLAG_IPOPT_MODULE;
    void* const library = dlopen(module.c_str(), RTLD_NOW);
    void* const entry = library != nullptr ? dlsym(library, "proxlag_solve_with_ipopt") : nullptr;
    if (entry == nullptr) {
        reject("Ipopt is not available (", dlerror(),
               "); install coinor-libipopt-dev and build proxlag again, or leave ipopt out of --solvers");
    }
    return *reinterpret_cast<PeerFunction*>(entry);
}

}  // namespace proxlag
