#include "support/helpers.hpp"

namespace proxlag::test {

TEST_CASE("options are set from text into typed members") {
    const Options options = options_of("tolerance=1e-9 inner.method=pg max_iterations=1e3 scaling=false");
    CHECK(options.tolerance == 1e-9);
    CHECK(options.inner.method == InnerMethod::pg);
    CHECK(options.max_iterations == 1000);
    CHECK_FALSE(options.scaling);
}

TEST_CASE("every option accepts its own default") {
    for (const OptionDescription& option : describe_options()) {
        Options options;
        options.set(option.name, option.default_value);
        CHECK(options.get(option.name) == option.default_value);
    }
}

TEST_CASE("an unknown option or value names the nearest one") {
    CHECK_THROWS_WITH(options_of("tolerence=1"),
                      Contains("'tolerence'") && Contains("did you mean 'tolerance'"));
    CHECK_THROWS_WITH(options_of("direction=lbfgs"), Contains("did you mean 'inner.direction'"));
    CHECK_THROWS_WITH(options_of("inner.direction=lbgfs"), Contains("did you mean 'lbfgs'"));
}

TEST_CASE("a value out of range is refused, as text and as a member") {
    const std::string setting = GENERATE("tolerance=0", "tolerance=nan", "tolerance=1e-6x",
                                         "max_iterations=2.5", "verbosity=3", "seed=");
    CHECK_THROWS_WITH(options_of(setting), Contains(setting.substr(0, setting.find('='))));
    Options options;
    options.penalty.factor = 0.5;
    CHECK_THROWS_WITH(options.validate(), Contains("penalty.factor") && Contains("0.5"));
}

}  // namespace proxlag::test
