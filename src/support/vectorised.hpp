#pragma once

// Compiles a function, with all that it calls, for several instruction sets; the loader picks the widest
// that the processor has. The thread sanitizer cannot run the code that picks.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define PROXLAG_VECTORISED [[gnu::flatten, gnu::target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")]]
#else
#define PROXLAG_VECTORISED
#endif
