#include "compare/peer.hpp"

#include <dlfcn.h>

#include <filesystem>

#include "support/text.hpp"

namespace proxlag {

PeerFunction& load_ipopt() {
    const std::filesystem::path module =
        std::filesystem::read_symlink("/proc/self/exe").parent_path() / PROXLAG_IPOPT_MODULE;
#ifdef PROXLAG_IPOPT_LIBRARY
    // A wheel's module does not name Ipopt, so that the wheel depends on nothing.
    const bool has_ipopt = dlopen(PROXLAG_IPOPT_LIBRARY, RTLD_NOW | RTLD_GLOBAL) != nullptr;
#else
    const bool has_ipopt = true;
#endif
    void* const library = has_ipopt ? dlopen(module.c_str(), RTLD_NOW) : nullptr;
    void* const entry = library != nullptr ? dlsym(library, "proxlag_solve_with_ipopt") : nullptr;
    if (entry == nullptr) {
        reject("Ipopt is not available (", dlerror(),
               "); install coinor-libipopt-dev and build proxlag again, or leave ipopt out of --solvers");
    }
    return *reinterpret_cast<PeerFunction*>(entry);
}

}  // namespace proxlag
