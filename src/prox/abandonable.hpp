#pragma once

#include "proxlag/regularizer.hpp"

namespace proxlag {

/// For a term that decomposes a matrix of this size, and tells no more of itself than the matrix terms do. A
/// library's decomposition cannot check the limits, so a long one is run by run_interruptibly().
std::shared_ptr<Regularizer> abandonable_if_large(std::shared_ptr<Regularizer> term, Index rows,
                                                  Index columns);

}  // namespace proxlag
