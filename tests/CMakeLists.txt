find_package(Catch2 2.13 REQUIRED)
find_package(ASL REQUIRED)
find_package(Threads REQUIRED)
find_package(spdlog REQUIRED)
find_package(fmt REQUIRED)
include(Catch)

proxlag_sources(test_sources base prox model linalg inner_solvers alm search solve io support)
list(FILTER test_sources EXCLUDE REGEX "/main.cpp$")
# The AMPL library's macros would spill into the other sources.
set_source_files_properties(support/asl_guard.cpp support/asl_problem.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
add_library(proxlag_test_main OBJECT support/main.cpp)
target_link_libraries(proxlag_test_main PRIVATE Catch2::Catch2)
add_library(amplfunc MODULE amplfunc/functions.cpp)
proxlag_configure(amplfunc)
target_include_directories(amplfunc SYSTEM PRIVATE ${ASL_INCLUDE_DIR})
add_executable(proxlag_tests ${test_sources})
proxlag_configure(proxlag_tests)
proxlag_precompile(proxlag_tests <catch2/catch.hpp>)
target_include_directories(proxlag_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(proxlag_tests PRIVATE PROXLAG_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                 PROXLAG_AMPLFUNC="$<TARGET_FILE:amplfunc>")
add_dependencies(proxlag_tests amplfunc)
target_link_libraries(proxlag_tests PRIVATE proxlag_test_main proxlag_files_static proxlag_static_spdlog Catch2::Catch2
                                            ASL::ASL Threads::Threads)
# The tests spend their time in the library, so optimising them would only slow the build.
target_compile_options(proxlag_tests PRIVATE -O0)
target_compile_options(proxlag_test_main PRIVATE -O0)
catch_discover_tests(proxlag_tests PROPERTIES LABELS main)

add_executable(proxlag_first_release compatibility/format_1/program.cpp)
target_compile_features(proxlag_first_release PRIVATE cxx_std_20)
target_compile_options(proxlag_first_release PRIVATE -O0)
target_link_libraries(proxlag_first_release PRIVATE proxlag_files_static)
add_test(NAME "a program of the first release" COMMAND proxlag_first_release ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/format_1)

# The few tests that the thread sanitizer needs, so that it need not build the rest.
add_executable(proxlag_thread_tests EXCLUDE_FROM_ALL solve/threads_test.cpp support/helpers.cpp)
proxlag_configure(proxlag_thread_tests)
target_include_directories(proxlag_thread_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(proxlag_thread_tests PRIVATE PROXLAG_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(proxlag_thread_tests PRIVATE proxlag_test_main proxlag_files_static Catch2::Catch2)

add_executable(proxlag_fuzz EXCLUDE_FROM_ALL fuzz/fuzz.cpp)
proxlag_configure(proxlag_fuzz)
target_link_libraries(proxlag_fuzz PRIVATE proxlag_files_static)
target_link_options(proxlag_fuzz PRIVATE -fsanitize=fuzzer)

if(NOT PROXLAG_BUILD_PYTHON)
  return()
endif()
add_test(NAME python COMMAND ${Python_EXECUTABLE} -m pytest -q cli python WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(python PROPERTIES ENVIRONMENT "PROXLAG_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_BINARY_DIR}/python")
