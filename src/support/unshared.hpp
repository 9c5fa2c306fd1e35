// A term or a set that keeps work between its calls cannot serve two problems at once. The catalogue's can be
// made again from their arguments, which their pointers carry.
#pragma once

#include <functional>
#include <memory>

namespace proxlag {

template <class Base>
struct Remaker {
    std::function<Base*()> make;

    void operator()(Base* made) const { delete made; }
};

/// A new object of the same arguments, or the same one if those are not known.
template <class Base>
std::shared_ptr<Base> unshared(const std::shared_ptr<Base>& object) {
    const auto* const remaker = std::get_deleter<Remaker<Base>>(object);
    return remaker != nullptr ? std::shared_ptr<Base>(remaker->make(), *remaker) : object;
}

/// An argument as it is.
template <class Argument>
const Argument& unshared(const Argument& argument) {
    return argument;
}

/// As std::make_shared, for an object that unshared() can make again.
template <class Base, class Derived, class... Arguments>
std::shared_ptr<Base> make_remakeable(Arguments... arguments) {
    const Remaker<Base> remaker{[arguments...]() -> Base* { return new Derived(unshared(arguments)...); }};
    return std::shared_ptr<Base>(remaker.make(), remaker);
}

}  // namespace proxlag
