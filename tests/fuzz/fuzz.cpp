// libFuzzer targets for the parsers; PROXLAG_FUZZ chooses one. Bad input may only throw InputError.
#include <unistd.h>

#include <cstdint>
#include <fstream>

#include "io/data/delimited.hpp"
#include "io/data/sparse_formats.hpp"
#include "problem/evaluator.hpp"
#include "proxlag/files.hpp"

namespace {

using namespace proxlag;

void read_and_evaluate(const std::string& bytes, const std::string& extension) {
    const auto path =
        std::filesystem::temp_directory_path() / ("proxlag-fuzz-" + std::to_string(getpid()) + extension);
    std::ofstream(path, std::ios::binary) << bytes;
    const auto problem = read_problem(path).problem;
    Budget unlimited;
    Evaluator evaluator(*problem, unlimited);
    evaluator.move_to(problem->start);
    evaluator.gradient();
    if (evaluator.has_jacobian()) evaluator.jacobian();
    if (evaluator.prepare_hessian()) evaluator.hessian(1, Vector::Ones(problem->constraint_count()));
}

/// The first byte chooses what a table is asked for.
void read_data(const std::string& bytes) {
    if (bytes.empty()) return;
    const TextFile file{"data", decode_text(bytes.substr(1), "data")};
    TableRequest request;
    if (bytes[0] % 2 == 0) request.columns = {"mean", "1"};
    if (bytes[0] % 3 == 0) request.missing = 0;
    if (bytes[0] % 5 == 0) request.has_header = true;
    if (file.text.starts_with("%%")) {
        read_matrix_market(file);
    } else if (looks_like_libsvm(file.text)) {
        read_libsvm(file, {});
    } else {
        read_delimited(file, request);
    }
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const std::string target =
        std::getenv("PROXLAG_FUZZ") != nullptr ? std::getenv("PROXLAG_FUZZ") : "yaml";
    const std::string bytes(data, data + size);
    try {
        target == "data" ? read_data(bytes) : read_and_evaluate(bytes, "." + target);
    } catch (const InputError&) {
        return 0;
    }
    return 0;
}
