#pragma once

#include "proxlag/types.hpp"

namespace proxlag {

/// An InputError that already says where it happened.
class LocatedError : public InputError {
public:
    using InputError::InputError;
};

}  // namespace proxlag
