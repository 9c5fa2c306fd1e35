// The only place that includes the AMPL solver library, whose macros take over many common names.
// Include it after every other header.
#pragma once

#include <csetjmp>
#include <cstdio>
#include <mutex>
#include <string>

#define NO_STDIO1
#include <asl.h>
#undef filename
#undef exit
#undef list
#undef range
#undef real

namespace proxlag {

/// Holds the library's lock, and collects what it would print.
class AslSession {
public:
    AslSession();

    /// Runs `call`, which must create no object with a destructor. False if the library gave up in it,
    /// whether by its error jump or by trying to end the process.
    template <class Call>
    bool attempt(ASL* asl, Call&& call) {
        Jmp_buf landing;
        arm(asl, &landing);
        // NOLINTNEXTLINE(cert-err52-cpp): the library reports errors in no other way.
        if (setjmp(landing.jb) != 0) {
            arm(asl, nullptr);
            return false;
        }
        call();
        arm(asl, nullptr);
        return true;
    }

    /// What the library printed since the last call, on one line.
    static std::string take_messages();

private:
    static void arm(ASL* asl, Jmp_buf* landing);

    std::unique_lock<std::recursive_mutex> lock_;
};

}  // namespace proxlag
