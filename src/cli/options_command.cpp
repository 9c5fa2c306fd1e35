#include <iostream>

#include "cli/commands.hpp"

namespace proxlag::cli {

int options_command(bool as_markdown) {
    if (as_markdown) std::cout << "| Option | Default | Values | Meaning |\n|---|---|---|---|\n";
    for (const auto& [name, accepted, default_value, meaning] : describe_options()) {
        if (as_markdown) {
            std::cout << "| `" << name << "` | " << default_value << " | " << accepted << " | " << meaning
                      << " |\n";
        } else {
            std::cout << name << " = " << default_value << "   (" << accepted << ")\n    " << meaning << '\n';
        }
    }
    return exit_solved;
}

}  // namespace proxlag::cli
